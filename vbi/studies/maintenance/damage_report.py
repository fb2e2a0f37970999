"""What the report says of the damage of a passage, from a table or a simulation."""

from collections.abc import Iterator, Sequence

import numpy as np

from vbi.analysis.damage_simulation import CodeChecks, OneTruck, SiteTrucks
from vbi.analysis.passage_damage import PassageDamage
from vbi.arrays import Floats
from vbi.descriptions.bridge import SHOWN_UNITS, bridge_assumptions, bridge_facts, bridge_method
from vbi.descriptions.bridge_charts import cross_section_charts, mode_charts
from vbi.descriptions.concrete import bend_warnings, component_warnings
from vbi.descriptions.fatigue import damage_unit
from vbi.descriptions.fleet import fleet_assumptions, fleet_facts, fleet_warnings
from vbi.descriptions.road import bump_warnings
from vbi.descriptions.solver import SOLVER_METHOD, history_end, lift_off_warnings, solver_facts
from vbi.descriptions.traffic import traffic_assumptions, traffic_facts, traffic_warnings
from vbi.descriptions.vehicle import vehicle_assumptions, vehicle_facts
from vbi.fatigue.detail import Detail
from vbi.reliability.goodness import FitTest
from vbi.renewal.accrual import ClassDamage
from vbi.renewal.gauges import MOST_TO_TEST, StressCycles
from vbi.renewal.girders import HotSpot
from vbi.results.charts import Axis, Chart, Line, Mark, Rule
from vbi.results.display import q
from vbi.results.result import Block, Column, Fact, Section, Table
from vbi.road.spectrum import DENG_CLASSES
from vbi.studies.maintenance.case import Case, Maintenance, Source

_TITLE = "The damage of a passage"
_FALLS = "The table's damage falls as the road gets worse. Check that it runs from very good to very poor."
_SLOPE = (
    "A table does not tell where its cycles lie on the S-N curve, so its damage is taken to grow as the stress to the "
    "power {:.3g}, a cautious guess{}. Copy damage.exponent from the simulation's summary."
)
_CUTOFF = " that allows for fatigue.cutoff, which takes nothing off the table's damage"
_COUNTING = "The stress cycles of each crossing are counted exactly by the rainflow method, as a closed loop."
_CLASSES = " Each class is simulated at the geometric middle of its range of spectra."
_SITE_METHOD = (
    "The same traffic events cross each road, with several on each profile. The sample gives the ratio of dynamic to "
    "static damage. The mean damage of a truck on that road is this ratio times the exact static damage of all the "
    "traffic, per truck. Vehicles up to 3.5 t add their static damage, but do not count as passages."
)


def facts(case: Case, source: Source) -> list[Fact]:
    """What `vbi check` shows of it."""
    if isinstance(source, PassageDamage):
        found = assumptions(case, source, source)
    elif isinstance(source, SiteTrucks):
        found = [
            *bridge_facts(source.bridge),
            *traffic_facts(source.site),
            *fleet_facts(source.fleet, source.precision),
        ]
    else:
        label = "Crossings, to begin with" if source.ensemble.precision else "Crossings"
        crossings = Fact(label, sum(plan.crossings for plan in source.plans))
        found = [*bridge_facts(source.bridge), *vehicle_facts(source.vehicle), crossings]
    places = source.hot_spots if isinstance(source, PassageDamage) else source.gauges
    curves = ", ".join(f"{place.name} ({place.detail.curve.name})" for place in places if place.detail.curve)
    return [*found, Fact("Details", curves)]


def sections(source: Source, damage: PassageDamage, governing: str) -> list[Section]:
    if not isinstance(source, PassageDamage):
        return _simulation_sections(source, damage, governing)
    (spot,) = damage.hot_spots
    columns = [Column("Class"), Column("Mean", damage_unit(spot.detail), 3), Column("CoV", digits=3)]
    columns.append(Column("IRI at its middle", "m/km", 3))
    rows = list(zip(DENG_CLASSES, spot.damage.mean, spot.damage.cov, damage.maps[0].iris, strict=True))
    return [Section(_TITLE, [*_class_chart(spot.detail, spot.damage), Table("Damage per passage", columns, rows)])]


