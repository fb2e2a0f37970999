"""What an impact study adds when several vehicles cross. The rest of its report is on the one that governs."""

from collections.abc import Mapping
from dataclasses import replace

from vbi.analysis.governing_vehicle import VehicleImpacts
from vbi.analysis.impact_factors import ImpactCrossings
from vbi.descriptions.bridge import SHOWN_UNITS
from vbi.descriptions.vehicle import vehicle_assumptions
from vbi.ranks import reworded
from vbi.results.charts import Axis, Bars, Chart, Mark
from vbi.results.display import q
from vbi.results.result import Array, Cell, Column, Fact, Result, Section, Table
from vbi.studies.impact import report
from vbi.studies.impact.summary import arrays, vehicles_summary

_METHOD = (
    "Each vehicle crosses alone, on the same profiles. The one that governs has the largest dynamic effect: its static "
    "peak times one plus the 95th percentile of its peak factor, on the worst of the case's roads."
)


def with_vehicles(result: Result, crossings: Mapping[str, ImpactCrossings], found: VehicleImpacts) -> Result:
    """`result` is the governing vehicle's."""
    total = sum(each.crossings + each.sweep_crossings for each in crossings.values())
    headline = [replace(fact, value=total) if fact.label == "Crossings" else fact for fact in result.headline]
    others = [name for name in crossings if name != found.governing]
    unit = SHOWN_UNITS[found.by_name[found.governing].governing.output.effect]
    stored: dict[str, Array] = {
        f"vehicles/{number}/{path}": array
        for number, impact in enumerate(found.by_name.values(), 1)
        for path, array in arrays(impact).items()
    }
    return replace(
        result,
        answer=f"{_answer(found, unit)} {result.answer}",
        remarks=[*result.remarks, *[f'The verdicts and factors are for "{found.governing}".'] * bool(others)],
        summary=result.summary | vehicles_summary(crossings, found),
        headline=[Fact("Governing vehicle", found.governing), *headline],
        sections=[Section("The vehicles", [*_charts(found, unit), _table(found, unit)]), *result.sections],
        assumptions=[
            *result.assumptions,
            *(fact for name in others for fact in vehicle_assumptions(crossings[name].vehicle, name)),
        ],
        method=[_METHOD, *result.method],
        warnings=[*result.warnings, *_warnings(result, crossings, found)],
        arrays={**result.arrays, **stored},
    )


def _answer(found: VehicleImpacts, unit: str) -> str:
    name, liveliest = found.governing, found.liveliest
    effect, size = found.by_name[name].governing.output.effect, q(found.largest_effect(name), unit, 3)
    if len(found.by_name) == 1:
        return f'The one vehicle, "{name}", has a dynamic {effect} of {size}.'
    answer = f'Of the {len(found.by_name)} vehicles, "{name}" governs, with a dynamic {effect} of {size}'
    if liveliest != name:
        answer += (
            f'; "{liveliest}" has the largest impact factor, {found.largest_factor(liveliest):.3f}, but less {effect}'
        )
    return f"{answer}."


def _warnings(result: Result, crossings: Mapping[str, ImpactCrossings], found: VehicleImpacts) -> list[str]:
    impact = found.by_name[found.governing]
    verdicts = [
        f"{check.allowance.provision.title} holds on {report.roads_in_words(impact, fails)} for the governing vehicle, "
        f'but not for "{name}".'
        for check in report.leading(impact)
        for name, fails in found.fails_for_others(check.allowance.provision.key).items()
        if any(fails)
    ]
    return verdicts + [
        reworded(warning, f'For "{name}": {warning}')
        for name, each in found.by_name.items()
        for warning in report.model_warnings(crossings[name], each)
        if warning not in result.warnings
    ]


def _charts(found: VehicleImpacts, unit: str) -> list[Chart]:
    impact = found.by_name[found.governing]
    roads, effect = impact.governing.roads, impact.governing.output.effect
    places, axis = list(range(len(roads))), Axis("Road", ticks=[report.road_name(each.road) for each in roads])
    effects: list[Mark] = []
    factors: list[Mark] = []
    for color, (name, each) in enumerate(found.by_name.items()):
        effects.append(Bars(places, [abs(value) for value in found.effects(name)], name, color))
        factors.append(Bars(places, [road.peak.p95 for road in each.governing.roads], name, color))
    caption = "The 95th percentile over all the speeds, at each vehicle's governing output."
    factors += report.code_lines(impact, "peak")[:1]
    return [
        Chart(f"Dynamic {effect} by vehicle", axis, Axis(f"Dynamic {effect}", unit), effects, caption),
        Chart("Peak factor by vehicle", axis, Axis("Peak factor"), factors, caption),
    ]


def _table(found: VehicleImpacts, unit: str) -> Table:
    columns = [Column("Road"), Column("Vehicle"), Column("Output"), Column("Static peak", unit, 3)]
    columns += [Column(label, digits=3) for label in ("Mean factor", "95th percentile", "Fatigue-equivalent")]
    rows: list[list[Cell]] = []
    for index, governing in enumerate(found.governing_by_road):
        for name, impact in found.by_name.items():
            at, road = impact.governing, impact.governing.roads[index]
            factors = road.peak.mean, road.peak.p95, road.fatigue.mean
            verdict = found.effects(name)[index], "governs" * (name == governing)
            rows.append([report.road_name(road.road), name, at.output.name, at.static, *factors, *verdict])
    caption = "The dynamic peak is that of the 95th percentile. A light vehicle's large factor may mean little."
    return Table("Vehicles by road", [*columns, Column("Dynamic peak", unit, 3), Column("Verdict")], rows, caption)
