"""The field basis in an owner's words: what to do, by when and how sure that is; the short table; and the warnings."""

import math
from collections.abc import Iterator

from vbi.analysis.damage_simulation import CodeChecks
from vbi.analysis.repaving import HARDLY, Range, Repaving
from vbi.descriptions.reliability import finite
from vbi.renewal.paving import ROUGHEST_UNSEEN
from vbi.results.display import q
from vbi.results.result import Fact
from vbi.studies.maintenance.case import Case
from vbi.studies.maintenance.report import OWNERS, money
from vbi.studies.maintenance.verdict import code_facts, disagreement, odds
from vbi.vehicles.vehicle import Vehicle, least_damping

REASONS = {
    "fatigue": "fatigue",
    "ride": "the ride",
    "cost": "cost",
    "age": "the pavement's age",
    "life": "no renewal is needed",
    "none safe": "the ride; no paving is enough for fatigue",
}
_LONGEST_TOLD = 100.0  # years
_ROUGHNESS = "the International Roughness Index (IRI)"
_NO_WEAR = 0.003  # a year, in ln IRI
_LIGHT_DAMPING = 0.02  # of critical
_AMPLE_LIFE = 5.0  # service lives: twice the factor by which `hs20` shortens the life on the tutorials' bridge


def iri(value: float) -> str:
    """Rounded down, so that a shown IRI is a safe one."""
    shown = math.floor(100 * value + 1e-6) / 100
    return q(shown, "m/km", 2 if math.isclose(shown, round(shown, 1)) else 3)


def _number(years: float, longest: float = _LONGEST_TOLD) -> str:
    """Rounded down, and no further than the `longest` that can be told."""
    if years > longest:
        return f"over {longest:g}"
    return str(math.floor(years + 1e-2)) if years > 0.99 else "under 1"


def _floor(years: float) -> float:
    return math.floor(10 * years + 1e-2) / 10 if years < 3 else float(math.floor(years + 1e-2))


def span(years: float, longest: float = _LONGEST_TOLD) -> str:
    return f"{(number := _number(years, longest))} year{'s' * (number.split()[-1] != '1')}"


def _about(years: float, longest: float) -> str:
    return "about " * (0.99 < years <= longest) + span(years, longest)


def _spread(years: Range, longest: float = _LONGEST_TOLD) -> str:
    """Empty where the ends read alike."""
    low, high = _number(years.low, longest), _number(years.high, longest)
    return "" if low == high else f"{'0' if low == 'under 1' else low} to {span(years.high, longest)}"


def _oldest(plan: Repaving) -> float:
    """The measured roads tell nothing of older pavements."""
    wear = plan.highway.wear
    return _LONGEST_TOLD if wear.known else max(wear.surface.oldest, plan.owner.longest_interval or 0.0)


def _in_year(case: Case, plan: Repaving, wait: float, longest: float = _LONGEST_TOLD) -> str:
    return f" ({math.floor(case.opened + plan.highway.age + wait + 1e-2)})" if case.opened and wait <= longest else ""


def answer(case: Case, plan: Repaving) -> str:
    return f"{_what_to_do(plan)} {_fatigue(case, plan)}" if plan.safe else _past_saving(case, plan)


def next_steps(case: Case, plan: Repaving) -> list[str]:
    bumps = plan.harm["bumps"]
    mend = f"Mend the bumps in today's pavement now. They do {bumps:.0%} of the damage to come." * (bumps >= HARDLY)
    if plan.safe:
        steps = [mend, _when(case, plan), _doubt(case, plan)]
    else:
        now = " now" * bool(plan.life_range.median < 0.1 and plan.highway.age)
        inspect = f"Inspect {_name(case, plan)}{now}, and plan to strengthen it or to limit the trucks."
        steps = [inspect, mend, f"{_what_to_do(plan)} {_when(case, plan)}".strip()]
    return list(filter(None, steps))


def remarks(case: Case, plan: Repaving, checks: CodeChecks, truck: Vehicle | None) -> list[str]:
    severe = " ".join(_severe_inputs(case, plan, truck))
    return list(filter(None, [severe, _differs(plan, checks), " ".join(_harm(plan)), _cost(case, plan)]))


def _severe_inputs(case: Case, plan: Repaving, truck: Vehicle | None) -> Iterator[str]:
    """What an owner should confirm before paying for a verdict of unsafe."""
    if plan.safe:
        return
    if truck:
        lane = ", in one lane unless traffic.lane_fraction says otherwise" * (case.traffic.lane_fraction is None)
        yield (
            f"Before you pay for strengthening, check the traffic. Every truck is taken to weigh "
            f"{q(truck.weight, 'kN')}{lane}. Give traffic.mix or the site's records for real weights."
        )
    if "beta" not in case.target.model_fields_set:
        yield f"The accepted chance is the default, a β of {plan.target:g}. Give the owner's own as target.beta."


