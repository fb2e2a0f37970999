"""The search for the place that the traffic damages most or, without a detail, loads most."""

from collections.abc import Sequence
from dataclasses import replace

from vbi.analysis.place_measures import static_damage, static_peak
from vbi.analysis.sites import site_at
from vbi.analysis.traffic_effects import OutputEffects, TrafficLoading
from vbi.analysis.worst_places import LEADING, Measure, find_worst
from vbi.descriptions.fatigue_places import with_aashto_places
from vbi.descriptions.places import Finding, Trial
from vbi.execution.context import Context
from vbi.io.schema.precision import PrecisionTable
from vbi.structure.bridge import Output
from vbi.structure.stations import Search
from vbi.studies.traffic.case import Case


def find_place(prepared: tuple[Case, TrafficLoading], search: Search, trial: Trial, context: Context) -> Finding:
    case, loading = prepared
    site, detail = loading.site, loading.detail if case.fatigue and search.effect == "stress" else None
    rounds: list[dict[Output, float]] = []

    def sizes(outputs: Sequence[Output]) -> list[float]:
        if site.sprung:
            fleet = case.fleet.for_trial(heaviest=4 if detail else 100)
            fewer = {"fleet": fleet, "ensemble": PrecisionTable(), "design_load": None}
            rivals = trial(outputs).model_copy(update=fewer).build()
        else:
            rivals = replace(loading, site=site_at(site, outputs), detail=detail, design_load=None)
        found = rivals.solve(context.map).outputs
        values = [_damage(found[o.name]) if detail else max(found[o.name].max, -found[o.name].min) for o in outputs]
        rounds.append(dict(zip(outputs, values, strict=True)))
        return values

    source = "of sprung trucks" if site.sprung else "of all the traffic"
    judge = Measure(f"{'damage' if detail else 'largest effect'} {source}", sizes)
    screen = static_damage(site.bridge, site, detail.counting_curve) if detail else static_peak(site.bridge, site)
    place = find_worst(site.bridge, search, screen, judge, within=0.0 if site.sprung else LEADING, track=context.track)
    if not detail:
        return Finding(place)
    finding = Finding(place, life="life_years", growth=site.traffic.growth, simulated=rounds[0] if rounds else {})
    return with_aashto_places(finding, detail, loading.trucks_in_life, site.distribution, context.track)


def _damage(found: OutputEffects) -> float:
    """Over the whole record, since a yearly damage needs a daily count."""
    return found.factors.damage_sum if found.factors else float(found.cycles.damage.sum())
