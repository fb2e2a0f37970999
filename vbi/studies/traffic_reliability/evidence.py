"""The tables and figures of the `traffic-reliability` report."""

import numpy as np

from vbi.reliability.distributions import Gamma
from vbi.results.charts import Axis, Bars, Chart, Line, Mark, Panels, Rule
from vbi.results.result import Block, Cell, Column, Section, Table
from vbi.studies.common.intake import DAYS_A_YEAR
from vbi.studies.common.tails import paper_chart, period_name
from vbi.studies.traffic_reliability.case import CODES
from vbi.studies.traffic_reliability.model import ClassMoment
from vbi.studies.traffic_reliability.outcomes import Capacity, Outcome, Period, capacities
from vbi.studies.traffic_reliability.plan import Plan

_MODELS = (
    "“All classes” takes the largest of every class's heaviest truck, as the bridge meets them. “One class” is "
    "Oliveira's model, which draws a single class by its share of the traffic, and so reads β too high. "
    "“All classes” errs to the safe side, since it draws the analysis error anew for each class."
)


def sections(plan: Plan, classes: list[ClassMoment], periods: list[Period]) -> list[Section]:
    against, later = capacities(plan), [period.years for period in periods if period.years]
    reliability: list[Block] = [_MODELS, _beta_table(against, periods)]
    if len(later) > 1:
        reliability.append(_time_chart(against, periods))
    if plan.case.capacity_losses:
        reliability.append(_loss_table(plan, against, periods))
    moments: list[Block] = [_moment_table(against, periods), _histograms(against, periods)]
    moments.append(_ratio_chart(against, periods[-1]))
    traffic: list[Block] = [_class_table(classes, later)]
    if later:
        tails = [each.tail for each in classes]
        traffic.append(paper_chart("Each class's tail", "Static moment of the truck", "kN·m", tails, later))
    codes = [Section("The codes' loads", [_code_table(plan, periods)])] if plan.codes else []
    return [Section("Reliability", reliability), *codes, Section("The moment", moments), Section("The trucks", traffic)]


def _cases(periods: list[Period]) -> list[tuple[list[Cell], Period, Outcome]]:
    """Each period under each model, with the cells that name it."""
    return [
        ([period_name(period.years), model], period, outcome)
        for period in periods
        for model, outcome in (("all classes", period.all_classes), ("one class", period.by_share))
        if outcome
    ]


def _table(title: str, columns: list[Column], rows: list[list[Cell]], caption: str) -> Table:
    return Table(title, [Column("Period"), Column("Model"), *columns], rows, caption)


def _beta_table(against: dict[str, Capacity], periods: list[Period]) -> Table:
    columns = [Column(label, digits=3) for label in ("Target", *(each.label for each in against.values()))]
    rows = [
        [*name, period.target, *np.round(list(outcome.beta.values()), 3)] for name, period, outcome in _cases(periods)
    ]
    caption = (
        "β of the moment against each capacity. “Today” is the passage of one truck, beside the target for a year."
    )
    return _table("Reliability index", columns, rows, caption)


def _loss_table(plan: Plan, against: dict[str, Capacity], periods: list[Period]) -> Table:
    columns = [
        Column("Capacity"),
        *(Column(f"{100 * loss:g}% lost", digits=3) for loss in (0, *plan.case.capacity_losses)),
    ]
    rows = [
        [*name, each.label, outcome.beta[key], *outcome.beta_after_loss[key]]
        for key, each in against.items()
        if each.ultimate
        for name, _, outcome in _cases(periods)
    ]
    return _table(
        "Reliability index after a loss of capacity", columns, rows, "The loss holds through the whole period."
    )


def _code_table(plan: Plan, periods: list[Period]) -> Table:
    columns = [Column(f"{CODES[code].title}: live load exceeded", "%", 3) for code in plan.codes]
    columns += [Column(f"{CODES[code].title}: gain Δβ", digits=3) for code in plan.codes]
    rows = [
        [
            *name,
            *(round(each, 5) for each in outcome.exceedance.values()),
            *(outcome.beta[f"{code}_factored"] - outcome.beta[code] for code in plan.codes),
        ]
        for name, _, outcome in _cases(periods)
    ]
    caption = (
        "The chance that the live moment passes the code's characteristic one, and what the load factors add to β."
    )
    if "nbr" in plan.codes:
        caption += " NBR 8681 intends a chance of 25 to 35% in 50 years."
    return _table("Exceedance, and the gain from the load factors", columns, rows, caption)