def suspension_warnings(plan: Repaving, truck: Vehicle | None) -> list[str]:
    """One truck's springs stand for all the traffic's, and the sensitivity's trials stay near those springs."""
    if not (truck and truck.coordinates):
        return []
    if not truck.friction.any() and (damping := least_damping(truck)) < _LIGHT_DAMPING:
        return [
            f"This truck's springs have no friction, and as little as {damping:.1%} of critical damping. Real leaf "
            "springs have friction, so the fatigue life may be too short. Compare a truck on leaf springs, such as "
            '"fatigue-truck", or give traffic.mix.'
        ] * _fatigue_limits(plan)
    return [
        "One truck's springs stand for all the traffic, and the ranges given here do not cover another kind. Stiff "
        "springs bounce harder on a rough road, and can cut the fatigue life to a fraction. Run the case with "
        'vehicle = "hs20", which is a severe example, to see whether the decision holds.'
    ] * bool(plan.safe and plan.highway.age + plan.remaining_life < _AMPLE_LIFE * plan.highway.life)


def _differs(plan: Repaving, checks: CodeChecks) -> str:
    return disagreement(checks, _fatigue_limits(plan), plan.safe, plan.target, threshold_counts=True)


def _fatigue_limits(plan: Repaving) -> bool:
    return bool(plan.triggers.levelling) or plan.trigger.reason in ("fatigue", "none safe")


def _what_to_do(plan: Repaving) -> str:
    reaches, limit = f"{_ROUGHNESS} reaches {iri(plan.iri)}", iri(plan.iri_limit)
    if plan.limited_by == "life":
        return f"No repaving is needed within the service life, since {_ROUGHNESS} stays under {iri(plan.iri)}."
    why = {
        "ride": "The ride sets that limit, and fatigue does not.",
        "fatigue": f"Fatigue sets that limit, where the ride would allow {limit}.",
        "cost": f"That is the cheapest safe limit, where the ride would allow {limit}.",
        "none safe": "That is for the ride alone.",
    }[plan.trigger.reason]
    if every := plan.triggers.levelling:
        return f"Level the joints every {span(every)}, because of fatigue. Repave then, or sooner if {reaches}."
    if (cap := plan.practice.interval) < plan.years_to_iri.median:
        return f"Repave every {span(cap)}, which is your cap on a pavement's age, or sooner if {reaches}. {why}"
    return f"Repave when {reaches}{f', or after {span(cap)} at the latest' if math.isfinite(cap) else ''}. {why}"


def _lasts(plan: Repaving) -> Range:
    """The years between renewals, at the recommended IRI."""
    return Range(*(min(years, plan.practice.interval) for years in plan.years_to_iri))


def _when(case: Case, plan: Repaving) -> str:
    wear, wait, oldest = plan.highway.wear, plan.next_renewal, _oldest(plan)
    if plan.limited_by == "life":
        return f"Survey the road from time to time, to confirm that its IRI stays under {iri(plan.iri)}."

    def forecast(years: Range, calendar: str = "") -> str:
        stated = " at the stated pace of wear" * (wear.known and years.median < plan.practice.interval)
        return f"{_about(years.median, oldest)}{calendar}{stated}{_likely(years, oldest)}"

    if not case.existing:
        return f"Plan for each pavement to last {forecast(_lasts(plan))}."
    today = q(plan.iri_today.median, "m/km", 2)
    state = f"The IRI is about {today} today" if wear.surveyed else f"With no survey, today's IRI is taken as {today}"
    if wait.median >= 0.1:
        state += ", and the surveys show hardly any wear" * (wear.surveyed and wear.median_pace < _NO_WEAR)
        return f"Plan to repave in {forecast(wait, _in_year(case, plan, wait.median, oldest))}. {state}."
    if (read := wear.last_survey) and read > plan.iri_today.median:
        state = f"The last survey read {q(read, 'm/km', 2)}"
    if (age := wear.today - wear.laid[-1]) > plan.practice.interval - 0.1:
        state = f"The pavement is {span(age)} old"
    return f"{state}, so repaving is due now. A new pavement should last {forecast(_lasts(plan))}."


def _likely(years: Range, longest: float = _LONGEST_TOLD) -> str:
    spread = _spread(years, longest)
    return spread and f", with a 90% range of {spread}"


def _name(case: Case, plan: Repaving) -> str:
    return "the detail" if case.damage else plan.governing


def _detail(case: Case, plan: Repaving) -> str:
    return "" if case.damage else f" at {plan.governing}"


