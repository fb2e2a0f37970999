"""The field basis's figures and tables, what it assumes, and its method."""

import math

import numpy as np

from vbi.analysis.damage_simulation import CodeChecks, Simulation
from vbi.analysis.damage_swings import BOUNCE_SWING, DAMPING_SWING, high_step
from vbi.analysis.plausible_ranges import COUNT_SWING, STRENGTH_SWING, WEIGHT_SWING, plausible_paces
from vbi.analysis.repaving import Answer, Repaving, Sensitivity
from vbi.arrays import Floats
from vbi.descriptions.fatigue import aashto_table
from vbi.descriptions.reliability import finite
from vbi.fatigue.threshold import EXCEEDANCE
from vbi.renewal.cracking import LARGEST_BETA
from vbi.renewal.joint import HIGHEST_STEP
from vbi.results.charts import Axis, Band, Chart, Line, Mark, Panels, Rule, Shade, Shape
from vbi.results.display import q
from vbi.results.result import Block, Cell, Column, Fact, Section, Table
from vbi.road.measured_wear import LTPP_SOURCE
from vbi.studies.maintenance.case import Case, Source
from vbi.studies.maintenance.field_answer import iri, span
from vbi.studies.maintenance.report import COST_PARTS, OWNERS, in_currency, shared_assumptions, time_axis
from vbi.studies.maintenance.verdict import code_remarks, odds

_IRI = "IRI at which the owner repaves"
_FARTHEST_DRAWN = 100.0  # years
METHOD = [
    "The IRI is that of the standard quarter car, as a survey reads it. It grows by a fixed ratio each year. Unless "
    f"the case states that ratio, the ratio and its scatter come from {LTPP_SOURCE}. The site's own surveys then "
    "narrow the scatter, by Bayes's rule. The measured sections are roads, and a deck may wear faster.",
    "A detail cracks when its damage passes the Miner sum at failure. If it has a fatigue threshold, more than 1 "
    "stress range in 10,000 must also pass that threshold. The chance of a crack allows for the uncertainty in the "
    "pace of wear, each pavement's profile, the stress, the threshold and the S-N curve. The reliability index β is "
    "that chance, expressed as a standard normal score.",
    "The fatigue life ends when β falls to its target, and the detail has most likely not cracked by then. No credit "
    "is taken for inspections that found no crack.",
    "The recommended IRI is the highest that keeps within the limit for the ride and holds the target to the end of "
    "the service life. If costs are given and a lower IRI is cheaper, that one is recommended. Repaving restores none "
    "of the girders' life.",
]


def sections(case: Case, source: Source, plan: Repaving, checks: CodeChecks) -> list[Section]:
    found = [
        Section("When to repave", [_life_chart(plan), _road_chart(case, plan)]),
        Section("What the answer depends on", _hangs_on(source, plan)),
        Section("The verdict on fatigue", _verdict(case, plan, checks)),
    ]
    return [*found, Section("Cost", _costs(case, plan))] if plan.costs else found


def _life_label(plan: Repaving) -> str:
    return "Remaining fatigue life" if plan.highway.age else "Fatigue life"


def _has_a_life(plan: Repaving) -> bool:
    """Whether there is one to draw. If it is used up or endless, β is drawn in its stead."""
    return 0 < plan.remaining_life < math.inf


def _fatigue_axis(plan: Repaving) -> tuple[Axis, float, str]:
    """The axis, and the value and the name of what the owner needs on it."""
    if _has_a_life(plan):
        return Axis(_life_label(plan), "years"), plan.highway.life - plan.highway.age, "planned service"
    return Axis("Reliability index β at the end of service"), plan.target, "target"


def _drawn(plan: Repaving, life: float, beta: float) -> float:
    return min(life, plan.highway.horizon - plan.highway.age) if _has_a_life(plan) else min(beta, LARGEST_BETA)