def _moment_table(against: dict[str, Capacity], periods: list[Period]) -> Table:
    columns = [Column("Mean", "kN·m"), Column("Deviation", "kN·m", 3), Column("Best fit")]
    columns += [Column(f"λ: {each.label}", digits=2) for each in against.values()]
    rows = [
        [
            *name,
            *outcome.demand.moments,
            period.fits[0].distribution.name if outcome is period.drawn else None,
            *(outcome.demand.moments[0] / each.nominal for each in against.values()),
        ]
        for name, period, outcome in _cases(periods)
    ]
    return _table("The total moment", columns, rows, "λ is the mean moment over the nominal capacity.")


def _class_table(classes: list[ClassMoment], later: list[float]) -> Table:
    columns = [
        Column("Class"),
        Column("Events a day"),
        Column("Mean today", "kN·m"),
        Column("Deviation today", "kN·m", 3),
    ]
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
    return Table("Static moment of each class", columns, rows, "Without the lane load and the dynamic increment.")


def _time_chart(against: dict[str, Capacity], periods: list[Period]) -> Chart:
    later = [period for period in periods if period.years]
    years = [period.years for period in later]
    marks: list[Mark] = [Line(years, [period.target for period in later], "Target", "dotted", "red")]
    for color, (key, each) in enumerate(item for item in against.items() if item[1].ultimate):
        marks.append(Line(years, [period.governing.beta[key] for period in later], each.label, "marked", color))
        marks.append(Line(years, [period.by_share.beta[key] for period in later], style="dashed", color=color))
    caption = "Solid lines take all classes; dashed ones are Oliveira's model, with one class."
    return Chart("Reliability index against the period", Axis("Period", "years"), Axis("β"), marks, caption)


def _histograms(against: dict[str, Capacity], periods: list[Period]) -> Panels:
    charts = []
    for period in dict.fromkeys((0, len(periods) - 1)):
        edges, density = periods[period].histogram
        x, width, best = (edges[1:] + edges[:-1]) / 2, edges[1] - edges[0], periods[period].fits[0].distribution
        marks: list[Mark] = [Bars(x, density * width, color="light", width=width)]
        marks.append(Line(x, best.pdf(x) * width, "Best fit", color="black"))
        ultimate = [each for each in against.values() if each.ultimate]
        marks += [Rule("x", each.nominal, each.label, color) for color, each in enumerate(ultimate)]
        charts.append(
            Chart(
                f"{period_name(periods[period].years)}: {best.name}",
                Axis("Moment", "kN·m"),
                Axis("Share of samples", "%"),
                marks,
            )
        )
    model = "Of all classes" if periods[-1].drawn is periods[-1].all_classes else "In Oliveira's model"
    return Panels("Distribution of the total moment", charts, f"{model}, with the nominal capacities.")


def _ratio_chart(against: dict[str, Capacity], period: Period) -> Chart:
    """Eq. 22 to 24: a gamma variable of constant CoV turns the ratio λ into β."""
    marks: list[Mark] = []
    for color, ((_, model), _, outcome) in enumerate(_cases([period])):
        mean, std = outcome.demand.moments
        fixed = {key: mean / each.nominal for key, each in against.items() if not each.distribution.std}
        ratios = np.linspace(0.9 * min([0.6, *fixed.values()]), 1.1 * max([1.1, *fixed.values()]), 80)
        marks.append(
            Line(ratios, Gamma.from_moments(1, std / mean).to_normal(1 / ratios), f"Gamma, {model}", color=color)
        )
        marks.append(Line(list(fixed.values()), [outcome.beta[key] for key in fixed], style="points", color=color))
    caption = (
        "The curves take the moment as a gamma variable, against a capacity without scatter. The dots are the codes' "
        "moments, with the true distribution: where they lie below their curve, the gamma's tail is too light."
    )
    return Chart(
        f"β against the ratio λ, {period_name(period.years)}",
        Axis("λ, mean moment over capacity"),
        Axis("β"),
        marks,
        caption,
    )
