"""What does recorded or generated traffic do to the bridge?"""

from typing import TYPE_CHECKING

from vbi.analysis.traffic_effects import TrafficLoading
from vbi.descriptions.bridge import bridge_facts
from vbi.descriptions.fleet import fleet_facts, write_vehicles
from vbi.descriptions.precision import with_precision
from vbi.descriptions.traffic import traffic_facts, write_traffic
from vbi.execution.context import Context
from vbi.extras import on_first_use
from vbi.results.result import Fact, Result
from vbi.studies.traffic import report
from vbi.studies.traffic.case import Case
from vbi.studies.traffic.census_report import census_section
from vbi.studies.traffic.summary import arrays, summary

if TYPE_CHECKING:
    from vbi.studies.traffic.search import find_place

__all__ = ["Case", "describe", "find_place", "prepare", "run"]
__getattr__, __dir__ = on_first_use(__name__)


def prepare(case: Case) -> tuple[Case, TrafficLoading]:
    return case, case.build()


def describe(prepared: tuple[Case, TrafficLoading]) -> list[Fact]:
    site, fleet = prepared[1].site, prepared[1].fleet
    return [
        *bridge_facts(site.bridge),
        *traffic_facts(site),
        *(fleet_facts(fleet, prepared[1].precision) if fleet else []),
    ]


def run(prepared: tuple[Case, TrafficLoading], context: Context) -> Result:
    case, loading = prepared
    effects = loading.solve(context.map)
    write_traffic(case.traffic, effects.site, context)
    written = write_vehicles(factors.fleet, factors.run, context) if (factors := effects.factors) else {}
    found = summary(effects, written)
    result = Result(
        answer=report.answer(effects),
        summary=found,
        headline=report.headline(effects),
        sections=[*report.sections(effects), census_section(effects.site.intake, found["traffic"])],
        assumptions=report.assumptions(case, loading, effects),
        method=report.method(effects),
        warnings=report.warnings(effects),
        arrays=arrays(effects),
        next_steps=report.next_steps(effects),
        remarks=report.remarks(effects),
        figure_title=report.figure_title(effects),
    )
    if not (factors and loading.precision):
        return result
    return with_precision(result, loading.precision, factors.precision, "damage", factors.fleet)