def _life_chart(plan: Repaving) -> Chart:
    (iris, found), (axis, needed, name) = plan.by_iri, _fatigue_axis(plan)
    given, better, worse = (np.array([_drawn(plan, *pair) for pair in pairs]) for pairs in found.values())
    marks: list[Mark] = [
        Band(iris, worse, better, "Range due to the uncertain inputs", 0),
        Line(iris, given, "With the inputs as given", color=0),
        Line([plan.iri], [np.interp(plan.iri, iris, given)], "Recommended", "points", "black"),
        Rule("y", needed, name, "red"),
        Rule("x", plan.iri_limit, "limit of the ride"),
    ]
    top = 1.12 * max(min(better.max(), 3 * given.max()), needed)
    caption = (
        f"The life ends when the chance of a crack reaches {odds(plan.target)}. A flat line means that paving matters "
        "little."
        if _has_a_life(plan)
        else f"The life is {'used up' if not plan.remaining_life else 'too long to draw'}, so this shows the "
        "reliability index β instead. A higher index is safer, and any above 12 is drawn at 12."
    )
    axis = Axis(axis.label, axis.unit, limits=(min(0.0, 1.1 * worse.min()), top))
    return Chart("Fatigue life against the IRI at which the owner repaves", Axis(_IRI, "m/km"), axis, marks, caption)


def _road_chart(case: Case, plan: Repaving) -> Chart:
    wear, wait = plan.highway.wear, plan.next_renewal
    ahead = min(max(1.3 * wait.median, min(wait.high, 2 * wait.median), 3.0), _FARTHEST_DRAWN)
    years = np.linspace(wear.laid[-1], wear.today + ahead, 25)
    (low, median, high), time = wear.iri(years).T, case.opened + years
    marks: list[Mark] = [Band(time, low, high, "9 in 10 surveys", 0)] * (not wear.known)
    marks += [Line(time, median, "Forecast", color=0), Rule("y", plan.iri, "repave", "red")]
    own = wear.surveys[:, wear.surveys[0] >= wear.laid[-1]]
    marks += [Line(case.opened + own[0], own[1], "Surveys", "points", "black")] * bool(own.size)
    marks += [Rule("x", case.opened + wear.today, "today")] * bool(wear.today)
    if wear.laid[-1] + (cap := plan.practice.interval) <= years[-1]:
        marks.append(Rule("x", case.opened + wear.laid[-1] + cap, "cap on the age"))
    slow, usual, fast = (f"{math.expm1(pace):.1%}" for pace in wear.pace())
    caption = f"The IRI grows by {usual} a year" + (
        ", as stated." if wear.known else f", with a 90% range of {slow} to {fast}."
    )
    axis = Axis("IRI", "m/km", limits=(0.0, 1.1 * max(1.25 * plan.iri, own[1].max(initial=0.0))))
    return Chart("The roughness of the pavement in use, if it is left", time_axis(case), axis, marks, caption)


def _inputs(source: Source, plan: Repaving) -> dict[str, tuple[str, str]]:
    """Each input's name, and its plausible range."""
    slow, fast = (f"{math.expm1(pace):.1%}" for pace in plausible_paces(plan.highway.wear))
    step = high_step(source.roads) if isinstance(source, Simulation) else 0.0
    return {
        "wear": ("Pavement's wear", f"{slow} to {fast} a year"),
        "weight": ("Trucks' weight", f"{WEIGHT_SWING - 1:.0%} either way"),
        "count": ("Number of trucks", f"{COUNT_SWING - 1:.0%} either way"),
        "heaviest": ("Heavier trucks", "from none to those that Fatigue I allows for"),
        "bounce": ("Trucks' bounce", f"its frequency {BOUNCE_SWING - 1:.0%} either way, or half its damping"),
        "damping": ("Bridge's damping", f"from half to {DAMPING_SWING:g} times its value"),
        "joint": ("Step at the joint", f"from flush to {q(step, 'mm', 2)}"),
        "detail": ("Detail's strength", f"{STRENGTH_SWING - 1:.0%} either way, about one category"),
        "sampling": ("Limited simulation", "its 95% confidence interval"),
    }