def _simulation_sections(trucks: OneTruck | SiteTrucks, damage: PassageDamage, governing: str) -> list[Section]:
    bridge, plan, cycles = trucks.bridge, trucks.plans[0], damage.cycles[governing]
    assert damage.lift_off_share is not None
    iris, blocks = trucks.roads.iris, list[Block]()
    if iris:
        blocks += _roughness_chart(damage, governing)
    elif isinstance(trucks, SiteTrucks):
        blocks += _class_chart(cycles.gauge.detail, damage[governing], cycles.static_damage)
    tables = _damage_tables(damage[governing], cycles, damage.lift_off_share, iris)
    if isinstance(trucks, OneTruck):
        wheels = [(trucks.ensemble.y + trucks.vehicle.wheel_y).tolist()]
        blocks += [_history(trucks, cycles), *_speed_chart(trucks, cycles), *tables]
        blocks += [] if iris else _fit_table(cycles.fits)
    else:
        half = trucks.site.traffic.track / 2
        wheels = [[y - half, y + half] for y in sorted(set(trucks.site.lane_y.values()))]
        blocks += tables
        if trucks.fleet.unsolved:
            columns = [Column("Record"), Column("Origin"), Column("Reason")]
            blocks.append(Table("Records that keep their static effect", columns, trucks.fleet.unsolved))
    drawings: list[Block] = [*cross_section_charts(bridge, wheels, plan.outputs)]
    drawings += [] if iris else [mode_charts(bridge, plan.modes)]
    return [*[Section("The bridge", drawings)] * bool(drawings), Section(_TITLE, blocks)]


def assumptions(case: Case, source: Source, damage: PassageDamage) -> list[Fact]:
    if isinstance(source, PassageDamage):
        return [Fact("Damage per passage", f"from {_origin(case)}")]
    if isinstance(source, OneTruck):
        profiles = next(iter(damage.cycles.values())).profiles
        shown = profiles if len(set(profiles)) > 1 else profiles[:1]
        own = [
            *vehicle_assumptions(source.vehicle),
            Fact("Speeds, equally likely", ", ".join(q(speed, "km/h") for speed in source.ensemble.speeds)),
            Fact("Profiles at each speed and road", ", ".join(map(str, shown))),
            Fact("Vehicle's center line, y", source.ensemble.y, "m"),
        ]
    else:
        own = [*traffic_assumptions(source.site), *fleet_assumptions(source.fleet, case.fleet)]
        own.append(Fact("Profiles on each road", int(source.fleet.profile.max()) + 1))
    return [*bridge_assumptions(source.bridge), *own, *solver_facts(source.plans[0].chosen)]


def _origin(case: Case) -> str:
    return case.damage.file.name if case.damage and case.damage.file else "the case"


def method(case: Case, source: Source) -> list[str]:
    if isinstance(source, PassageDamage):
        return []
    counting = _COUNTING + _CLASSES * (not case.on_field_basis)
    return [bridge_method(source.bridge), SOLVER_METHOD, counting, *[_SITE_METHOD] * isinstance(source, SiteTrucks)]


def warnings(job: Maintenance, damage: PassageDamage, checks: CodeChecks) -> list[str]:
    if isinstance(job.source, PassageDamage):
        return _table_warnings(job.case, damage.hot_spots[0], job.replaced)
    left_out = [f"AASHTO's fatigue checks are left out: {checks.left_out}."] if checks.left_out else []
    return [*_stress_warnings(job.case, damage), *left_out, *_simulation_warnings(job.source, damage)]


def _table_warnings(case: Case, spot: HotSpot, replaced: Sequence[str]) -> list[str]:
    found = [f"The column {key} of {_origin(case)} is not used: damage.{key} replaces it." for key in replaced]
    found += [_FALLS] * spot.damage.falls
    if case.guesses_exponent and (spot.detail.cutoff or not spot.detail.one_slope):
        own_cutoff = bool(case.fatigue and "cutoff" in case.fatigue.model_fields_set)
        found.append(_SLOPE.format(spot.damage.exponent, _CUTOFF * own_cutoff))
    return found


