"""How large is the dynamic allowance, beside the codes' values?"""

from typing import TYPE_CHECKING

from vbi.analysis.governing_vehicle import VehicleImpacts
from vbi.descriptions.bridge import bridge_facts, bridge_method
from vbi.descriptions.solver import SOLVER_METHOD, solver_facts
from vbi.descriptions.vehicle import vehicle_facts
from vbi.execution.context import Context
from vbi.extras import on_first_use
from vbi.results.result import Fact, Result
from vbi.studies.impact import report
from vbi.studies.impact.case import Case, Job, prepare
from vbi.studies.impact.summary import arrays, summary
from vbi.studies.impact.vehicles_report import with_vehicles

if TYPE_CHECKING:
    from vbi.studies.impact.search import find_place

__all__ = ["Case", "describe", "find_place", "prepare", "run"]
__getattr__, __dir__ = on_first_use(__name__)


def describe(job: Job) -> list[Fact]:
    crossings = max(job.by_vehicle.values(), key=lambda each: each.sweep_crossings)
    return [
        *bridge_facts(crossings.bridge),
        *(fact for name, each in job.by_vehicle.items() for fact in vehicle_facts(each.vehicle, name)),
        *report.ensemble_facts(crossings),
        *([Fact("Vehicles, each with those crossings", len(job.by_vehicle))] if job.listed else []),
        *solver_facts(crossings.ensemble.chosen),
    ]


def run(job: Job, context: Context) -> Result:
    found = VehicleImpacts({name: each.solve(context.map) for name, each in job.by_vehicle.items()})
    crossings, impact = job.by_vehicle[found.governing], found.by_name[found.governing]
    result = Result(
        report.answer(impact),
        summary(crossings, impact),
        headline=report.headline(crossings, impact),
        sections=report.sections(crossings, impact),
        assumptions=report.assumptions(crossings, job.detail, found.governing),
        method=[*report.METHOD, bridge_method(crossings.bridge), SOLVER_METHOD],
        warnings=report.warnings(crossings, impact),
        arrays=arrays(impact),
        next_steps=report.next_steps(impact),
        remarks=report.remarks(impact),
        verdict=report.verdict(impact),
    )
    return with_vehicles(result, job.by_vehicle, found) if job.listed else result
