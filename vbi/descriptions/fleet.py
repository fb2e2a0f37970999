"""What every study says of a site's trucks as sprung vehicles, and the models that it writes of them."""

from collections import Counter
from typing import Any

import tomli_w

from vbi.analysis.fleets import Fleet, FleetRun
from vbi.analysis.precision import Precision
from vbi.descriptions.road import bump_warnings
from vbi.execution.context import Context
from vbi.io.schema.fleet import FleetTable
from vbi.io.schema.vehicle import vehicle_table
from vbi.ranks import minor
from vbi.results.display import q
from vbi.results.result import Fact

_RANGE_UNITS = {
    "mass": "kg",
    "stiffness": "kN/m",
    "damping": "kN·s/m",
    "frequency": "Hz",
    "roll_radius": "m",
    "slip": "mm",
}


def fleet_facts(fleet: Fleet, precision: Precision | None) -> list[Fact]:
    return [Fact("Sprung crossings" + ", to begin with" * bool(precision), fleet.crossings * len(fleet.roads))]


def fleet_assumptions(fleet: Fleet, table: FleetTable) -> list[Fact]:
    suspensions = fleet.settings.suspensions
    ranges = suspensions.ranges
    sample = f"{len(fleet.solved):,} of {fleet.site.events:,}, by strata, with the heaviest"
    facts = [
        Fact("Events solved", sample if fleet.sampled else f"all {fleet.site.events:,}"),
        Fact("Trucks on air springs", suspensions.air_share, "%"),
        Fact("Steel springs", "with friction between the leaves" if suspensions.friction else "linear, no friction"),
    ]
    if suspensions.friction:
        del ranges["steel_damping"]
    if fleet.site is not fleet.with_cars:
        facts.append(Fact("Vehicles up to 3.5 t", "add their static effect, and count as no passage"))
    for name, (low, high) in ranges.items():
        unit = next((unit for ending, unit in _RANGE_UNITS.items() if name.endswith(ending)), "")
        origin = "given" if name in table.model_fields_set else "assumed"
        facts.append(Fact(f"Trucks: {name.replace('_', ' ')} ({origin})", f"{q(low, unit)} to {q(high, unit)}"))
    return facts


def fleet_warnings(fleet: Fleet) -> list[str]:
    found = [*(warning for plan in fleet.plans for warning in plan.warnings), *bump_warnings(fleet.unmet_bumps)]
    if cars := fleet.unwritten:
        found.append(
            minor(
                f"Record {cars[0]} weighs no more than 3.5 t, so it is neither sprung nor written.",
                f"record {cars[0]} is too light to be written",
            )
        )
    if fleet.unsolved:
        reasons = Counter(record.reason for record in fleet.unsolved)
        listed = "; ".join(f"{reason.lower()} ({count})" for reason, count in reasons.most_common(3))
        found.append(
            f"{len(fleet.unsolved)} of the records to be solved cannot cross as sprung vehicles, so their events "
            f"keep their static effect: {listed}. The first is {fleet.unsolved[0].origin}."
        )
    return list(dict.fromkeys(found))


def write_vehicles(fleet: Fleet, run: FleetRun, context: Context) -> dict[str, Any]:
    """Write each record that the case names as a model, and give what repeats its crossing, and its event's peaks."""
    written = {}
    for record, event in fleet.written.items():
        if not fleet.solved[event]:
            continue
        trucks = fleet.event(event).trucks
        row = trucks.number.tolist().index(record - 1)
        trip = fleet.plans[0].events[int(fleet.solved[:event].sum())].trips[row]
        source = f"Axle loads and spacings: {fleet.site.intake.origin(trucks, row)}. The rest is drawn at random."
        text = tomli_w.dumps({"title": f"Record {record}", "source": source} | vehicle_table(trip.vehicle))
        if path := context.path(f"record-{record}.toml"):
            path.write_text(text, encoding="utf-8")
        written[str(record)] = {
            "speed": trip.speed,
            "start": trip.start,
            "y": trip.y,
            "direction": "forward" if trip.direction > 0 else "backward",
            "profile": trip.profile,
            "event": trucks.number + 1,
            "outputs": {
                output.name: {"max": run.max[event, index], "min": run.min[event, index]}
                for index, output in enumerate(fleet.site.outputs)
            },
        }
    return written