def _fatigue(case: Case, plan: Repaving) -> str:
    life, ends = plan.life_range, plan.highway.life - plan.highway.age
    accepted = f"The chance of a fatigue crack{_detail(case, plan)} stays under the accepted {odds(plan.target)}"
    if plan.beta_counting_all < plan.target:
        heavier = "" if case.traffic.has_trucks else ", as long as no trucks heavier than this one cross"
        text = f"{accepted}, because the stresses stay under the threshold below which steel does not crack{heavier}."
    else:
        more = "another " * bool(case.existing and life.median <= _LONGEST_TOLD)
        text = f"{accepted} for {more}{span(life.median)}, against {span(ends)} of planned service."
    return text


def _doubt(case: Case, plan: Repaving) -> str:
    """What the errors in the inputs could do: lose the target, or ask for a smoother road."""
    worse, chance, name = plan.together.worse.trigger, plan.chance_of_shortfall, _name(case, plan)
    if not chance:
        return ""
    short = "an even chance" if chance > 0.4 else f"about 1 chance in {1 / chance:.0f}"
    doubt = f"The uncertain inputs leave {short} that its safe life ends within the service."
    if worse.reason == "none safe":
        return f"Keep inspecting {name}. {doubt}"
    return f"To protect {name} further, consider repaving at {iri(worse.iri)}. {doubt}"


def _past_saving(case: Case, plan: Repaving) -> str:
    life, accepted = plan.life_range, f"the accepted {odds(plan.target)}"
    opening = f"No paving can keep {_name(case, plan)} safe in fatigue for the planned service."
    if life.median < 0.1:
        used = f"Its safe life is used up: the chance of a crack is {odds(plan.beta_today)} today, against {accepted}."
        at_once = f"The chance of a crack passes {accepted} within weeks."
        return f"{opening} {used if plan.highway.age else at_once}"
    best = span(plan.best_life)
    gain = "Paving hardly changes that" if best == span(life.median) else f"A deck kept as new would make that {best}"
    when = f"{_about(life.median, _LONGEST_TOLD)}{_in_year(case, plan, life.median)}{_likely(life)}"
    return f"{opening} The chance of a crack passes {accepted} in {when}. {gain}."


def _harm(plan: Repaving) -> Iterator[str]:
    """Whether paving matters, and which of the pavement and the joint does more harm."""
    pavement, joint = plan.harm["pavement"], plan.harm["joint"]
    by_damage = math.isfinite(plan.beta) and plan.beta_counting_all >= plan.target  # and not by the threshold
    if plan.safe and by_damage and not plan.paving_matters:
        spared = (
            f"a deck kept as new would spare {f'only {pavement:.0%}' if pavement >= 0.005 else 'none'} of the damage"
        )
        tight = plan.trigger.reason == "fatigue"
        what = "The pavement's wear" if plan.highway.joint.settlement else "Paving"  # which also levels a joint
        verdict = "The margin in fatigue is thin" if tight else f"{what} hardly matters to fatigue here"
        yield f"{verdict}: {spared}."
    if len(plan.highway.joint.heights) == 1:
        return
    if joint < 0.005:
        yield "At these trucks' speeds, the step at the joint adds no damage."
    else:
        shares = f"{joint:.0%} of the damage, against {pavement:.0%}"
        yield f"The step at the joint does {'more' if joint > pavement else 'less'} harm than the pavement: {shares}."


def _cost(case: Case, plan: Repaving) -> str:
    if plan.saving is None or not plan.safe:
        return ""
    key, own = next(iter(plan.owners.items()))
    difference = f"{money(abs(plan.saving), case)} {'less' if plan.saving >= 0 else 'more'}"
    fault = "" if own.over_limit < 0.5 else ", which lets the IRI pass its limit"
    fault = fault if own.safe else ", which is not safe"
    return f"The recommended schedule should cost {difference} than {OWNERS[key].lower()}{fault}."


def headline(case: Case, plan: Repaving, checks: CodeChecks) -> list[Fact]:
    facts = [Fact("Repave at an IRI of", plan.iri, "m/km", 3), Fact("That limit is set by", REASONS[plan.limited_by])]
    if case.existing:
        facts += _range_facts("Next repaving in", plan.next_renewal, _oldest(plan))
    facts += _range_facts("A new pavement lasts", _lasts(plan), _oldest(plan))
    if (doubted := _spread(plan.years, _oldest(plan))) != _spread(_lasts(plan), _oldest(plan)):
        facts.append(Fact("The same range, with the uncertainty of the IRI limit", doubted))
    facts += _range_facts("Remaining fatigue life" if case.existing else "Fatigue life", plan.life_range)
    facts += [
        Fact("Chance of a crack in the service life", f"{odds(plan.beta)}; {odds(plan.target)} is accepted"),
        Fact(
            "The same as a reliability index, β", finite(plan.beta) if math.isfinite(plan.beta) else "over 12", digits=3
        ),
    ]
    if len(plan.beta_by_detail) > 1:
        facts.append(Fact("Governing detail", plan.governing))
    for key, own in plan.owners.items():
        ride = f"; {own.over_limit:.0%} chance of passing the IRI limit" if own.over_limit >= 0.05 else ""
        facts.append(Fact(OWNERS[key], ("safe in fatigue" if own.safe else "not safe") + ride))
    if plan.costs:
        facts.append(Fact("Expected present value", money(float(plan.triggers.cost(plan.practice).sum()), case)))
    return facts + code_facts(checks)