def _stress_warnings(case: Case, damage: PassageDamage) -> Iterator[str]:
    for name, cycles in damage.cycles.items():
        if part := damage.reinforcement.get(name):
            yield from component_warnings(part)
            yield from bend_warnings(part.name, getattr(case.reinforcement, part.name), f"reinforcement.{part.name}")
        largest = q(cycles.largest_range.max(), "MPa")
        if cycles.may_yield:
            yield (
                f"At {name} the stress range reaches {largest} on the worst road. The steel may yield, "
                "and neither the linear bridge nor the S-N curve then holds."
            )
        if not cycles.largest_range.any():
            yield (
                f"At {name} these trucks cause no stress range, and so no damage. Check the output's place. In "
                "concrete, heavier trucks could open a crack and change that."
            )
        elif cycles.under_cutoff:
            yield (
                f"At {name} no range passes the cut-off of {q(cycles.gauge.detail.cutoff, 'MPa')}; the largest is "
                f"{largest}. Heavier trucks, or an error in the stress, could change that."
            )


def _simulation_warnings(trucks: OneTruck | SiteTrucks, damage: PassageDamage) -> Iterator[str]:
    assert damage.lift_off_share is not None
    yield from damage.warnings
    yield from lift_off_warnings(
        trucks.plans[0].chosen, dict(zip(trucks.roads.names, damage.lift_off_share, strict=True))
    )
    if isinstance(trucks, SiteTrucks):
        yield from (*traffic_warnings(trucks.site), *fleet_warnings(trucks.fleet))
        return
    yield from bump_warnings(damage.unmet_bumps)


def _damage_tables(
    damage: ClassDamage, cycles: StressCycles, lifted: Floats, iris: Sequence[float] | None
) -> list[Table]:
    gauge, blank = cycles.gauge, [None] * len(lifted)
    road, names = (Column("IRI", "m/km", 3), iris) if iris else (Column("Class"), DENG_CLASSES)
    over_static = damage.mean / cycles.static_damage if cycles.static_damage else blank
    precision = blank if damage.precision is None else damage.precision
    above = blank if cycles.share_above_threshold is None else cycles.share_above_threshold
    columns = [road, Column("Mean", damage_unit(gauge.detail), 3), Column("± at 95%", "%", 2)]
    columns += [Column(label, digits=3) for label in ("CoV", "CoV of the profile", "Over the static damage")]
    rows = list(zip(names, damage.mean, precision, damage.cov, damage.profile_cov, over_static, strict=True))
    ranges = [road, Column("Mean of the largest range", "MPa", 3), Column("Largest range of all", "MPa", 3)]
    ranges += [Column("Equivalent cycles", digits=3), Column("Cycles above the threshold", "%", 2)]
    ranges.append(Column("Crossings with lift-off", "%", 2))
    values = cycles.mean_range, cycles.largest_range, cycles.equivalent_cycles, above, lifted
    caption = (
        "The equivalent cycles are how often a crossing's largest range would have to repeat to do all of its damage "
        "(Deng's Eq. 12)."
    )
    return [
        Table(f"Damage per passage at {gauge.name}", columns, rows),
        Table(f"Stress cycles at {gauge.name}", ranges, list(zip(names, *values, strict=True)), caption),
    ]


def _roughness_chart(damage: PassageDamage, governing: str) -> list[Chart]:
    damages, static = (
        next(each for each in damage.maps if each.spot.name == governing),
        damage.cycles[governing].static_damage,
    )
    means = damages.stress[0] ** damages.spot.damage.exponent
    labels = [f"A step of {q(step, 'mm', 2)}" if step else "Flush joints" for step in damages.steps]
    marks: list[Mark] = [
        Line(damages.iris, mean / static, label * (len(labels) > 1), "marked", rank)
        for rank, (mean, label) in enumerate(zip(means, labels, strict=True))
        if static
    ]
    axes = Axis("IRI", "m/km"), Axis("Damage, relative to a crawl", limits=(0.0, None))
    caption = f"This is the mean damage at {governing}. Speed adds damage even on a smooth road, and paving cannot "
    caption += "remove that part."
    return [Chart("Damage against roughness", *axes, [*marks, Rule("y", 1.0, "static")], caption)] if marks else []


