"""How reliable are a concrete girder's tendons, bars and stirrups in fatigue, under the site's traffic?

After Carneiro, Portela, Bittencourt and Beck (2021).
"""

from dataclasses import dataclass

from vbi.analysis.concrete_fatigue import GirderInFatigue, live_effects, worn_steels
from vbi.analysis.concrete_girders import EFFECTS
from vbi.analysis.girder_loads import Passage
from vbi.descriptions.concrete import section_facts, situation_facts, write_records
from vbi.execution.context import Context
from vbi.io.schema.girder_case import Situation
from vbi.results.result import Fact, Result
from vbi.studies.concrete_fatigue.case import Case
from vbi.studies.concrete_fatigue.report import result

__all__ = ["Case", "describe", "prepare", "run"]


@dataclass(frozen=True)
class Prepared:
    case: Case
    situation: Situation
    girder: GirderInFatigue


def prepare(case: Case) -> Prepared:
    case.exactly_one("traffic", "passages")
    situation, target = case.situate(EFFECTS), case.target
    member, load = situation.member, situation.traffic or [Passage(**dict(each)) for each in case.passages or ()]
    details = case.details(member.section, worn_steels(member, load))
    girder = GirderInFatigue(member, load, target.life, target.beta, details, case.scatter(), case.samples)
    case.set_aside_variables(member, girder.factors)
    case.set_aside_idle(live_effects(load))
    if case.traffic and situation.traffic:
        case.traffic.set_aside_idle(situation.traffic.site)
    return Prepared(case, situation, girder)


def describe(prepared: Prepared) -> list[Fact]:
    girder = prepared.girder
    return [
        *section_facts(prepared.case.section, girder.member),
        *situation_facts(prepared.situation),
        Fact("Assessed", ", ".join(girder.resistances)),
        Fact("Random variables", len(girder.variables)),
        Fact("Samples of the girder", girder.samples),
    ]


def run(prepared: Prepared, context: Context) -> Result:
    case = prepared.case
    write_records(case, prepared.situation, context)
    return result(case, prepared.situation, prepared.girder.solve(context.map, case.stresses, case.fit, case.seed))