def _range_facts(label: str, years: Range, longest: float = _LONGEST_TOLD) -> list[Fact]:
    told, spread = years.median <= (longest if longest < _LONGEST_TOLD else 10 * longest), _spread(years, longest)
    median = Fact(label, _floor(years.median), "years", 2) if told else Fact(label, span(years.median, longest))
    return [median, *[Fact(f"{label}, 90% range", spread)] * bool(spread)]


def warnings(case: Case, plan: Repaving) -> list[str]:
    wear, found = plan.highway.wear, []
    if plan.years.median > wear.surface.oldest:
        found.append(
            f"Few measured {wear.wear.surface} pavements were still in use at {wear.surface.oldest:g} years. Pavements "
            "also crack and rut, so give the age at which you would repave in any case, as owner.longest_interval."
        )
    if year := wear.sudden_fall:
        found.append(
            f"The IRI falls sharply by the survey of year {case.opened + year:g}. If the road was repaved just before, "
            "list that in existing.renewals. Otherwise the wear looks slower than it is."
        )
    if wear.too_old:
        found.append(
            f"By existing.renewals, a pavement was left for over {wear.surface.oldest:g} years, which is rare. List "
            "every renewal. Until then its age is not trusted, and only the changes between its surveys tell the wear."
        )
    elif (own := wear.faster_than_fitted) is not None:
        found.append(
            f"The surveys rise by about {own:.1%} a year, but the road is so smooth for its age that the forecast "
            f"takes {math.expm1(wear.median_pace):.1%}. List any missing renewal, or give that pace as pavement.wear."
        )
    if (read := wear.last_survey) and read > 1.1 * (fitted := math.exp(wear.last_known[1, -1])):
        found.append(
            f"The last survey, {q(read, 'm/km', 2)}, is well above the trend, and the forecast starts from "
            f"{q(fitted, 'm/km', 2)}. Survey again, or give it as existing.iri if you trust it."
        )
    if (faster := wear.faster_than_stated) is not None:
        found.append(
            f"The surveys point to {faster:.1%} a year, more than pavement.wear. Remove that key to follow them."
        )
    if (start := wear.surveyed_start) and start > 1.25 * wear.initial_iri:
        found.append(
            f"The surveyed pavement began at about {q(start, 'm/km', 2)}, and a new one is taken to have "
            f"{q(wear.initial_iri, 'm/km', 2)}. Give what you can build on this deck as pavement.initial_iri."
        )
    if plan.unsurveyed_peak > ROUGHEST_UNSEEN and not wear.too_old:
        found.append(
            f"At this pace of wear, a pavement with no survey would have passed {q(ROUGHEST_UNSEEN, 'm/km', 2)}, and "
            "is held there. List every past renewal in existing.renewals, and any survey."
        )
    heavier = next((each.worse for each in plan.sensitivities if each.input == "heaviest"), None)
    if heavier and heavier.beta < plan.target <= plan.beta:
        found.append(
            "The answer holds only if no heavier truck crosses, since it rests on the fatigue threshold. If this "
            "truck is only the average "
            f"of real traffic, the chance of a crack is {odds(heavier.beta)}, and the safe life {span(heavier.life)}. "
            'Give traffic.mix, such as "us-trucks", or the site\'s records.'
        )
    if case.damage and plan.trigger.reason in ("fatigue", "none safe"):
        spot = plan.damage.hot_spots[0]
        found += [_TABLE_HAS_NO_RANGES] * bool(spot.detail.threshold) + [
            _ALL_THE_PROFILES
        ] * spot.damage.profile_unknown
    if not case.damage and plan.damage.hot_spots[0].damage.precision is None:
        found.append("With only one road profile, the precision of the answer is unknown. Simulate more crossings.")
    if not plan.stress_error:
        found.append("With no model error on the stress, the stress analysis is taken as exact.")
    return found


_TABLE_HAS_NO_RANGES = (
    "A damage table holds no stress ranges, so the detail's threshold cannot count, and the life may be too short. "
    "Simulate the trucks to let it count."
)
_ALL_THE_PROFILES = (
    "All of the scatter in the table's `cov` is taken to come from the road's profile, which is too severe. "
    "Give damage.profile_cov."
)
