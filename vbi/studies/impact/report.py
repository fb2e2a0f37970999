"""What an impact study says: its answer, warnings, figures and tables."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from vbi.analysis.impact_factors import CodeCheck, ImpactCrossings, ImpactFactors, Measure, OutputImpact, Statistic
from vbi.codes.impact import PROVISIONS
from vbi.descriptions.bridge import SHOWN_UNITS, bridge_assumptions
from vbi.descriptions.bridge_charts import cross_section_charts
from vbi.descriptions.fatigue import curve_facts
from vbi.descriptions.road import bump_warnings, road_facts, surface_facts
from vbi.descriptions.solver import lift_off_warnings, solver_facts
from vbi.descriptions.vehicle import vehicle_assumptions
from vbi.fatigue.detail import Detail
from vbi.ranks import minor
from vbi.reliability.intervals import Interval, Spread
from vbi.results.charts import Axis, Chart, Line, Mark, Rule
from vbi.results.display import q
from vbi.results.result import Cell, Column, Fact, Section, Table, Verdict
from vbi.road.surface import Road

METHOD = (
    "The peak factor is the dynamic peak divided by the static one, minus one. It is taken on the side of the larger "
    "static effect, and may be negative. The fatigue-equivalent factor is the increase in the static stress cycles "
    "that would do the same damage as the crossings do on average. Every speed counts equally.",
    "An allowance for peaks holds if the 95th percentile of the peak factor does not exceed it. An allowance for "
    "fatigue holds if the fatigue-equivalent factor does not exceed it. That is this study's test, and not a code's. "
    "A code calibrates its allowance together with its own load model and load factors. Heavier trucks, or several "
    "at once, have smaller factors.",
    "The IRI at which a factor reaches an allowance is interpolated linearly between random roads, and never "
    "extrapolated. The confidence intervals cover the sampling of the road profiles, but not errors in the models.",
)
_NAMES: dict[Measure, str] = {"peak": "Peak factor", "fatigue": "Fatigue-equivalent factor"}
_STATISTICS: dict[Statistic, str] = {"p95": "95th percentile", "mean": "Mean"}
_PURPOSES = {"peak": "peak", "fatigue": "fatigue", "joint": "deck joint"}
_SWEEP_CHARTS: dict[Measure, str] = {"peak": "Peak impact factor", "fatigue": "Fatigue-equivalent impact factor"}


def answer(impact: ImpactFactors) -> str:
    first, *others = leading(impact)
    sentences = [f'For "{impact.governing.output.name}", the {_verdict(impact, first)}.']
    sentences += [f"The {_verdict(impact, check)}." for check in others]
    return " ".join(sentences if others else [*sentences, _size(impact, first)])


def remarks(impact: ImpactFactors) -> list[str]:
    """The factors themselves, where the answer has no room for them."""
    checks = leading(impact)
    return [" ".join(_size(impact, check) for check in checks)] if len(checks) > 1 else []


def verdict(impact: ImpactFactors) -> Verdict:
    holds = all(all(check.holds) for check in leading(impact))
    return Verdict(holds, "The allowance holds at the governing output" if holds else "An allowance is exceeded")


def next_steps(impact: ImpactFactors) -> list[str]:
    if not impact.vehicle.coordinates:
        return ["Give a rough road before you rely on these factors, since roughness is the main cause of impact."]
    checks = sorted(leading(impact), key=lambda check: all(check.holds))
    flush = not any(each.road.bumps or each.road.profile for each in impact.governing.roads)
    joint = "Measure the step at the joint, and give it in road.bumps. None is assumed, and it can raise the factors."
    return [
        *(_step(impact, check) for check in checks),
        *[joint] * (flush and any(any(check.holds) for check in checks)),
    ]


def _step(impact: ImpactFactors, check: CodeCheck) -> str:
    purpose = "fatigue" if check.measure == "fatigue" else "strength"
    if check.iri:
        where = "" if all(road.on_curve for road in impact.governing.roads) else ", and the road free of bumps"
        limit = f"the IRI under {q(math.floor(10 * check.iri) / 10 or check.iri, 'm/km', 2)}"
        step = f"For {purpose}, keep {limit}{where}."
        instead = (
            f" Where the allowance fails, use the computed factor instead, which is up to {max(check.factors):.3f}."
        )
        return step + instead * (not all(check.holds))
    if not all(check.holds):
        futile = " A smoother pavement alone would not be enough." * (check.iri == 0)
        return (
            f"For {purpose}, use the computed factor of up to {max(check.factors):.3f} instead of the code's.{futile}"
        )
    if _reservations(impact, check):
        return f"For {purpose}, settle the warnings below before you rely on the code's allowance."
    return f"For {purpose}, keep the code's allowance. Check again if the speeds rise or the road gets rougher."


def leading(impact: ImpactFactors) -> list[CodeCheck]:
    """The first of the case's codes for peaks, and the first for fatigue."""
    first: dict[Measure, CodeCheck] = {}
    for check in impact.codes.values():
        first.setdefault(check.measure, check)
    return list(first.values())


