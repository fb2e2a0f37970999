"""`summary.json` and the arrays: of the paper's basis, and of a simulation on either. Years count from the opening.

`interval.years` and `policies` repeat the paper's method. All else follows the answer.
"""

from typing import Any

from vbi.analysis.damage_simulation import CodeChecks, OneTruck, SiteTrucks
from vbi.analysis.passage_damage import PassageDamage
from vbi.analysis.renewals import Outcome, Renewals
from vbi.analysis.repaving import Repaving
from vbi.descriptions.bridge import bridge_summary
from vbi.descriptions.fatigue import aashto_summary, damage_unit
from vbi.descriptions.reliability import assessment_summary, finite
from vbi.descriptions.solver import solver_summary
from vbi.descriptions.traffic import traffic_summary
from vbi.descriptions.vehicle import vehicle_summary
from vbi.renewal.costs import PARTS, Choice, LifeCycleCost
from vbi.renewal.girders import HotSpot
from vbi.results.result import Array
from vbi.road.iri import iri_of_level
from vbi.road.spectrum import DENG_CLASS_ENDS
from vbi.studies.maintenance.case import Case, Source

_CYCLES = "mean_range", "largest_range", "equivalent_cycles", "share_above_threshold", "static_damage", "static_range"


def summary(case: Case, damage: PassageDamage, plan: Renewals, checks: CodeChecks) -> dict[str, Any]:
    damages = {spot.name: _damage(damage, spot) for spot in damage.hot_spots}
    found: dict[str, Any] = {
        "basis": "paper",
        "governing": plan.governing,
        "target": {"beta": plan.target, "life": plan.service.life},
        "interval": _interval(plan),
        "reliability": plan.assessment and assessment_summary(plan.assessment),
        "policies": {
            name.replace(" ", "_"): outcome and _outcome(outcome)
            for name, outcome in (plan.by_form or plan).policies.items()
        },
        "pavement": _pavement(plan),
        "variants": {
            key: {
                name: {"years": each.interval.years, "beta_at_life": each.beta and finite(each.beta)}
                for name, each in options.items()
            }
            for key, options in plan.variants.items()
        },
    }
    if case.existing:
        found["existing"] = _existing(case, plan)
    if plan.owners:
        found["owner"] = {key: _owner(plan, outcome) for key, outcome in plan.owners.items()}
    if plan.life_cycle:
        found["optimum"] = _optimum(plan, plan.life_cycle)
    return found | by_detail(plan, damages, checks) | {"crossings": damage.crossings}


def by_detail(plan: Renewals | Repaving, damages: dict[str, Any], checks: CodeChecks) -> dict[str, Any]:
    outputs = {
        name: {
            "beta_at_life": finite(beta),
            "years_to_target": plan.years_by_detail[name],
            "damage": damages[name],
            "aashto": aashto_summary(checks.by_detail[name]) if name in checks.by_detail else None,
        }
        for name, beta in plan.beta_by_detail.items()
    }
    return {"damage": damages[plan.governing], "outputs": outputs}


def _damage(damage: PassageDamage, spot: HotSpot) -> dict[str, Any]:
    found = {key: getattr(spot.damage, key) for key in ("mean", "cov", "profile_cov", "exponent", "precision")}
    if cycles := damage.cycles.get(spot.name):
        found |= {key: getattr(cycles, key) for key in _CYCLES}
    if cycles and not damage.fleet:
        fits, families = cycles.fits, ("lognormal", "normal")
        found["mean_by_speed"] = cycles.mean_by_speed
        found["chi_square"] = {name: [each[name].statistic if each else None for each in fits] for name in families}
    return {"unit": damage_unit(spot.detail) or "Miner", **found}


def simulation_summary(source: Source, damage: PassageDamage, written: dict[str, Any]) -> dict[str, Any]:
    """`written` names the files of a site's vehicles."""
    if isinstance(source, PassageDamage):
        return {}
    if isinstance(source, SiteTrucks):
        fleet = {"events": len(source.fleet.solved), "unsolved": len(source.fleet.unsolved), "written": written}
        found = {"traffic": traffic_summary(source.site), "fleet": fleet}
    else:
        ensemble = {"speeds": source.ensemble.speeds, "profiles": next(iter(damage.cycles.values())).profiles}
        found = {"ensemble": ensemble, "vehicle": vehicle_summary(source.vehicle)}
    return found | {
        "bridge": bridge_summary(source.bridge, source.plans[0].modes),
        "solver": {**solver_summary(source.plans[0].chosen), "lift_off_share": damage.lift_off_share},
    }


