"""What are the influence lines and the design load effects?"""

from typing import TYPE_CHECKING

from vbi.analysis.envelopes import LoadedSections
from vbi.descriptions.bridge import bridge_facts, bridge_method, distribution_facts
from vbi.execution.context import Context
from vbi.extras import on_first_use
from vbi.results.result import Fact, Result
from vbi.studies.envelope import report
from vbi.studies.envelope.case import Case, prepare
from vbi.studies.envelope.summary import arrays, summary

if TYPE_CHECKING:
    from vbi.studies.envelope.search import find_place

__all__ = ["Case", "describe", "find_place", "prepare", "run"]
__getattr__, __dir__ = on_first_use(__name__)


def describe(loaded: LoadedSections) -> list[Fact]:
    trains = [(load, train) for load in loaded.loads.values() for train in load.trains]
    return [
        *bridge_facts(loaded.bridge),
        *(fact for surface in loaded.surfaces for fact in distribution_facts(surface)),
        *(Fact(f"{load.name}: {train.name}", report.axle_loads(load, train)) for load, train in trains),
        Fact("Sections to load", len(loaded.surfaces) + sum(map(len, loaded.stations))),
    ]


def run(loaded: LoadedSections, context: Context) -> Result:
    found = loaded.solve(context.track)
    return Result(
        report.answer(found),
        summary(found),
        headline=report.headline(found),
        sections=report.sections(loaded.bridge, found),
        assumptions=report.assumptions(loaded),
        method=[bridge_method(loaded.bridge), *report.METHOD],
        warnings=report.warnings(found),
        arrays=arrays(found),
        next_steps=report.next_steps(found),
    )