def _verdict(impact: ImpactFactors, check: CodeCheck) -> str:
    good, bad = roads_in_words(impact, check.holds), roads_in_words(impact, [not holds for holds in check.holds])
    if good and bad:
        verdict = f"holds on {good}, but not on {bad}"
    elif len(check.holds) > 1:
        verdict = f"holds on {'each' if good else 'none'} of the {len(check.holds)} roads"
    else:
        verdict = f"holds on {good}" if good else f"does not hold on {bad}"
    return f"{check.allowance.provision.title} allowance of {check.allowance.value:.3g} {verdict}"


def _size(impact: ImpactFactors, check: CodeCheck) -> str:
    if check.measure == "fatigue":
        what = "The fatigue-equivalent factor"
    elif all(not road.peak.random and road.peak.p95 == road.peak.samples.max() for road in impact.governing.roads):
        what = "The largest impact factor"
    else:
        what = "The 95th percentile of the impact factor"
    values = check.factors
    size = f"is {values[0]:.3f}" if len(values) == 1 else f"runs from {min(values):.3f} to {max(values):.3f}"
    return f"{what} {size}{_limit(impact, check)}."


def _limit(impact: ImpactFactors, check: CodeCheck) -> str:
    if not impact.vehicle.coordinates:
        return ""  # moving forces say nothing of roughness
    roads = impact.governing.roads
    if check.iri == 0:
        rough = any(each.road.spectrum or each.road.profile for each in roads)
        return ", and exceeds the allowance even with no random roughness" if rough else ""
    where = "" if all(road.on_curve for road in roads) else " on a random road"
    if check.iri is not None:
        return f", and reaches the allowance{where} at an IRI of {q(check.iri, 'm/km', 2)}"
    roughest = impact.governing.curve.iri[-1]
    return f", and stays below the allowance{where} up to an IRI of {q(roughest, 'm/km', 2)}" if roughest else ""


def road_name(road: Road) -> str:
    """With the IRI of an automatic name in the report's units."""
    found = re.fullmatch(r"IRI (\d+(?:\.\d+)?) m/km( \(\d+\))?", road.name)
    if not found:
        return road.name
    return f"IRI {q(float(found[1]), 'm/km', len(found[1].replace('.', '').lstrip('0')))}{found[2] or ''}"


def roads_in_words(impact: ImpactFactors, chosen: Sequence[bool]) -> str:
    roads = [each.road for each, taken in zip(impact.governing.roads, chosen, strict=True) if taken]
    names = [road_name(road) for road in roads]
    if names == ["smooth"]:
        return "the smooth road" + " with its features" * bool(roads[0].bumps)
    if not names:
        return ""
    several, listed = len(names) > 1, " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))
    if all(name.startswith("IRI ") for name in names):
        return f"{'roads' if several else 'a road'} of IRI {listed.replace('IRI ', '')}"
    return f"road{'s' * several} {listed}"


def headline(crossings: ImpactCrossings, impact: ImpactFactors) -> list[Fact]:
    """A single road goes unnamed, so that a sweep of its roughness keeps the same labels."""
    facts, roads = [Fact("Governing output", impact.governing.output.name)], impact.governing.roads
    for road in roads:
        on = f", road {road_name(road.road)}" if len(roads) > 1 else ""
        facts += [
            Fact(f"Impact at the 95th percentile{on}", road.peak.p95, digits=3, chart=_SWEEP_CHARTS["peak"]),
            Fact(f"Mean impact{on}", road.peak.mean, digits=3, chart=_SWEEP_CHARTS["peak"]),
            Fact(f"Fatigue-equivalent impact{on}", road.fatigue.mean, digits=3, chart=_SWEEP_CHARTS["fatigue"]),
        ]
    for check in impact.codes.values():
        title, value = check.allowance.provision.title, check.allowance.value
        facts.append(Fact(title, value, digits=3, chart=_SWEEP_CHARTS[check.measure], limit=True))
    for check in leading(impact):
        label = f"IRI at which {check.allowance.provision.title} is reached"
        facts.append(Fact(label, check.iri, "m/km", 2, chart="IRI at which an allowance is reached"))
    return [*facts, Fact("Crossings", crossings.crossings + crossings.sweep_crossings)]


