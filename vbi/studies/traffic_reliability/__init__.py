"""How reliable is this girder in bending, under today's traffic and that of the decades to come?"""

from vbi.analysis.traffic_reliability import GirderUnderTraffic
from vbi.descriptions.bridge import bridge_facts
from vbi.descriptions.traffic import write_traffic
from vbi.execution.context import Context
from vbi.results.result import Fact, Result
from vbi.studies.traffic_reliability.case import Case
from vbi.studies.traffic_reliability.report import load_facts, result

__all__ = ["Case", "describe", "prepare", "run"]


def prepare(case: Case) -> tuple[Case, GirderUnderTraffic]:
    return case, case.build()


def describe(prepared: tuple[Case, GirderUnderTraffic]) -> list[Fact]:
    girder = prepared[1]
    return [*(bridge_facts(girder.surface.bridge) if girder.surface else []), *load_facts(girder)]


def run(prepared: tuple[Case, GirderUnderTraffic], context: Context) -> Result:
    case, girder = prepared
    if case.traffic and girder.site:
        write_traffic(case.traffic, girder.site, context)
    loading = case.lane_moment, case.uncertainty.build()
    found = girder.solve(
        context.map, *loading, case.annual_target_beta, case.capacity_losses, case.draw, case.samples, case.tail
    )
    return result(case, found)
