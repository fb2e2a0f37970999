"""What a crossing says: its answer, warnings, figures and tables."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from vbi.arrays import Floats
from vbi.descriptions.bridge import SHOWN_UNITS, bridge_assumptions, describe_output
from vbi.descriptions.bridge_charts import cross_section_charts, mode_charts
from vbi.descriptions.road import bump_warnings, road_facts
from vbi.descriptions.solver import history_end, solver_facts
from vbi.descriptions.vehicle import vehicle_assumptions
from vbi.dynamics.crossing import Crossing, CrossingPlan, Ride, amplitude_spectrum
from vbi.dynamics.settings import SHORT_APPROACH
from vbi.dynamics.trips import Trip, unmet_bumps
from vbi.ranks import reworded
from vbi.results.charts import Axis, Chart, Line, Mark, Panels, Rule, Shade, thinned
from vbi.results.display import q
from vbi.results.result import Block, Cell, Column, Fact, Section, Table
from vbi.structure.bridge import Bridge, Effect, Output
from vbi.studies.crossing.case import Trips

_MOST_PANELS = 8
_BODY_BAND = 25.0  # Hz, past the wheel hop
_LEAD_IN = 0.25  # s shown before the first wheel enters
_IMPACT = (
    "The impact factor is the dynamic peak divided by the static one, minus one. It is taken on the side of the larger "
    "static effect, and may be negative. On a lightly loaded girder it is large and means little."
)
_TIME = Axis("Time", "s")


@dataclass(frozen=True)
class Acceleration:
    """An acceleration history and its spectrum. `path` is its place among the stored arrays."""

    label: str
    path: str
    time: Floats
    history: Floats
    frequency: Floats
    amplitude: Floats
    band: float


def accelerations(plan: CrossingPlan, solved: Crossing) -> list[Acceleration]:
    """The deck's from the first wheel's entry, and each body's while its vehicle is on the bridge."""
    records = []
    loaded = slice(plan.event.approach_steps, None)
    for output, history in zip(plan.outputs, solved.dynamic, strict=True):
        if output.effect == "acceleration":
            band = plan.chosen.highest_frequency
            records.append((output.name, f"outputs/{output.name}", solved.time[loaded], history[loaded], band))
    for index, ride in enumerate(solved.rides):
        for body, history in enumerate(ride.body_accelerations):
            label, path = f"Vehicle {index + 1}, body {body + 1}", f"vehicles/{index}/bodies/{body}"
            records.append((label, path, ride.time[ride.span], history[ride.span], _BODY_BAND))
    return [
        Acceleration(label, path, time, history, *amplitude_spectrum(history, plan.chosen.time_step), band)
        for label, path, time, history, band in records
        if len(time) > 3
    ]


def answer(plan: CrossingPlan, solved: Crossing, index: int) -> str:
    output, (dynamic, static) = plan.outputs[index], solved.compared_peaks(index)
    unit = SHOWN_UNITS[output.effect]
    text = f"The {describe_output(output)} peaks at {q(dynamic, unit, 4)}"
    if static is not None:
        text += f", against a static {q(static, unit, 4)}. That is an impact factor of {solved.impact[index]:z.3f}"
    if abs(largest := solved.largest[index]) > abs(dynamic):
        text += f". On the other side it reaches {q(largest, unit, 4)}"
    return f"{text}."


def next_steps(trips: Trips, solved: Crossing, index: int) -> list[str]:
    steps, road = [], trips.road
    if solved.lifted and trips.crossing.chosen.lift_off:
        steps.append("A wheel lifts off the deck. Find the place in the tire forces below, and check the road there.")
    if not any(trip.vehicle.coordinates for trip in trips.by_name.values()):
        return ["Give the vehicles springs and the road its roughness. Constant forces leave out most of the impact."]
    if road.is_smooth:
        steps.append("Give the road its roughness before you use these peaks. A smooth road gives the least impact.")
    name = trips.crossing.outputs[index].name
    if road.spectrum:
        return [*steps, f'For a design value at "{name}", run the impact study, which crosses many random profiles.']
    return [*steps, f'Try other speeds with the impact study, since this one may not be the worst for "{name}".']