def ensemble_facts(crossings: ImpactCrossings) -> list[Fact]:
    return [
        Fact("Roads", ", ".join(road_name(road) for road in crossings.roads)),
        Fact("Speeds", ", ".join(q(speed, "km/h") for speed in crossings.ensemble.speeds)),
        Fact("Profiles for each speed and random road", max(crossings.profiles)),
        Fact("Crossings", crossings.crossings),
        Fact("Further crossings, for the curve against roughness", crossings.sweep_crossings),
    ]


def assumptions(crossings: ImpactCrossings, detail: Detail, name: str) -> list[Fact]:
    facts = [*bridge_assumptions(crossings.bridge), *vehicle_assumptions(crossings.vehicle, name)]
    if crossings.bridge.edges:
        facts.append(Fact("Vehicle's center line, y", crossings.y, "m"))
    facts += ensemble_facts(crossings)
    facts += surface_facts(max(filter(crossings.on_curve, crossings.ensemble.roads), key=lambda road: road.level))
    for road in crossings.roads:
        if not crossings.on_curve(road):
            facts += [replace(fact, label=f"{road_name(road)}: {fact.label}") for fact in road_facts(road)[1:]]
    return [*facts, *curve_facts(detail), *solver_facts(crossings.ensemble.chosen)]


def warnings(crossings: ImpactCrossings, impact: ImpactFactors) -> list[str]:
    found = [warning for check in leading(impact) for warning in _reservations(impact, check)]
    found += [f"{PROVISIONS[key].title} is left out. {reason}" for key, reason in impact.codes_left_out.items()]
    return list(dict.fromkeys([*found, *model_warnings(crossings, impact)]))


def model_warnings(crossings: ImpactCrossings, impact: ImpactFactors) -> list[str]:
    """Those that bear on the factors, whatever the verdict."""
    found = [
        minor(
            f'The static range of "{name}" lies below the cut-off, so its fatigue-equivalent factor is '
            f"taken on a slope of {crossings.curve.slope:g} with no cut-off.",
            "a stress range lies below the cut-off",
            when=each is not impact.governing,
        )
        for name, each in impact.outputs.items()
        if each.below_cutoff
    ]
    if not impact.vehicle.coordinates:
        found.append(
            "On a smooth road axle loads cross as constant forces, so these factors leave out roughness, their main "
            "cause. Give a road, and they ride on springs."
        )
    if not any(each.output.effect in ("stress", "moment") for each in impact.outputs.values()):
        found.append("No output is a stress or a moment, whose impact factors differ from those of other effects.")
    if impact.short_approach:
        found.append(
            f"The vehicle starts at rest on its springs {q(impact.solver.approach or 0.0, 'm')} before the bridge, so "
            "it arrives calmer than on a real road, and the factors read low. Lengthen ensemble.approach, or leave it "
            "out."
        )
    if heavier := impact.heavier_girder:
        output = impact.governing.output
        found.append(
            f"Girder {heavier.girder} has {heavier.ratio:.2f} times the static {output.effect} of girder "
            f"{output.girder}, on which the verdict rests. Add it as an output: a lightly loaded girder has a large "
            "factor that means little."
        )
    found += lift_off_warnings(impact.solver, {road_name(each.road): each.lifted for each in impact.governing.roads})
    return list(dict.fromkeys([*found, *impact.warnings, *bump_warnings(impact.unmet_bumps)]))


