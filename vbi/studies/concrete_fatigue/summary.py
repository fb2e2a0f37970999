"""The summary and the arrays of `concrete-fatigue`."""

from typing import Any

from vbi.analysis.concrete_fatigue import ConcreteFatigue, FittedDamage, SteelFatigue
from vbi.analysis.girder_loads import GirderTraffic
from vbi.descriptions.concrete import section_summary
from vbi.descriptions.reliability import assessment_summary
from vbi.descriptions.traffic import traffic_summary
from vbi.results.result import Array


def summary(fatigue: ConcreteFatigue, traffic: GirderTraffic | None) -> dict[str, Any]:
    model, member = fatigue.model, fatigue.model.member
    return {
        "beta": fatigue.beta,
        "governing": fatigue.governing,
        "target_beta": fatigue.target_beta,
        "meets_target": fatigue.meets_target,
        **{name: _steel_summary(steel) for name, steel in fatigue.steels.items()},
        "section": section_summary(member),
        "opening_moment": member.opening_moment() if model.spectra.moment else None,
        "permanent": {effect: member.dead(effect) for effect in member.stages},
        "live": {e: {"min": s.reach[0], "max": s.reach[1]} for e, s in model.spectra.by_effect().items()},
        "traffic": traffic_summary(traffic.site) if traffic else None,
    }


def _steel_summary(steel: SteelFatigue) -> dict[str, Any]:
    found, direct = steel.chosen.found, steel.direct
    return {
        **_method_summary(steel.chosen),
        "beta": steel.beta,
        **(assessment_summary(found) if found else {}),
        **({m: _method_summary(each) for m, each in steel.by_method.items()} if len(steel.by_method) > 1 else {}),
        "direct": direct and {"beta": direct.beta, "beta_error": direct.error, "importance": direct.importance},
        "life": steel.life,
        "damage_per_year": steel.damage_per_year,
        "max_range": steel.largest_range,
    }


def _method_summary(reliability: FittedDamage) -> dict[str, Any]:
    fitted, limit = reliability.fitted, reliability.limit
    return {
        "beta": reliability.beta,
        "damage": {"mean": fitted.mean if fitted else 0.0, "std": fitted.std if fitted else 0.0},
        "miner_limit": {"mean": limit.mean, "std": limit.std},
    }


def arrays(fatigue: ConcreteFatigue) -> dict[str, Array]:
    arrays = {f"{steel.name}/damage": Array(steel.chosen.damages, "1") for steel in fatigue.steels.values()}
    for effect, spectrum in fatigue.model.spectra.by_effect().items():
        for end, values in zip(("low", "high"), spectrum.ends, strict=True):
            arrays[f"cycles/{effect}/{end}"] = Array(values, "N" if effect == "shear" else "N*m")
        arrays[f"cycles/{effect}/per_year"] = Array(spectrum.count, "1")
    return arrays
