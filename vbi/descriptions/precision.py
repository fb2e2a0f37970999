"""What a study says of the precision that was asked of it."""

from dataclasses import replace

from vbi.analysis.fleets import Fleet
from vbi.analysis.precision import Precision
from vbi.ranks import minor
from vbi.results.result import Fact, Result

_NEARLY = 1.2  # times the precision asked for
_OF_ONE_TRUCK = (
    "The precision asked for set the number of crossings. On roads that needed many, a linear model of each crossing "
    "took most of the luck of the profiles out of the mean damage and its scatter, as a control variate."
)
_OF_A_FLEET = "The precision asked for set the size of the sample of events."


def with_precision(result: Result, asked: Precision, reached: float | None, of: str, fleet: Fleet | None) -> Result:
    """`of` names the value that the precision is for, and `fleet` is the last sample of a site's trucks."""
    assert reached is not None
    fact = Fact(f"Sampling error of the {of}, at 95%", f"±{reached:.2%}, where ±{asked.share:.2%} was asked for")
    short = f"The {of} is known to ±{reached:.2%}, not the ±{asked.share:.2%} asked for. "
    short += _remedy(asked, reached, fleet)
    warning = minor(short, "the precision asked for was narrowly missed", when=reached < _NEARLY * asked.share)
    return replace(
        result,
        summary=result.summary | {"precision": {"of": of, "asked": asked.share, "reached": reached}},
        assumptions=[*result.assumptions, fact],
        method=[*result.method, _OF_A_FLEET if fleet else _OF_ONE_TRUCK],
        warnings=[*result.warnings, *[warning] * (reached > asked.share)],
    )


def _remedy(asked: Precision, reached: float, fleet: Fleet | None) -> str:
    times = f"about {(reached / asked.share) ** 2:,.1f} times as many"
    if fleet and not fleet.sampled:
        return (
            f"All {fleet.site.events:,} events of the traffic were solved, and it takes {times}. Give longer records, "
            "or generate more of a mix with traffic.days."
        )
    return (
        f"The search stopped at {asked.max_crossings:,} crossings, and it takes {times}. Raise ensemble.max_crossings."
    )