def _reservations(impact: ImpactFactors, check: CodeCheck) -> list[str]:
    """What a verdict hides: a close call, a coarse curve, a bad speed, another output that fails."""
    provision, found = check.allowance.provision, []
    title = provision.title
    if not provision.confirmed:
        found.append(f"The value of {title} is unconfirmed. Check it against the standard.")
    if any(check.unsettled):
        found.append(
            f"On {roads_in_words(impact, check.unsettled)}, the verdict on {title} is not clear of the sampling error. "
            "Raise ensemble.profiles to settle it."
        )
    if step := check.wide_step:
        found.append(
            f"The IRI at which {title} is reached is interpolated all the way from {q(step[0], 'm/km', 2)} "
            f"to {q(step[1], 'm/km', 2)}, and may be far out. Add roads between them."
        )
    found += [
        f"On {roads_in_words(impact, [road is each for road in impact.governing.roads])}, the {title} allowance "
        "holds over all the speeds together, but not at "
        f"{q(worst[0], 'km/h')} alone, where the factor is {worst[1]:.3f}."
        for each, worst in zip(impact.governing.roads, check.worst_speeds, strict=True)
        if worst
    ]
    return found + [
        f'{title} holds on {roads_in_words(impact, fails)} for the governing output, but not for "{name}".'
        for name, fails in impact.fails_elsewhere(provision.key).items()
        if any(fails)
    ]


def sections(crossings: ImpactCrossings, impact: ImpactFactors) -> list[Section]:
    wheels = (crossings.y + impact.vehicle.wheel_y).tolist()
    drawings = cross_section_charts(crossings.bridge, [wheels], crossings.ensemble.outputs)
    by_road = [_factor_table(impact, measure) for measure in _NAMES]
    by_speed = [
        _speed_chart(impact, "peak", "p95", "Peak factor, 95th percentile"),
        _speed_chart(impact, "peak", "mean", "Peak factor, mean"),
        _speed_chart(impact, "fatigue", "mean", "Fatigue-equivalent factor"),
    ]
    return [
        Section("Against roughness", [_roughness_chart(impact, measure) for measure in _NAMES]),
        Section("Against speed", by_speed),
        Section("The codes", [_code_table(impact.governing), *_source_tables(impact.governing)]),
        Section("Every output", [*drawings, _output_table(impact), *by_road, _speed_table(impact)]),
    ]


def code_lines(impact: ImpactFactors, measure: Measure) -> list[Rule]:
    chosen = [check.allowance for check in impact.codes.values() if check.measure == measure]
    return [
        Rule("y", allowance.value, allowance.provision.title, "gray" if rank else "red")
        for rank, allowance in enumerate(chosen)
    ]


def _roughness_chart(impact: ImpactFactors, measure: Measure) -> Chart:
    # The curve is drawn only as far as it matters: over the case's roads, and until its mean has passed every code.
    lines, curve, roads = code_lines(impact, measure), impact.governing.curve, impact.governing.roads
    passed = curve.values(measure, "mean")[0] > max((line.value for line in lines), default=np.inf)
    needless = passed & (curve.iri >= max(road.iri or 0.0 for road in roads) - 1e-9) & (curve.iri > 0)
    drawn = slice(np.argmax(needless) + 1 if needless.any() else None)
    marks: list[Mark] = []
    for color, (statistic, label) in enumerate(_STATISTICS.items()):
        value, low, high = curve.values(measure, statistic)[:, drawn]
        label = "Factor for the mean damage" if (measure, statistic) == ("fatigue", "mean") else label
        marks.append(Line(curve.iri[drawn], value, label, "marked", color, low, high))
    apart = [road for road in roads if road.iri is not None and not road.on_curve]
    for color, road in enumerate(apart, len(_STATISTICS)):
        factor = road.factor(measure)
        marks.append(Line(np.full(2, road.iri), [factor.mean, factor.p95], road_name(road.road), "points", color))
    caption = f'The factors are for "{impact.governing.output.name}", over all speeds, with 95% confidence intervals.'
    if curve.roads[-1].road.bumps:
        caption += " The IRI is that of the road without its features."
    axes = Axis("IRI", "m/km"), Axis(_NAMES[measure])
    return Chart(f"{_NAMES[measure]} against roughness", *axes, [*marks, *lines], caption)


def _speed_chart(impact: ImpactFactors, measure: Measure, statistic: Statistic, label: str) -> Chart:
    order = np.argsort(impact.speeds)
    marks: list[Mark] = []
    for color, road in enumerate(impact.governing.roads):
        rows = [each.bounded(statistic) for each in road.factor(measure).by_speed]
        value, low, high = np.array(rows, dtype=float)[order].T
        marks.append(
            Line(np.array(impact.speeds)[order], value, f"Road {road_name(road.road)}", "marked", color, low, high)
        )
    caption = f'The factors are for "{impact.governing.output.name}", with 95% confidence intervals.'
    marks += code_lines(impact, measure)
    return Chart(f"Against speed: {label.lower()}", Axis("Speed", "km/h"), Axis(label), marks, caption)