def peak_facts(output: Output, solved: Crossing, index: int) -> list[Fact]:
    (dynamic, static), name, unit = solved.compared_peaks(index), output.name, SHOWN_UNITS[output.effect]
    facts = [Fact(f"{name}: dynamic peak", dynamic, unit, chart=name)]
    if static is not None:
        facts.append(Fact(f"{name}: static peak", static, unit, chart=name))
        facts.append(Fact(f"{name}: impact", float(solved.impact[index]), digits=3, chart="Peak impact factor"))
    return facts


def assumptions(trips: Trips) -> list[Fact]:
    return [
        *bridge_assumptions(trips.bridge),
        *(fact for name, trip in trips.by_name.items() for fact in _trip_facts(name, trip)),
        *road_facts(trips.road),
        *solver_facts(trips.crossing.chosen),
    ]


def _trip_facts(name: str, trip: Trip) -> list[Fact]:
    heading = "forward" if trip.direction > 0 else "backward"
    path = f"{q(trip.speed, 'km/h')} {heading}, from x = {q(trip.start, 'm', 4)}, at y = {q(trip.y, 'm')}"
    return [*vehicle_assumptions(trip.vehicle, name), Fact(f"{name}: path", path)]


def warnings(trips: Trips, solved: Crossing) -> list[str]:
    found = [*trips.bridge.warnings(trips.crossing.outputs), *trips.road.notes, *trips.crossing.warnings]
    for (name, trip), ride in zip(trips.by_name.items(), solved.rides, strict=True):
        found += [reworded(warning, f"{name}: {warning}") for warning in trip.vehicle.warnings]
        if ride.lifted and not trips.crossing.chosen.lift_off:
            found.append(f"{name}: a tire pulls on the deck, which no real tire can. Remove solver.lift_off = false.")
        if trips.road.spectrum and trip.vehicle.coordinates and trip.approach_to(trips.bridge) < SHORT_APPROACH:
            found.append(
                f"{name} starts at rest on its springs within {q(SHORT_APPROACH, 'm')} of the bridge, so it arrives "
                "calmer than on a real road. Start it further back."
            )
    found += bump_warnings(unmet_bumps(trips.road, [trips.crossing.event]))
    if trips.road.spectrum and any(trip.vehicle.coordinates for trip in trips.by_name.values()):
        found.append("The road is one random profile, and another profile would give other peaks.")
    return found


def sections(trips: Trips, solved: Crossing, order: Sequence[int]) -> list[Section]:
    """`order` holds the outputs' indices, from the governing one."""
    bridge, plan, rides = trips.bridge, trips.crossing, zip(trips.by_name.items(), solved.rides, strict=True)
    wheels = [np.unique(trip.wheel_y).tolist() for trip in trips.by_name.values()]
    sprung = [(name, trip, ride) for (name, trip), ride in rides if trip.vehicle.coordinates]
    parts: dict[str, list[Block]] = {
        "Load effects": [_IMPACT, *_peak_tables(plan, solved, order), *_histories(plan, solved, order)],
        "Tire forces": [_tire_charts(bridge, sprung), _tire_table(sprung)] if sprung else [],
        "Accelerations": _acceleration_charts(plan, accelerations(plan, solved)),
        "The bridge": [*cross_section_charts(bridge, wheels, plan.outputs), mode_charts(bridge, plan.modes)],
    }
    return [Section(title, blocks) for title, blocks in parts.items() if blocks]


def _peak_tables(plan: CrossingPlan, solved: Crossing, order: Sequence[int]) -> list[Table]:
    """One for each effect, so that a column has one unit."""
    rows: dict[Effect, list[list[Cell]]] = {}
    peaks = np.column_stack([solved.static_max, solved.max, solved.static_min, solved.min, solved.impact]).tolist()
    for output, values in ((plan.outputs[index], peaks[index]) for index in order):
        rows.setdefault(output.effect, []).append([output.name, describe_output(output), *values])
    tables = []
    for effect, table in rows.items():
        peaks = [Column(label, SHOWN_UNITS[effect]) for label in ("Static max", "Max", "Static min", "Min")]
        columns = [Column("Output"), Column("Effect"), *peaks, Column("Impact", digits=3)]
        tables.append(Table(f"Peaks of {effect}", columns, table))
    return tables


