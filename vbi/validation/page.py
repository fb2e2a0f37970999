"""The manual's validation page."""

from collections.abc import Iterable, Iterator, Sequence

from vbi.validation import field_tests, suite, typical_impact
from vbi.validation.check import Check

# By the module that holds the checks: what is checked, and against what.
SUBJECTS = {
    "solver": ("Moving forces and sprung vehicles", "Closed forms, and SciPy's adaptive integrator"),
    "bridges": ("Beams and skewed girder decks", "Closed forms, and shell models in OpenSees"),
    "roads": ("Random roads, their roughness, and a dynamic factor", "ISO 8608, a closed form, and published values"),
    "design_loads": ("Design loads, and the sharing of load among girders", "Closed forms and published values"),
    "traffic": ("Generated traffic", "A closed form, and published mean weights"),
    "reliability": ("Reliability methods", "Closed forms"),
    "deng": ("Pavement wear and renewal, from the paper's own damage", "Deng, Wang and Cai (2017)"),
    "carneiro_2021": ("Fatigue of prestressed girders", "Carneiro et al. (2021)"),
    "braz_evangelista": ("NBR 6118's fatigue check of bars", "Braz and Evangelista Junior"),
    "avila_2022": ("Bending of prestressed girders", "Avila and Real (2022), and a separate script"),
    "oliveira_2023": ("Extreme trucks, and bending under them", "Oliveira (2023)"),
}
OPENING = """# Validation

vbi has been compared with closed-form solutions, with other programs, and with the tables of five published studies.
That tests whether it solves its models right. **It has not been shown to reproduce the measured response of any real
bridge.**"""
FIELD = """## What has not been compared with the field

- **No bridge's measured response has been reproduced,** and no computed fatigue life has been compared with cracks that
  were found in service.
- **Our mean impact factors are lower than those recalled from field tests,** which is the unsafe side. They are
  [set side by side below](#impact-factors-beside-field-tests), with the likely causes.
- **No outside result checks the impact of a site's whole fleet.** A weigh-in-motion record says nothing of a truck's
  suspension, so the suspensions are assumed. Change them to see how much your answer depends on them.
- **Code values come from secondary sources.** Each says whether it was confirmed. Check them against the standard
  before you sign.

The wear of pavements does rest on the field. It is fitted to surveyed roads, and was
[tested on others](methods/repaving.md#how-well-it-forecasts)."""


def as_markdown(checks: Sequence[Check]) -> str:
    names = dict.fromkeys([*SUBJECTS, *(check.group for check in checks)])
    groups = {name: rows for name in names if (rows := [check for check in checks if check.group == name])}
    blocks = [
        OPENING,
        "## What was compared",
        f"`vbi verify` computes these checks afresh, and `make docs` writes this page from it. {suite.tally(checks)} "
        "A departure is a value that a paper prints and vbi does not reproduce, for a reason that is given with it. "
        "β is the reliability index.",
        _table(("What", "Compared with", "Checks that hold", "They differ by up to", "Departures"), _overview(groups)),
        "The test suite adds other comparisons: a truck coupled to a deck, against a second solver of our own by "
        "Newmark's method, and rainflow counting, against the example of ASTM E1049 and the `rainflow` package.",
        FIELD,
        *_field_tests(),
        "## Known departures",
        "Where vbi and a paper disagree, and why.",
        *(block for name, rows in groups.items() for block in _departures(name, rows)),
        "## Checks",
        "A check holds if the difference is within its tolerance.",
        *(block for name, rows in groups.items() for block in _checks(name, rows)),
    ]
    return "\n\n".join(blocks) + "\n"


def largest_difference(checks: Iterable[Check]) -> str:
    """In β itself, in points of a percentage, and otherwise as a share of the reference, unless that is zero."""
    largest: dict[str, float] = {}
    for check in checks:
        size = abs(check.difference)
        if "β" in check.quantity and not check.unit:
            form = "{} in β"
        elif check.unit == "%":
            form = "{} percentage points"
        elif check.reference:
            form, size = "{}%", 100 * size / abs(check.reference)
        else:
            continue
        largest[form] = max(largest.get(form, 0.0), size)
    return " or ".join(form.format(f"{size:.2g}" if size >= 0.001 else "under 0.001") for form, size in largest.items())


def _subject(group: str) -> tuple[str, str]:
    return SUBJECTS.get(group, (group.replace("_", " ").capitalize(), "See its checks"))


def _overview(groups: dict[str, list[Check]]) -> Iterator[list[str]]:
    for name, rows in groups.items():
        held = [check for check in rows if not check.departure]
        count = f"{len(held) - len(suite.failures(held))} of {len(held)}"
        departed = [check for check in rows if check.departure]
        departures = f"{len(departed)}, by up to {largest_difference(departed)}" if departed else "None"
        yield [*_subject(name), count, largest_difference(held), departures]


def _checks(group: str, checks: Sequence[Check]) -> Iterator[str]:
    held = [check for check in checks if not check.departure]
    failed = len(suite.failures(held))
    yield _fold(f"{_subject(group)[0]} ({len(held)}{f', of which {failed} FAIL' if failed else ''})")
    for source, rows in suite.by_source(held).items():
        yield f"**{source}**"
        yield _table(suite.CHECK_HEADINGS, map(suite.check_row, rows))
    yield "</details>"


def _departures(group: str, checks: Sequence[Check]) -> Iterator[str]:
    if reasons := suite.by_reason(checks):
        yield _fold(f"{_subject(group)[1].partition(', and ')[0]} ({sum(map(len, reasons.values()))})")
        for (source, reason), rows in reasons.items():
            yield f"**{source}.** {reason}"
            yield _table(suite.DEPARTURE_HEADINGS, map(suite.departure_row, rows))
        yield "</details>"


def _field_tests() -> list[str]:
    rows = typical_impact.stored()
    return [
        "## Impact factors beside field tests",
        *field_tests.DIFFERENCES,
        _fold("What each field test found, beside our values"),
        field_tests.STATUS,
        _table(field_tests.FIELD_HEADINGS, field_tests.field_rows(rows)),
        "</details>",
        _fold("Our impact factors, by span, truck and roughness"),
        field_tests.OURS,
        _table(field_tests.OUR_HEADINGS, field_tests.our_rows(rows)),
        "</details>",
    ]


def _fold(summary: str) -> str:
    return f"<details markdown>\n<summary>{summary}</summary>"


def _table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    body = [headings, ["---"] * len(headings), *rows]
    return "\n".join("| " + " | ".join(cell.replace("|", "\\|") for cell in row) + " |" for row in body)