def _interval(plan: Renewals) -> dict[str, Any]:
    interval, (worst, years) = plan.interval, plan.worst_class
    low, high = (bound.years for bound in plan.bounds) if plan.bounds else (None, None)
    return {
        "years": (plan.by_form or plan).interval.years,
        "limited_by": interval.limit,
        "best_years": None if interval.safe else interval.best_years,
        "years_by_sampling": interval.years,
        "low": low,
        "high": high,
        "beta_at_life": finite(plan.beta),
        "beta_margin": plan.beta_margin,
        "years_to_target": plan.recommended.year_of_target,
        "renewals": len(plan.recommended.renewal_years),
        "renewal_years": plan.recommended.renewal_years,
        "worst_class": worst,
        "years_in_worst_class": years,
        "highest_iri": plan.recommended.highest_iri,
        "years_by_class": plan.years_by_class,
    }


def _outcome(outcome: Outcome) -> dict[str, Any]:
    return {
        "beta_at_life": finite(outcome.beta_at_life),
        "renewals": len(outcome.renewal_years),
        "years_to_target": outcome.year_of_target,
        "renewals_to_target": outcome.renewals_to_target,
    }


def _pavement(plan: Renewals) -> dict[str, Any]:
    service, pavement = plan.service, plan.service.pavement
    return {
        "class_end_years": [finite(years) for years in service.class_ends(service.age)],
        "class_end_iri": iri_of_level(DENG_CLASS_ENDS),
        "class_trucks": [finite(trucks) for trucks in service.class_trucks],
        "trucks_per_year": service.trucks_per_year,
        **{key: getattr(pavement, key, None) for key in ("conversion", "esals_per_year", "initial_iri", "pace")},
    }


def _existing(case: Case, plan: Renewals) -> dict[str, Any]:
    service, year, opened = plan.service, plan.next_renewal, case.opened
    return {
        "age": service.age,
        "iri": service.iri(service.last_laid, service.age),
        "beta": finite(plan.beta_today),
        "remaining_life": plan.remaining_life,
        "next_renewal": year,
        "years_to_next_renewal": None if year is None else year - service.age,
        "next_renewal_calendar_year": opened + year if opened and year is not None else None,
    }


def _owner(plan: Renewals, outcome: Outcome) -> dict[str, Any]:
    return {
        **_outcome(outcome),
        "within_classes": outcome.within_classes,
        "safe": outcome.safe,
        "within_iri_limit": outcome.within_iri_limit,
        "cost": plan.life_cycle and float(plan.life_cycle.parts(outcome.schedule).sum()),
    }


def _optimum(plan: Renewals, life_cycle: LifeCycleCost) -> dict[str, Any]:
    best, service = plan.cheapest, plan.service
    if best is None:
        return dict.fromkeys(("kind", "years", "cost"))

    def brief(choice: Choice | None, setting: str = "years") -> dict[str, float] | None:
        return {setting: choice.setting, "cost": choice.cost} if choice else None

    return {
        "kind": best.kind,
        "years": best.years,
        "cost": best.cost,
        "parts": dict(zip(PARTS, life_cycle.parts(best.schedule), strict=True)),
        "beta_at_life": finite(plan.girders.beta([best.schedule])[0]),
        "highest_iri": float(iri_of_level(service.roughest([best.schedule])[0])),
        "renewal_years": service.to_come(best.schedule),
        "saving": plan.saving,
        "interval": brief(life_cycle.interval),
        "trigger": brief(life_cycle.trigger, "iri"),
        "sensitivity": [
            {"input": each.input, "lowered": brief(each.lowered), "raised": brief(each.raised)}
            for each in life_cycle.sensitivities
        ],
    }


def simulation_arrays(source: Source, damage: PassageDamage) -> dict[str, Array]:
    if isinstance(source, PassageDamage):
        return {}
    stored = {}
    if isinstance(source, OneTruck):
        stored["speeds"] = Array(source.ensemble.speeds, "m/s")
    else:
        stored["events/weight"] = Array(source.fleet.sample.weights, "1")
    for name, cycles in damage.cycles.items():
        for road, values, ranges in zip(source.roads.names, cycles.damage, cycles.ranges, strict=True):
            path = f"outputs/{name}/{road.replace(' ', '_')}"
            stored[f"{path}/damage"] = Array(values, damage_unit(cycles.gauge.detail) or "1")
            if isinstance(source, OneTruck):
                stored[f"{path}/largest_range"] = Array(ranges, "Pa")
    return stored


def arrays(plan: Renewals) -> dict[str, Array]:
    time, histories = plan.histories
    stored = {"time/years": Array(time, "year")}
    stored |= {f"time/beta/{name.replace(' ', '_')}": Array(beta, "1") for name, beta in histories.items()}
    stored["intervals/years"] = Array(plan.scan.intervals, "year")
    stored["intervals/beta_at_life"] = Array(plan.scan.beta, "1")
    if plan.life_cycle:
        stored["intervals/cost"] = Array(plan.life_cycle.curve(plan.scan.intervals).sum(axis=1), "1")
    return stored
