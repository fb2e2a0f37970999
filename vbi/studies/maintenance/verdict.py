"""One verdict on fatigue: where the code's checks and the reliability seem to differ, a sentence says why."""

import math

from vbi.analysis.damage_simulation import CodeChecks
from vbi.results.result import Fact, Verdict

PAST_SAVING = Verdict(False, "No paving is enough to meet the target in fatigue")
_FINITE = "Fatigue I fails, which says only that the life is finite. Fatigue II finds it long enough."
_CODE_IS_STRICTER = (
    "AASHTO's fatigue checks fail all the same. They put a standard truck on the worst line of the roadway, whereas "
    "this answer takes the case's own trucks in their lanes. For a design, the code's verdict stands."
)


def odds(beta: float) -> str:
    """The chance that a reliability index stands for, as "1 in 4,300"."""
    chance = math.erfc(beta / math.sqrt(2)) / 2
    if chance > 0.095:
        return f"{chance:.0%}" if chance < 0.995 else "over 99%"
    return f"1 in {float(f'{1 / chance:.2g}'):,.0f}" if chance > 1e-7 else "under 1 in 10 million"


def code_facts(checks: CodeChecks) -> list[Fact]:
    if not checks.by_detail:
        return []
    first, second = _ratios(checks)
    remarks = ", so the life is finite" * (first > 1), ", but is not needed where I passes" * (first <= 1 < second)
    return [
        Fact(
            f"AASHTO Fatigue {name}", f"{'passes' if ratio <= 1 else 'fails'}, at {ratio:.2f} of the resistance{remark}"
        )
        for name, ratio, remark in zip(("I", "II"), (first, second), remarks, strict=True)
    ]


def disagreement(checks: CodeChecks, limits: bool, safe: bool, target: float, threshold_counts: bool) -> str:
    """Empty where they agree. `limits` is whether fatigue asks for anything, and `safe` whether paving can give it."""
    if not checks.by_detail:
        return ""
    if not all(each.infinite_life.passes or each.finite_life.passes for each in checks.by_detail.values()):
        return _CODE_IS_STRICTER * safe
    if not limits:
        return ""
    own = f"whereas this answer takes the case's own trucks and road, and accepts {odds(target)}."
    if _ratios(checks)[0] > 1:
        return f"AASHTO's Fatigue II passes all the same. It takes a standard truck and accepts about 1 in 40, {own}"
    if threshold_counts:
        return f"AASHTO's Fatigue I passes all the same. It takes a standard truck and a certain threshold, {own}"
    return (
        "AASHTO's Fatigue I passes all the same, since the code takes ranges under the threshold to do no harm, and "
        "the paper's model counts them all."
    )


def code_remarks(checks: CodeChecks) -> list[str]:
    """For the report, beside the table of the checks."""
    first, second = _ratios(checks)
    return [_FINITE] * (second <= 1 < first)


def _ratios(checks: CodeChecks) -> list[float]:
    keys = ("infinite_life", "finite_life") if checks.by_detail else ()
    return [max(getattr(each, key).ratio for each in checks.by_detail.values()) for key in keys]