def _hangs_on(source: Source, plan: Repaving) -> list[Block]:
    found, inputs, (axis, needed, name) = plan.sensitivities, _inputs(source, plan), _fatigue_axis(plan)
    names = Axis("", ticks=[inputs[each.input][0] for each in found], reverse=True)
    lasts = min(plan.years.median, _FARTHEST_DRAWN)
    years = _bars([[min(end.years, _FARTHEST_DRAWN) for end in _ends(each)] for each in found], lasts)
    lives = _bars(
        [[_drawn(plan, end.life, end.beta) for end in _ends(each)] for each in found],
        _drawn(plan, plan.remaining_life, plan.beta),
    )
    beyond_paving = any(not each.worse.years for each in found)
    figure = Panels(
        "What moves the answer",
        [
            Chart("", Axis("A new pavement lasts", "years", limits=(0.0, None)), names, years),
            Chart("", axis, Axis("", ticks=[""] * len(found), reverse=True), [*lives, Rule("x", needed, name, "red")]),
        ],
        "Each input in turn is varied over its plausible range. The one that matters most is at the top."
        + " The bar for the bounce covers springs like these, and no other kind."
        * any(each.input == "bounce" for each in found)
        + " A bar that reaches zero on the left means that no paving would then be enough." * beyond_paving,
    )
    rows: list[list[Cell]] = [[*inputs[each.input], *_cells(plan, each)] for each in found]
    rows.append(["All but the wear, together", "as independent errors", *_cells(plan, plan.together)])
    columns = [Column("Input"), Column("Plausible range")]
    for label, unit in (("Repave at", "m/km"), (_life_label(plan), "years")):
        columns += [Column(f"{label}, {end}", unit, 3) for end in ("worse", "better")]
    caption = "All ranges but that of the wear are assumed. The lives hold if the owner repaves as recommended."
    return [figure, Table("The answer at each end of each input's range", columns, rows, caption)]


def _ends(each: Sensitivity) -> tuple[Answer, Answer]:
    return each.worse, each.better


def _cells(plan: Repaving, each: Sensitivity) -> list[Cell]:
    iris = [end.trigger.iri if end.trigger.reason != "none safe" else "none is enough" for end in _ends(each)]
    return [*iris, *(_life_cell(plan, end.life) for end in _ends(each))]


def _life_cell(plan: Repaving, life: float) -> Cell:
    return life if math.isfinite(life) else f"over {plan.highway.horizon - plan.highway.age:g}"


def _bars(rows: list[list[float]], middle: float) -> list[Mark]:
    marks: list[Mark] = []
    for row, ends in enumerate(rows):
        for end, label, color in zip(ends, ("Worse end", "Better end"), (1, 0), strict=True):
            across = np.array([-0.32, -0.32, 0.32, 0.32]) + row
            marks.append(Shape([middle, end, end, middle], across, label * (not row), color))
    return [*marks, Rule("x", middle, color="black")]


def _verdict(case: Case, plan: Repaving, checks: CodeChecks) -> list[Block]:
    blocks: list[Block] = [" ".join(filter(None, [_chances(case, plan), _threshold(case, plan)]))]
    rows: list[list[Cell]] = [
        [
            name,
            finite(beta),
            odds(beta),
            _life_cell(plan, math.inf if year is None else max(year - plan.highway.age, 0)),
        ]
        for (name, beta), year in zip(plan.beta_by_detail.items(), plan.years_by_detail.values(), strict=True)
    ]
    columns = [Column("Detail"), Column("β at the end of service", digits=3), Column("Chance of a crack by then")]
    blocks += [Table("Each detail", [*columns, Column(_life_label(plan), "years", 3)], rows)] * (len(rows) > 1)
    if checks.by_detail:
        blocks += [aashto_table(checks.by_detail), *code_remarks(checks)]
    return blocks + _owners_table(plan)


def _chances(case: Case, plan: Repaving) -> str:
    today = f"{odds(plan.beta_today)} today, and " if case.existing else ""
    text = (
        f"If the owner repaves as recommended, the chance of a crack at {plan.governing} is {today}{odds(plan.beta)} "
        f"by the end of service. The case accepts {odds(plan.target)}, a reliability index β of {plan.target:g}."
    )
    if not math.isfinite(plan.remaining_life):
        return text
    even = f"in {span(plan.median_life)}" if plan.median_life else "already"
    return f"{text} The fatigue life ends when that chance is reached. A crack is as likely as not {even}."


def _threshold(case: Case, plan: Repaving) -> str:
    stated = next(spot.detail.threshold for spot in plan.damage.hot_spots if spot.name == plan.governing)
    if not stated:
        return "The detail has no threshold, so every stress range counts."
    if plan.limit_range is None:
        why = "a damage table holds no ranges" if case.damage else "Fatigue I fails, and one truck is not the heaviest"
        return f"Its threshold of {q(stated, 'MPa')} is given no credit, since {why}."
    compared = (
        f"One passage in {1 / EXCEEDANCE:,.0f} passes a range of {q(plan.limit_range, 'MPa')}, against a threshold of "
        f"{q(stated, 'MPa')}."
    )
    if plan.beta - plan.beta_counting_all < 0.05:
        return f"{compared} So the threshold does not help, and every range counts."
    return f"{compared} Without the threshold, the chance would be {odds(plan.beta_counting_all)}."


