"""Whether an allowance holds, and the sentences that say so."""

from collections.abc import Sequence
from itertools import pairwise

from vbi.codes.impact import Allowance
from vbi.results.display import q
from vbi.studies.impact.factors import Finding, Statistic, measure_of
from vbi.studies.impact.plan import Plan
from vbi.studies.impact.statistics import Spread

_WIDEST_FIRST_STEP = 3.0  # m/km


def judged_by(allowance: Allowance) -> Statistic:
    """Strength turns on a high crossing, and fatigue on the mean damage."""
    return "mean" if measure_of(allowance) == "fatigue" else "p95"


def holds(allowance: Allowance, spread: Spread) -> bool:
    return bool(getattr(spread, judged_by(allowance)) <= allowance.value)


def holds_by_road(finding: Finding, allowance: Allowance) -> list[bool]:
    return [holds(allowance, road.pooled[measure_of(allowance)]) for road in finding.roads]


def leading_allowances(plan: Plan) -> list[Allowance]:
    """The first of the case's codes for peaks, and the first for fatigue."""
    first: dict[str, Allowance] = {}
    for key in plan.codes:
        allowance = plan.subjects[plan.governing].allowances[key]
        first.setdefault(measure_of(allowance), allowance)
    return list(first.values())


def answer(plan: Plan, finding: Finding) -> str:
    return " ".join(_sentence(plan, finding, allowance) for allowance in leading_allowances(plan))


def reservations(plan: Plan, findings: Sequence[Finding]) -> list[str]:
    """What the verdict hides: a close call, a coarse curve, a bad speed, another output that fails."""
    found = []
    for allowance in leading_allowances(plan):
        if not allowance.provision.confirmed:
            found.append(f"The value of {allowance.provision.title} is unconfirmed. Check it against the standard.")
        found += _too_close(plan, findings[plan.governing], allowance)
        found += _wide_interpolation(findings[plan.governing], allowance)
        found += _worst_speed(plan, findings[plan.governing], allowance)
        found += _other_outputs(plan, findings, allowance)
    return found


def _sentence(plan: Plan, finding: Finding, allowance: Allowance) -> str:
    verdicts = holds_by_road(finding, allowance)
    good, bad = _roads(plan, verdicts), _roads(plan, [not verdict for verdict in verdicts])
    if good and bad:
        verdict = f"holds on {good}, but not on {bad}"
    elif len(verdicts) > 1:
        verdict = f"holds on {'each' if good else 'none'} of the {len(verdicts)} roads"
    else:
        verdict = f"holds on {good}" if good else f"does not hold on {bad}"
    statistic = judged_by(allowance)
    what = "the fatigue-equivalent factor" if statistic == "mean" else "the 95th percentile of the impact factor"
    if statistic == "p95" and all(
        not road.random and road.pooled["peak"].p95 == road.samples["peak"].max() for road in finding.roads
    ):
        what = "the largest impact factor"
    values = [getattr(road.pooled[measure_of(allowance)], statistic) for road in finding.roads]
    size = f"is {values[0]:.3f}" if len(values) == 1 else f"runs from {min(values):.3f} to {max(values):.3f}"
    place = f'For "{finding.subject.output.name}", the' if allowance is leading_allowances(plan)[0] else "The"
    title = f"{place} {allowance.provision.title} allowance of {allowance.value:.3g}"
    return f"{title} {verdict}: {what} {size}{_limit(plan, finding, allowance)}."


def _limit(plan: Plan, finding: Finding, allowance: Allowance) -> str:
    if not plan.vehicle.coordinates:
        return ""  # moving forces say nothing of roughness
    iri, _ = finding.curve.reach(allowance, judged_by(allowance))
    if iri == 0:
        rough = any(road.spectrum or road.profile for road in plan.ensemble.roads[: plan.asked])
        return ", and exceeds the allowance even with no random roughness" if rough else ""
    where = "" if all(plan.on_curve) else " on a random road"
    if iri is not None:
        return f", and reaches the allowance{where} at an IRI of {q(iri, 'm/km', 2)}"
    roughest = finding.curve.iri[-1]
    return f", and stays below the allowance{where} up to an IRI of {q(roughest, 'm/km', 2)}" if roughest else ""


def _roads(plan: Plan, chosen: Sequence[bool]) -> str:
    names = [road.name for road, taken in zip(plan.ensemble.roads, chosen, strict=False) if taken]
    if names == ["smooth"]:
        return "the smooth road" + " with its features" * bool(plan.ensemble.roads[list(chosen).index(True)].bumps)
    return f"roads {', '.join(names[:-1])} and {names[-1]}" if len(names) > 1 else "".join(f"road {n}" for n in names)


def _too_close(plan: Plan, finding: Finding, allowance: Allowance) -> list[str]:
    intervals = [
        getattr(road.pooled[measure_of(allowance)], f"{judged_by(allowance)}_interval") for road in finding.roads
    ]
    open_ = [
        (low is None or low <= allowance.value) and (high is None or high > allowance.value) for low, high in intervals
    ]
    if not any(open_):
        return []
    return [
        f"On {_roads(plan, open_)}, the verdict on {allowance.provision.title} is not clear of the sampling error. "
        "Raise ensemble.profiles to settle it."
    ]


def _wide_interpolation(finding: Finding, allowance: Allowance) -> list[str]:
    """The factor is not linear in the IRI, least of all once wheels lift."""
    iri, _ = finding.curve.reach(allowance, judged_by(allowance))
    return [
        f"The IRI at which {allowance.provision.title} is reached is interpolated all the way from {q(low, 'm/km', 2)} "
        f"to {q(high, 'm/km', 2)}, and may be far out. Add roads between them."
        for low, high in pairwise(finding.curve.iri)
        if iri and low < iri <= high and high > max(3 * low, _WIDEST_FIRST_STEP)
    ]


def _worst_speed(plan: Plan, finding: Finding, allowance: Allowance) -> list[str]:
    found, statistic = [], judged_by(allowance)
    for road, factors, good in zip(plan.ensemble.roads, finding.roads, holds_by_road(finding, allowance), strict=False):
        values = [getattr(spread, statistic) for spread in factors.by_speed[measure_of(allowance)]]
        if good and max(values) > allowance.value:
            speed = plan.ensemble.speeds[values.index(max(values))]
            found.append(
                f"On road {road.name}, {allowance.provision.title} holds over all the speeds together, but not at "
                f"{q(speed, 'km/h')} alone, where the factor is {max(values):.3f}."
            )
    return found


def _other_outputs(plan: Plan, findings: Sequence[Finding], allowance: Allowance) -> list[str]:
    governing, found = findings[plan.governing], []
    for finding in findings:
        output, own = finding.subject.output, finding.subject.allowances.get(allowance.provision.key)
        if own is None or _is_lighter_twin(finding, findings):
            continue
        pairs = zip(holds_by_road(governing, allowance), holds_by_road(finding, own), strict=True)
        if roads := _roads(plan, [there and not here for there, here in pairs]):
            found.append(
                f'{own.provision.title} holds on {roads} for the governing output, but not for "{output.name}".'
            )
    return found


def _is_lighter_twin(finding: Finding, findings: Sequence[Finding]) -> bool:
    """Whether another girder carries more of the same effect at the same section."""
    own = finding.subject
    return any(
        (other.subject.output.effect, other.subject.output.x) == (own.output.effect, own.output.x)
        and other.subject.output.girder != own.output.girder
        and abs(other.subject.static) > abs(own.static)
        for other in findings
    )
