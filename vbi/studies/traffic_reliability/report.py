"""The answer, the tables and the figures of `traffic-reliability`."""

from collections.abc import Mapping, Sequence

import numpy as np

from vbi.analysis.traffic_reliability import (
    CODES,
    HIGHEST_BETA,
    Capacity,
    CodeName,
    GirderUnderTraffic,
    Indices,
    Period,
    TrafficReliability,
)
from vbi.analysis.truck_moments import CURB_CLEARANCE, TRACK, ClassMoment
from vbi.descriptions.bridge import bridge_assumptions, describe_output, distribution_facts
from vbi.descriptions.concrete import strength_warnings
from vbi.descriptions.reliability import target_verdict
from vbi.descriptions.traffic import paper_chart, period_name, traffic_assumptions, traffic_facts, traffic_warnings
from vbi.growth import DAYS_A_YEAR
from vbi.io.case.unused import not_used
from vbi.ranks import minor
from vbi.results.charts import Axis, Bars, Chart, Line, Mark, Panels, Rule
from vbi.results.result import Block, Cell, Column, Fact, Result, Section, Table
from vbi.studies.traffic_reliability.case import Case
from vbi.studies.traffic_reliability.summary import arrays, summary

_BETA = "Reliability index β"
_OTHER_SENSE = {"sagging": "hogging", "hogging": "sagging"}
_METHOD = (
    "Each class's heaviest truck of a period is read from its line on normal probability paper (Nowak, 1999), with the "
    "line's slope as its deviation. The analysis error and the dynamic increment widen it by Eq. 11 to 13 of Oliveira "
    "(2023), and normal dead loads are added. β comes from numerical integration, and has no sampling error.",
    "A line reads low on a tail that is heavier than a normal one. So a class with records takes the larger of its "
    'line and of what the study "extreme-traffic" extrapolates from them.',
    "Against a code's moment, the capacity is that moment itself, with no scatter, resistance factor or reserve. Such "
    "a β judges the code's load against this traffic. A girder designed to the code is stronger: give its `resistance` "
    "to judge the girder.",
    "A period's target follows from the annual one by Φ(βₙ) = Φ(β₁)ⁿ.",
)
_MODELS = (
    "“All classes” takes the largest of every class's heaviest truck, as the bridge meets them. “One class” is "
    "Oliveira's model, which draws a single class by its share of the traffic, and so reads β too high. "
    "“All classes” errs to the safe side, since it draws the analysis error anew for each class."
)


def result(case: Case, found: TrafficReliability) -> Result:
    girder, last = found.girder, found.deciding
    headline = [Fact(f"Target β, {period_name(last.years)}", last.target, digits=3, chart=_BETA, limit=True)]
    if len(girder.judged) > 1 or last.beta_reversed is not None:
        headline.insert(0, Fact("Lowest β", found.beta, digits=3, chart=_BETA))
    if last.beta_reversed is not None:
        headline.append(
            Fact(f"β: Own resistance, in {_OTHER_SENSE[girder.sense]}", last.beta_reversed, digits=3, chart=_BETA)
        )
    for key, each in girder.capacities.items():
        if each.ultimate:
            headline.append(Fact(f"β: {_label(key)}", last.governing.beta[key], digits=3, chart=_BETA))
            headline.append(Fact(f"β: {_label(key)}, by Oliveira's model", last.by_share.beta[key], digits=3))
    return Result(
        _in_both_senses(found, last),
        summary(found, case.capacity_losses),
        headline,
        _sections(found, case.capacity_losses),
        _assumptions(case, found),
        _METHOD,
        _warnings(case, found),
        arrays(found),
        next_steps=_next_steps(found, last),
        verdict=target_verdict(found.lowest_beta(last) >= last.target) if last.years else None,
    )


def _next_steps(found: TrafficReliability, period: Period) -> list[str]:
    steps = [] if period.years else ["Give `periods` in years. The passage of one truck says little about safety."]
    if "resistance" not in found.girder.judged:
        return [
            *steps,
            "To judge a real girder, give its `resistance`. This judges the codes' loads, not a built girder.",
        ]
    if found.lowest_beta(period) < period.target:
        return ["Strengthen the girder, or limit the heaviest trucks.", *steps]
    return steps or ["Check shear and the other girders too, and run this again if the traffic grows or steel is lost."]


def _label(capacity: str) -> str:
    labels = {f"{name}_factored": f"{code.title}, factored" for name, code in CODES.items()}
    labels |= {name: f"{code.title}, unfactored" for name, code in CODES.items()}
    return labels.get(capacity, "Own resistance")