def _owners_table(plan: Repaving) -> list[Block]:
    rows: list[list[Cell]] = [
        [OWNERS[key], own.renewals, finite(own.beta_at_life), odds(own.beta_at_life), own.over_limit]
        for key, own in plan.owners.items()
    ]
    columns = [Column("Schedule"), Column("Renewals to come"), Column("β at the end of service", digits=3)]
    columns += [Column("Chance of a crack by then"), Column("Chance of passing the IRI limit", "%", 2)]
    return [Table("The owner's own schedules", columns, rows)] if rows else []


def _costs(case: Case, plan: Repaving) -> list[Block]:
    currency = in_currency(case)
    iris, best = np.array(plan.triggers.iris), float(plan.triggers.cost(plan.practice).sum())
    totals: Floats = np.array([plan.triggers.cost(plan.triggers.at(each)).sum() for each in iris.tolist()])
    marks: list[Mark] = [Line(iris, totals, color=0), Line([plan.iri], [best], "Recommended", "points", "black")]
    safe = plan.triggers.highest_safe()
    if unsafe := {"fatigue": safe.iri, "none safe": iris[0]}.get(safe.reason):
        marks.append(Shade("x", unsafe, iris[-1], "Not safe in fatigue", "red"))
    top = max(2 * totals.min(), 1.1 * totals[-1], 1.3 * best)
    axis = Axis(f"Expected present value{currency}", limits=(min(0.0, totals.min()), top if top > 0 else None))
    chart = Chart(
        "Cost against the IRI", Axis(_IRI, "m/km"), axis, marks, "The cost counts from today to the end of service."
    )
    practices = {f"Repave at {iri(plan.iri)}": plan.practice} | {
        OWNERS[key]: each for key, each in plan.owner_practices.items()
    }
    parts = {label: plan.triggers.cost(practice) for label, practice in practices.items()}
    rows = [[label, *np.round([each.sum(), *each]).tolist()] for label, each in parts.items()]
    return [
        chart,
        Table(f"Expected present values{currency}", list(map(Column, ("Schedule", "Total", *COST_PARTS))), rows),
    ]


def service_facts(plan: Repaving) -> list[Fact]:
    """What `vbi check` shows of the decision."""
    highway, wear = plan.highway, plan.highway.wear
    source = "as stated" if wear.known else f"{wear.surface.sections} {wear.wear.surface} sections of the LTPP"
    limit = "Limit on the IRI" + ("" if plan.owner.iri_limit else ", where the US federal rule calls a road poor")
    facts = [
        Fact("Basis", "field: the wear of measured roads"),
        Fact("Passages a year", round(highway.trucks_per_year)),
        Fact("IRI of a new pavement", wear.initial_iri, "m/km", 3),
        Fact("Yearly growth of the IRI, median", math.expm1(wear.median_pace), "%", 2),
        Fact("Source of that wear", source + (", and the surveys" if wear.surveys.size and not wear.known else "")),
        Fact("Target β", f"{plan.target:g}"),
        Fact("Service life", highway.life, "years"),
        Fact(limit, plan.iri_limit, "m/km"),
    ]
    if cap := plan.owner.longest_interval:
        facts.append(Fact("Cap on a pavement's age", cap, "years"))
    if len((joint := highway.joint).heights) > 1:
        facts.append(Fact("Step at the joints, when new", joint.step, "mm"))
    if joint.settlement:
        facts += [
            Fact("Their settlement", f"{q(joint.settlement, 'mm')} a year, up to a step of {q(HIGHEST_STEP, 'mm')}"),
            Fact("Levelled at each renewal", joint.levelled),
        ]
    return facts


def assumptions(case: Case, plan: Repaving) -> list[Fact]:
    own = [*service_facts(plan), Fact("Model error on the stress", plan.stress_error, "%")]
    return shared_assumptions(case, plan.damage.hot_spots, plan.highway.growth, own)
