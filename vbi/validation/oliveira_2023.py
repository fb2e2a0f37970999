"""The tables of Oliveira (2023), from the shipped cases `extreme-traffic` and `oliveira-2023`."""

from collections.abc import Iterator

from vbi.execution.context import Context
from vbi.reliability.assessment import beta_over
from vbi.runner import prepare_case
from vbi.validation.check import Check

PAPER = "Oliveira (2023)"
WEIGHTS = {
    "2S2": (606.55, 634.65, 642.77),
    "2S3-C": (811.08, 841.99, 852.06),
    "2S3-L": (812.81, 825.75, 830.00),
    "3S3-C": (681.21, 701.35, 707.90),
    "3S3-L": (950.30, 994.86, 1009.53),
    "3T4": (980.99, 1015.57, 1026.88),
    "3T6": (795.62, 798.66, 799.78),
}
# The 20 m span, at 0, 15, 50 and 75 years.
INDICES = {
    "aashto": ("4.6", "AASHTO, unfactored", (0.86, -1.01, -1.11, -1.14)),
    "aashto_factored": ("4.6", "AASHTO, factored", (3.51, 1.71, 1.53, 1.50)),
    "nbr": ("4.7", "NBR, unfactored", (2.51, 0.02, -0.06, -0.09)),
    "nbr_factored": ("4.7", "NBR, factored", (4.13, 2.56, 2.44, 2.41)),
}
# After losses of 2.5, 5 and 7.5%, at 0, 15, 50 and 75 years.
AFTER_LOSS = {
    "nbr_factored": ((4.08, 3.90, 3.81), (2.43, 2.30, 2.16), (2.32, 2.18, 2.02), (2.29, 2.15, 1.99)),
    "aashto_factored": ((3.40, 3.29, 3.18), (1.51, 1.30, 1.08), (1.34, 1.15, 0.94), (1.30, 1.10, 0.89)),
}
TARGETS = {("fib", 4.7): (4.1, 3.8, 3.7), ("JCSS", 4.2): (3.5, 3.2, 3.1)}
_MISPRINT = "The printed weight does not lie on the printed line: (5.069 + 0.370966)/0.0085822 is 633.9."
_TODAY = "Today's factored indices lie far in the tails of the weights, whose shape parameters are not printed."
_ALL_CLASSES = (
    "The paper draws the heaviest truck of one class, by that class's share of the traffic, but a bridge meets the "
    "heaviest of every class. The computed value takes the largest of them, and is the one that the report leads with."
)


def checks() -> Iterator[Check]:
    (lines,) = prepare_case("extreme-traffic")
    for each in lines.study.run(lines.plan, Context())["classes"]:
        for years, printed, weight in zip((15, 50, 75), WEIGHTS[each["name"]], each["weights"], strict=True):
            departure = _MISPRINT if (each["name"], years) == ("2S2", 50) else ""
            quantity = f"Weight of {each['name']} at {years} years"
            yield Check(
                f"{PAPER}, Table 3.6", quantity, printed, weight / 1e3, rel=2e-4, unit="kN", departure=departure
            )
    yield from _indices()
    for (code, annual), targets in TARGETS.items():
        for years, printed in zip((15, 50, 75), targets, strict=True):
            quantity = f"{code}'s target β at {years} years"
            yield Check(f"{PAPER}, Table 4.9", quantity, printed, beta_over(annual, years), abs=0.05)


def _indices() -> Iterator[Check]:
    span = prepare_case("oliveira-2023")[0]
    periods = span.study.run(span.plan, Context())["periods"]
    for key, (table, label, row) in INDICES.items():
        for period, printed in zip(periods, row, strict=True):
            departure = _TODAY if key in AFTER_LOSS and not period["years"] else ""
            quantity = f"β at 20 m and {period['years']:g} years, {label}"
            yield Check(f"{PAPER}, Table {table}", quantity, printed, period["beta"][key], abs=0.2, departure=departure)
    for key, rows in AFTER_LOSS.items():
        _, label, indices = INDICES[key]
        quantity, sounder = f"β at 20 m and 50 years, {label}", periods[2]["all_classes"]["beta"][key]
        yield Check(f"{PAPER}, Tables 4.6 and 4.7", quantity, indices[2], sounder, departure=_ALL_CLASSES)
        for period, reduced in zip(periods, rows, strict=True):
            tables, departure = ("Tables 4.11 to 4.13", "") if period["years"] else ("Table 4.10", _TODAY)
            for loss, printed, beta in zip((2.5, 5, 7.5), reduced, period["beta_after_loss"][key], strict=True):
                quantity = f"β at 20 m and {period['years']:g} years, {label}, {loss:g}% lost"
                yield Check(f"{PAPER}, {tables}", quantity, printed, beta, abs=0.2, departure=departure)