def load_facts(girder: GirderUnderTraffic) -> list[Fact]:
    facts = [Fact("Sense of bending", girder.sense)]
    facts += [Fact(f"Dead moment, {stage}", moment, "kN·m") for stage, moment in girder.dead.items()]
    facts += [Fact(f"Live moment, {CODES[name].title}", live, "kN·m") for name, live in girder.design_moments.items()]
    facts += [Fact(f"Nominal capacity: {_label(key)}", each.nominal, "kN·m") for key, each in girder.capacities.items()]
    facts += [
        Fact(f"Moment per unit weight, {each.tail.name}", each.unit_moment, "m", 3) for each in girder.weight_classes
    ]
    facts += distribution_facts(girder.surface) if girder.surface else []
    return facts + (traffic_facts(girder.site) if girder.site else [])


def _in_both_senses(found: TrafficReliability, period: Period) -> str:
    sense = found.girder.sense
    answer, turned, other = _answer(found, period), period.beta_reversed, _OTHER_SENSE[sense]
    if not found.reverses:
        return answer
    if turned is None:
        return f"{answer} That is for {sense} alone, and the live load also causes {other}."
    if turned >= period.governing.beta["resistance"]:
        return f"{answer} In {other}, which the live load may also cause, β is {turned:.2f}."
    verdict = f", {'which meets' if turned >= period.target else 'short of'} the target of {period.target:.2f}"
    return (
        f"The live load reverses the moment, and {other} governs. "
        f"{f'Over {period_name(period.years)}' if period.years else 'Under one truck'}, β is {turned:.2f} against the "
        f"girder's own resistance{verdict * bool(period.years)}. In {sense}, which the tables describe, it is "
        f"{period.governing.beta['resistance']:.2f}."
    )


def _answer(found: TrafficReliability, period: Period) -> str:
    factored = {f"{name}_factored": f"{code.title}'s factored moment" for name, code in CODES.items()}
    names = {key: factored.get(key, "the girder's own resistance") for key in found.girder.judged}

    def listed(outcome: Indices, named: bool) -> str:
        bounds = {HIGHEST_BETA: "at least ", -HIGHEST_BETA: "at most "}
        parts = [
            f"{bounds.get(outcome.beta[key], '')}{outcome.beta[key]:.2f}" + f" against {name}" * named
            for key, name in names.items()
        ]
        return " and ".join(parts)

    met = [period.governing.beta[key] >= period.target for key in names]
    verdict = "which meets" if all(met) else "not all of which meet" if any(met) else "short of"
    if not period.years:
        return f"Under one truck of today's traffic, β is {listed(period.by_share, True)}. A span of years gives less."
    return (
        f"Over {period_name(period.years)}, the reliability index β is {listed(period.governing, True)}, "
        f"{verdict} the target of {period.target:.2f}. Oliveira's model, which counts the heaviest truck of one "
        f"class only, gives {listed(period.by_share, False)}."
    )


def _assumptions(case: Case, found: TrafficReliability) -> list[Fact]:
    girder, surface = found.girder, found.girder.surface
    facts = [*load_facts(girder), Fact("Lane load's moment around each truck", case.lane_moment, "kN·m")]
    facts += [
        Fact(key.replace("_", " ").capitalize().replace(" cov", " CoV"), value)
        for key, value in vars(found.uncertainty).items()
    ]
    if case.resistance:
        facts += [Fact("Resistance bias", case.resistance.bias), Fact("Resistance CoV, lognormal", case.resistance.cov)]
    facts += [Fact("Target β for one year", case.annual_target_beta), Fact("Samples in each fit", case.samples)]
    if surface:
        facts += [Fact("Effect", describe_output(surface.output)), *bridge_assumptions(surface.bridge)]
        if not surface.bridge.edges:
            facts.append(Fact("The girder's share of the beam's live moments", case.distribution_factor))
        elif not girder.site:
            place = f"alone, where it is worst, on a {TRACK} m track and {CURB_CLEARANCE} m or more from a curb"
            facts.append(Fact("Each truck stands", place))
    if girder.site:
        facts += [*traffic_assumptions(girder.site), Fact("Share of the moments in a tail", case.tail, "%")]
    if girder.site and girder.site.traffic.includes_impact:
        facts.append(Fact("The mix's loads", "hold a dynamic increment of their own"))
    return list(dict.fromkeys(facts))