def _class_chart(detail: Detail, damage: ClassDamage, static: float = 0.0) -> list[Chart]:
    mean, low, high, caption = damage.mean, None, None, ""
    if damage.precision is not None:
        half, caption = np.minimum(damage.precision, 0.95), "The points are means, with their 95% confidence intervals."
        low, high = _on_log_axis(mean * (1 - half)), _on_log_axis(mean * (1 + half))
    marks: list[Mark] = [Line(np.arange(len(mean)), _on_log_axis(mean), style="marked", low=low, high=high)]
    marks += [Rule("y", static, "static")] if static else []
    axes = Axis("Road class", ticks=DENG_CLASSES), _damage_axis(detail)
    return [Chart("Damage by road class", *axes, marks, caption)] if mean.any() else []


def _speed_chart(truck: OneTruck, cycles: StressCycles) -> list[Chart]:
    speeds, means = np.array(truck.ensemble.speeds), cycles.mean_by_speed
    order = np.argsort(speeds)
    marks: list[Mark] = [
        Line(speeds[order], _on_log_axis(means[rank, order]), name, "marked", rank)
        for rank, name in reversed(list(enumerate(_road_names(truck))))
    ]
    marks += [Rule("y", cycles.static_damage, "static")] if cycles.static_damage else []
    axes, caption = (
        (Axis("Speed", "km/h"), _damage_axis(cycles.gauge.detail)),
        f"This is the mean damage at {cycles.gauge.name}.",
    )
    return (
        [Chart(f"Damage by speed and road{'' if truck.roads.iris else ' class'}", *axes, marks, caption)]
        if means.any()
        else []
    )


def _road_names(truck: OneTruck) -> list[str]:
    return [f"IRI {q(iri, 'm/km', 2)}" for iri in truck.roads.iris or ()] or list(DENG_CLASSES)


def _history(truck: OneTruck, cycles: StressCycles) -> Chart:
    """A typical crossing at the middle speed."""
    speeds, index = truck.ensemble.speeds, cycles.gauge.output
    speed = int(np.argsort(speeds)[len(speeds) // 2])
    middle = len(names := _road_names(truck)) // 2
    crossing, output = truck.typical_crossing(cycles, middle, speed), truck.plans[0].outputs[index]
    entry = max(int(np.argmax(crossing.static[index] != 0)) - 1, 0)
    leaves = crossing.time[len(crossing.time) - 1 - int(np.argmax(crossing.static[index, ::-1] != 0))]
    shown = slice(entry, history_end(crossing.time, crossing.dynamic[index], crossing.time[entry], leaves))
    time = crossing.time[shown] - crossing.time[entry]
    marks = [
        Line(time, crossing.dynamic[index, shown], "Dynamic", "thin", 0),
        Line(time, crossing.static[index, shown], "Static", color="black"),
    ]
    road = f"a road of {names[middle]}" if truck.roads.iris else "an average road"
    caption = f"At {output.name}: a typical crossing at {q(speeds[speed], 'km/h')} on {road}."
    axis = Axis(output.effect.capitalize(), SHOWN_UNITS[output.effect])
    return Chart("One passage", Axis("Time from entering the bridge", "s"), axis, marks, caption)


def _fit_table(fits: Sequence[dict[str, FitTest]]) -> list[Table]:
    rows = [
        [name, *(cell for verdict in each.values() for cell in (verdict.statistic, verdict.passed))]
        for name, each in zip(DENG_CLASSES, fits, strict=True)
        if each
    ]
    columns = [Column("Class"), Column("Lognormal χ²", digits=3), Column("Lognormal passes")]
    columns += [Column("Normal χ²", digits=3), Column("Normal passes")]
    caption = (
        f"The test uses ten equally likely bins, at most the first {MOST_TO_TEST:,} crossings, and the paper's "
        "threshold of 23.21. Whatever its outcome, β takes a lognormal with the sample's mean and CoV. A large sample "
        "fails any fit."
    )
    return [Table("Chi-square test of the damage's distribution", columns, rows, caption)] if rows else []


def _damage_axis(detail: Detail) -> Axis:
    return Axis("Damage per passage" if detail.one_slope else "Miner damage per passage", damage_unit(detail), True)


def _on_log_axis(values: Floats) -> Floats:
    return np.where(values > 0, values, np.nan)
