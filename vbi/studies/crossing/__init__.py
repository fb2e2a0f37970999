"""What happens as these vehicles cross?"""

from typing import TYPE_CHECKING

from vbi.descriptions.bridge import bridge_facts, bridge_method, write_mesh
from vbi.descriptions.solver import SOLVER_METHOD, solver_facts
from vbi.descriptions.vehicle import vehicle_facts
from vbi.dynamics.crossing import solve_crossing
from vbi.execution.context import Context
from vbi.extras import on_first_use
from vbi.io.meshes.write import write_time_series
from vbi.results.result import Fact, Result
from vbi.structure.governing import ranked
from vbi.studies.crossing import report
from vbi.studies.crossing.case import Case, Trips, prepare
from vbi.studies.crossing.summary import arrays, summary

if TYPE_CHECKING:
    from vbi.studies.crossing.search import find_place

__all__ = ["Case", "describe", "find_place", "prepare", "run"]
__getattr__, __dir__ = on_first_use(__name__)


def describe(trips: Trips) -> list[Fact]:
    return [
        *bridge_facts(trips.bridge),
        *(fact for name, trip in trips.by_name.items() for fact in vehicle_facts(trip.vehicle, name)),
        Fact("Road", trips.road.name),
        *solver_facts(trips.crossing.chosen),
        Fact("Time steps", trips.crossing.steps),
    ]


def run(trips: Trips, context: Context) -> Result:
    plan, solved = trips.crossing, solve_crossing(trips.crossing)
    order = ranked(plan.outputs, solved.largest.tolist())
    write_mesh(context, plan.modes)
    if trips.animation and (path := context.path("deck.pvd")):
        shown = slice(plan.event.approach_steps, None)
        write_time_series(path, plan.modes, solved.time[shown], solved.modal[:, shown], trips.animation.frames)
    return Result(
        report.answer(plan, solved, order[0]),
        summary(trips, solved, order[0]),
        headline=[fact for index in order for fact in report.peak_facts(plan.outputs[index], solved, index)],
        sections=report.sections(trips, solved, order),
        assumptions=report.assumptions(trips),
        method=[bridge_method(trips.bridge), SOLVER_METHOD],
        warnings=report.warnings(trips, solved),
        arrays=arrays(plan, solved),
        next_steps=report.next_steps(trips, solved, order[0]),
    )