def _histories(plan: CrossingPlan, solved: Crossing, order: Sequence[int]) -> list[Panels]:
    event = plan.event
    drawn = [i for i in order if plan.outputs[i].effect != "acceleration"]
    end = history_end(solved.time, solved.dynamic[drawn], event.enters, max(event.leaves))
    shown = slice(int(np.searchsorted(solved.time, event.enters - _LEAD_IN)), end)
    caption = "The rest of the free vibration is in results.h5." * (end < len(solved.time))
    loaded = Shade("x", max(event.enters, 0), max(event.leaves), "A wheel on the bridge")
    charts = [
        Chart(
            f"{output.name}: {describe_output(output)}",
            _TIME,
            Axis(output.effect.capitalize(), SHOWN_UNITS[output.effect]),
            [
                loaded,
                Line(*thinned(solved.time[shown], dynamic[shown]), "Dynamic", "thin", color=0),
                Line(*thinned(solved.time[shown], static[shown]), "Static", "dashed", color="black"),
            ],
        )
        for output, dynamic, static in ((plan.outputs[i], solved.dynamic[i], solved.static[i]) for i in drawn)
    ]
    return [
        Panels("Static and dynamic histories", charts[first : first + _MOST_PANELS], caption, 1 + (len(charts) > 2))
        for first in range(0, min(len(charts), 3 * _MOST_PANELS), _MOST_PANELS)
    ]


def _tire_charts(bridge: Bridge, rides: list[tuple[str, Trip, Ride]]) -> Panels:
    charts = []
    for name, trip, ride in rides[:_MOST_PANELS]:
        marks: list[Mark] = [Shade("x", 0, bridge.length, "The bridge")]
        for wheel, (axle, side) in enumerate(_wheel_names(trip)):
            x = trip.wheel_x[wheel] + trip.velocity * ride.time
            near = np.abs(x - bridge.length / 2) < 0.75 * bridge.length
            if side != "right":
                marks.append(Line(*thinned(x[near], ride.tire_forces[wheel, near]), f"Axle {axle}", "thin"))
        charts.append(Chart(name, Axis("The wheel's x", "m"), Axis("Tire force", "kN"), [*marks, Rule("y", 0)]))
    caption = "Where an axle has two wheels, the left one is drawn."
    return Panels("Tire forces along the road", charts, caption, columns=1 + (len(charts) > 2))


def _wheel_names(trip: Trip) -> list[tuple[int, str]]:
    """Each wheel's axle, from 1, and its side as the driver sees it."""
    axles = np.searchsorted(trip.vehicle.axle_x, trip.vehicle.wheel_x) + 1
    return [
        (int(axle), ("right", "single", "left")[int(np.sign(y)) + 1])
        for axle, y in zip(axles, trip.vehicle.wheel_y, strict=True)
    ]


def _tire_table(rides: list[tuple[str, Trip, Ride]]) -> Table:
    rows: list[list[Cell]] = [
        [name, *wheel, static, low, high]
        for name, trip, ride in rides
        for wheel, static, low, high in zip(
            _wheel_names(trip), trip.vehicle.wheel_loads, ride.force_min, ride.force_max, strict=True
        )
    ]
    forces = [Column(label, "kN") for label in ("Static", "Least", "Greatest")]
    columns = [Column("Vehicle"), Column("Axle"), Column("Wheel"), *forces]
    return Table("Tire forces on the bridge", columns, rows)


def _acceleration_charts(plan: CrossingPlan, records: list[Acceleration]) -> list[Block]:
    charts = []
    first = Rule("x", float(plan.modes.frequencies[0]), "The bridge's first frequency")
    for each in records[: _MOST_PANELS // 2]:
        band = each.frequency <= max(1.1 * each.band, 1.5 * first.value)
        history = Line(*thinned(each.time, each.history), style="thin", color=0)
        spectrum = Line(*thinned(each.frequency[band], each.amplitude[band]), style="thin", color=0)
        charts += [
            Chart(each.label, _TIME, Axis("Acceleration", "m/s²"), [history]),
            Chart(f"{each.label}: spectrum", Axis("Frequency", "Hz"), Axis("Amplitude", "m/s²"), [spectrum, first]),
        ]
    caption = "A body's acceleration is the vertical one at its center of mass, while the vehicle is on the bridge."
    if len(records) > len(charts) // 2:
        caption += f" These are the first {len(charts) // 2} of {len(records)}, which results.h5 holds."
    if any(output.effect == "acceleration" for output in plan.outputs):
        cutoff = q(plan.chosen.highest_frequency, "Hz")
        caption += f" The deck's acceleration includes the modes up to {cutoff}, and would grow with more of them."
    return [Panels("Accelerations and their spectra", charts, caption)] if charts else []