def _warnings(case: Case, found: TrafficReliability) -> list[str]:
    girder, periods = found.girder, found.periods
    warnings = [*girder.warnings, *(strength_warnings(case.section) if case.section else ())]
    if others := [f"design_moments.{name}" for name in case.design_moments if name not in case.codes]:
        warnings.append(not_used(others, "only the moments of `codes` count"))
    warnings += traffic_warnings(girder.site) if girder.site else []
    if found.reverses and found.deciding.beta_reversed is None:
        warnings.append(
            f"The live load also puts the girder in {_OTHER_SENSE[girder.sense]}, which is not assessed. That takes a "
            "[section], and the trucks' moments from the bridge."
        )
    if any(p.beta_reversed is not None and p.beta_reversed < p.governing.beta["resistance"] for p in periods):
        warnings.append(f"The tables and each period's `beta` are for {girder.sense}. `beta_reversed` is lower.")
    if girder.never_abreast:
        warnings.append("No trucks stand side by side in this traffic. Where they can, the moment is larger.")
    if girder.several_would_fit:
        warnings.append(
            "Each truck crosses alone, but several fit on a bridge this long. Give `traffic` to let them meet."
        )
    if not girder.site and not case.lane_moment:
        warnings.append("Each truck has the bridge to itself. Give `lane_moment` for the traffic around and beside it.")
    if girder.site and girder.site.traffic.includes_impact and found.uncertainty.impact:
        warnings.append("The mix's loads already hold a dynamic allowance, and uncertainty.impact adds another.")
    if "total" in girder.dead:
        warnings.append("The dead moment is one total, so its pavement is taken to vary as little as the structure.")
    outcomes = [outcome for period in periods for outcome in (period.by_share, period.governing)]
    if any(abs(beta) >= HIGHEST_BETA for outcome in outcomes for beta in outcome.beta.values()):
        warnings.append(
            minor(
                f"A β of ±{HIGHEST_BETA:g} stands for that value or beyond.",
                "a β lies beyond the range that is computed",
            )
        )
    return list(dict.fromkeys(warnings))


def _sections(found: TrafficReliability, losses: list[float]) -> list[Section]:
    girder, classes, periods = found.girder, found.classes, found.periods
    against, later = girder.capacities, girder.later
    reliability: list[Block] = [_MODELS, _beta_table(against, periods)]
    if len(later) > 1:
        reliability.append(_time_chart(against, periods))
    if losses:
        reliability.append(_loss_table(losses, against, periods))
    moments: list[Block] = [_moment_table(against, periods), _histograms(against, periods)]
    moments.append(_ratio_chart(against, periods[-1]))
    traffic: list[Block] = [_class_table(classes, later)]
    if later:
        tails = [each.tail for each in classes]
        traffic.append(paper_chart("Each class's tail", "Static moment of the truck", "kN·m", tails, later))
    names = list(girder.design_moments)
    codes = [Section("The codes' loads", [_code_table(names, periods)])] if names else []
    return [Section("Reliability", reliability), *codes, Section("The moment", moments), Section("The trucks", traffic)]


def _cases(periods: Sequence[Period]) -> list[tuple[list[Cell], Period, Indices]]:
    """Each period under each model, with the cells that name it."""
    return [
        ([period_name(period.years), model], period, outcome)
        for period in periods
        for model, outcome in (("all classes", period.all_classes), ("one class", period.by_share))
        if outcome
    ]


def _table(title: str, columns: list[Column], rows: list[list[Cell]], caption: str) -> Table:
    return Table(title, [Column("Period"), Column("Model"), *columns], rows, caption)


def _beta_table(against: Mapping[str, Capacity], periods: Sequence[Period]) -> Table:
    columns = [Column(label, digits=3) for label in ("Target", *map(_label, against))]
    rows = [
        [*name, period.target, *np.round(list(outcome.beta.values()), 3)] for name, period, outcome in _cases(periods)
    ]
    caption = (
        "Each column gives β against one capacity. “Today” is the passage of one truck, and its target is that of one "
        "year."
    )
    return _table("Reliability index", columns, rows, caption)


def _loss_table(losses: list[float], against: Mapping[str, Capacity], periods: Sequence[Period]) -> Table:
    columns = [Column("Capacity"), *(Column(f"{100 * loss:g}% lost", digits=3) for loss in (0, *losses))]
    rows = [
        [*name, _label(key), outcome.beta[key], *outcome.beta_after_loss[key]]
        for key, each in against.items()
        if each.ultimate
        for name, _, outcome in _cases(periods)
    ]
    return _table(
        "Reliability index after a loss of capacity", columns, rows, "The loss holds through the whole period."
    )