def _code_table(found: OutputImpact) -> Table:
    columns = [Column("Code"), Column("For"), Column("Allowance", digits=3)]
    columns += [Column(f"Exceeded on {road_name(each.road)}", "%", 2) for each in found.roads]
    columns += [Column("IRI at the mean", "m/km", 2), Column("IRI at the 95th percentile", "m/km", 2)]
    rows: list[list[Cell]] = [
        [
            check.allowance.provision.title,
            _PURPOSES[check.allowance.provision.kind],
            check.allowance.value,
            *(road.factor(check.measure).exceedance(check.allowance.value)[0] for road in found.roads),
            found.curve.reach(check.measure, "mean", check.allowance.value)[0],
            found.curve.reach(check.measure, "p95", check.allowance.value)[0],
        ]
        for check in found.codes.values()
    ]
    caption = (
        f'For "{found.output.name}": the share of crossings above each allowance, and the IRI of the random road on '
        "which the factor reaches it. An empty cell lies past the roughest one that was run, "
        f"{q(found.curve.iri[-1], 'm/km')}."
    )
    return Table("The codes beside the crossings", columns, rows, caption)


def _source_tables(found: OutputImpact) -> list[Table]:
    provisions = [(check.allowance.provision, check.allowance.basis) for check in found.codes.values()]
    sources = Table(
        "Sources",
        [Column(label) for label in ("Code", "Edition", "Clause", "Taken at", "Formula")],
        [
            [p.title, p.edition, p.clause, basis, "confirmed" if p.confirmed else "unconfirmed"]
            for p, basis in provisions
        ],
        "A confirmed formula has been seen in a public secondary source. Check the standard itself before you quote a "
        "clause.",
    )
    rows = [[PROVISIONS[key].title, reason] for key, reason in found.codes_left_out.items()]
    return [sources, Table("Codes left out", [Column("Code"), Column("Reason")], rows)] if rows else [sources]


def _output_table(impact: ImpactFactors) -> Table:
    rows = []
    for name, each in impact.outputs.items():
        static = q(each.static, SHOWN_UNITS[each.output.effect], 4)
        rows.append([name, each.output.effect, static, "governs" * (each is impact.governing)])
    caption = (
        "The output with the largest static stress governs, or else that with the largest moment. The factor of a "
        "lightly loaded girder means little."
    )
    return Table("Outputs", [Column(label) for label in ("Output", "Effect", "Static peak", "Verdict")], rows, caption)


def _interval(interval: Interval) -> str:
    low, high = ("?" if end is None else f"{end:.3f}" for end in interval)
    return "" if interval[0] == interval[1] else f"{low} to {high}"


def _cells(spread: Spread) -> list[Cell]:
    return [
        spread.mean, _interval(spread.mean_interval), spread.std, _interval(spread.std_interval),
        spread.p95, _interval(spread.p95_interval),
    ]  # fmt: skip


def _factor_table(impact: ImpactFactors, measure: Measure) -> Table:
    columns = [Column("Output"), Column("Road"), Column("IRI", "m/km", 3)]
    for label in ("Mean" if measure == "peak" else "For the mean damage", "Deviation", "95th percentile"):
        columns += [Column(label, digits=3), Column(f"{label}, interval")]
    rows = [
        [name, road_name(road.road), road.iri, *_cells(road.factor(measure)), road.lifted]
        for name, found in impact.outputs.items()
        for road in found.roads
    ]
    caption = "The factors are over all the speeds, with 95% confidence intervals."
    return Table(f"{_NAMES[measure]} by road", [*columns, Column("Wheel lifted", "%", 2)], rows, caption)


def _speed_table(impact: ImpactFactors) -> Table:
    labels = ("Mean", "Deviation", "95th percentile", "Fatigue-equivalent")
    columns = [Column("Output"), Column("Road"), Column("Speed", "km/h")]
    columns += [Column(label, digits=3) for label in labels]
    rows: list[list[Cell]] = [
        [name, road_name(road.road), speed, peak.mean, peak.std, peak.p95, fatigue.mean]
        for name, found in impact.outputs.items()
        for road in found.roads
        for speed, peak, fatigue in zip(impact.speeds, road.peak.by_speed, road.fatigue.by_speed, strict=True)
    ]
    return Table("Factors by speed", columns, rows, "The confidence intervals of these factors are in summary.json.")
