"""How reliable are a concrete girder's tendons, bars and stirrups in fatigue, under the site's traffic?

After Carneiro, Portela, Bittencourt and Beck (2021).
"""

from vbi.execution.context import Context
from vbi.results.result import Result
from vbi.studies.concrete_fatigue.assessment import assess_steel
from vbi.studies.concrete_fatigue.case import Case, Plan, describe, prepare
from vbi.studies.concrete_fatigue.damage import DamageModel
from vbi.studies.concrete_fatigue.report import result
from vbi.studies.concrete_fatigue.spectra import yearly_spectra

__all__ = ["Case", "describe", "prepare", "run"]


def run(plan: Plan, context: Context) -> Result:
    model = DamageModel(plan.situation.member, yearly_spectra(plan, context))
    return result(plan, model, assess_steel(plan, model, context))