def _code_table(codes: list[CodeName], periods: Sequence[Period]) -> Table:
    columns = [Column(f"{CODES[code].title}: live load exceeded", "%", 3) for code in codes]
    columns += [Column(f"{CODES[code].title}: gain Δβ", digits=3) for code in codes]
    rows = [
        [*name, *(round(each, 5) for each in outcome.exceedance.values()), *outcome.beta_gain.values()]
        for name, _, outcome in _cases(periods)
    ]
    caption = (
        "The table gives the chance that the live moment passes the code's characteristic one, and how much the load "
        "factors add to β. NBR 8681 intends a chance of 25 to 35% in 50 years."
    )
    if "nbr" in codes:
        caption += " NBR 8681 intends a chance of 25 to 35% in 50 years."
    return _table("Exceedance, and the gain from the load factors", columns, rows, caption)


def _moment_table(against: Mapping[str, Capacity], periods: Sequence[Period]) -> Table:
    columns = [Column("Mean", "kN·m"), Column("Deviation", "kN·m", 3), Column("Best fit")]
    columns += [Column(f"λ: {_label(key)}", digits=2) for key in against]
    rows = [
        [
            *name,
            *outcome.demand.moments,
            period.fits[0].distribution.name if outcome is period.drawn else None,
            *outcome.ratio.values(),
        ]
        for name, period, outcome in _cases(periods)
    ]
    return _table("The total moment", columns, rows, "λ is the mean moment over the nominal capacity.")


def _class_table(classes: Sequence[ClassMoment], later: list[float]) -> Table:
    columns = [Column("Class"), Column("Events a day")]
    columns += [Column("Mean today", "kN·m"), Column("Deviation today", "kN·m", 3)]
    columns += [*(Column(period_name(years), "kN·m") for years in later), Column("Line's deviation", "kN·m", 3)]
    rows: list[list[Cell]] = [
        [
            each.tail.name,
            each.tail.per_year / DAYS_A_YEAR,
            *each.today.moments(),
            *map(each.largest, later),
            each.tail.line.std,
        ]
        for each in classes
    ]
    return Table(
        "Static moment of each class", columns, rows, "The moments leave out the lane load and the dynamic increment."
    )


def _time_chart(against: Mapping[str, Capacity], periods: Sequence[Period]) -> Chart:
    later = [period for period in periods if period.years]
    years = [period.years for period in later]
    marks: list[Mark] = [Line(years, [period.target for period in later], "Target", "dotted", "red")]
    for color, key in enumerate(key for key, each in against.items() if each.ultimate):
        marks.append(Line(years, [period.governing.beta[key] for period in later], _label(key), "marked", color))
        by_share = [period.by_share.beta[key] for period in later]
        marks.append(Line(years, by_share, f"{_label(key)}, one class", "dashed", color))
    caption = "Solid lines take all classes; dashed ones are Oliveira's model, with one class."
    return Chart("Reliability index against the period", Axis("Period", "years"), Axis("β"), marks, caption)


def _histograms(against: Mapping[str, Capacity], periods: Sequence[Period]) -> Panels:
    charts = []
    for period in dict.fromkeys((0, len(periods) - 1)):
        edges, density = periods[period].histogram
        x, width, best = (edges[1:] + edges[:-1]) / 2, edges[1] - edges[0], periods[period].fits[0].distribution
        marks: list[Mark] = [Bars(x, density * width, color="light", width=width)]
        marks.append(Line(x, best.pdf(x) * width, "Best fit", color="black"))
        ultimate = [key for key, each in against.items() if each.ultimate]
        marks += [Rule("x", against[key].nominal, _label(key), color) for color, key in enumerate(ultimate)]
        title = f"{period_name(periods[period].years)}: {best.name}"
        charts.append(Chart(title, Axis("Moment", "kN·m"), Axis("Share of samples", "%"), marks))
    model = "all classes" if periods[-1].drawn is periods[-1].all_classes else "one class"
    return Panels(
        "Distribution of the total moment", charts, f"The model is “{model}”, and the capacities are nominal."
    )


def _ratio_chart(against: Mapping[str, Capacity], period: Period) -> Chart:
    marks: list[Mark] = []
    for color, ((_, model), _, outcome) in enumerate(_cases([period])):
        fixed = {key: outcome.ratio[key] for key, each in against.items() if not each.distribution.std}
        ratios = np.linspace(0.9 * min([0.6, *fixed.values()]), 1.1 * max([1.1, *fixed.values()]), 80)
        marks.append(Line(ratios, outcome.demand.gamma_beta(ratios), f"Gamma, {model}", color=color))
        marks.append(Line(list(fixed.values()), [outcome.beta[key] for key in fixed], style="points", color=color))
    caption = (
        "The curves take the moment as a gamma variable, against a capacity without scatter. The dots are the codes' "
        "moments, with the true distribution: where they lie below their curve, the gamma's tail is too light."
    )
    title = f"β against the ratio λ, {period_name(period.years)}"
    return Chart(title, Axis("λ, mean moment over capacity"), Axis("β"), marks, caption)
