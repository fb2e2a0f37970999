"""The search for the place with the lowest reliability in fatigue."""

import math
from collections.abc import Sequence

from vbi.analysis.damage_simulation import OneTruck, SiteTrucks
from vbi.analysis.passage_damage import PassageDamage
from vbi.analysis.place_measures import TRIAL_CROSSINGS, static_damage
from vbi.analysis.repaving import Repaving
from vbi.analysis.worst_places import Measure, find_worst
from vbi.descriptions.fatigue_places import with_aashto_places
from vbi.descriptions.places import Finding, Trial, with_lane
from vbi.execution.context import Context
from vbi.growth import years_of_traffic
from vbi.results.display import q
from vbi.structure.bridge import Output
from vbi.structure.stations import Search
from vbi.studies.maintenance.case import Case, Maintenance, prepare


def find_place(job: Maintenance, search: Search, trial: Trial, context: Context) -> Finding:
    source = job.source
    assert not isinstance(source, PassageDamage)
    detail = next(gauge.detail for gauge in source.gauges if gauge.name == search.name)
    assert detail.curve
    if isinstance(source, SiteTrucks):
        screen = static_damage(source.bridge, source.site, detail.curve)
    else:
        screen = static_damage(source.bridge, source.vehicle, detail.curve, y=source.ensemble.y)
    service = job.draft.highway if isinstance(job.draft, Repaving) else job.draft.service
    growth, rounds = service.growth, list[dict[Output, float]]()

    def unreliability(outputs: Sequence[Output]) -> list[float]:
        small = prepare(_smaller(trial(outputs)))
        trucks = small.source
        assert not isinstance(trucks, PassageDamage)
        damage = trucks.solve(context.map) if isinstance(trucks, OneTruck) else trucks.solve(context.map)[0]
        plan = small.plan(damage)
        lives = {output: years for output in outputs if (years := plan.years_by_detail[output.name])}
        rounds.append({output: 1 / years_of_traffic(years, growth) for output, years in lives.items()})
        return [-plan.beta_by_detail[output.name] for output in outputs]

    judge = Measure("reliability index in a shorter simulation", unreliability)
    place = find_worst(source.bridge, search, screen, judge, track=context.track)
    label, simulated = "Fatigue life from the opening", rounds[0] if rounds else {}
    aged = (
        f"These lives count from the opening, {q(service.age, 'years')} ago. Take that age from each for the life that "
        "remains: a place with less has used it up."
    )
    remarks = [aged] if service.age else []
    finding = Finding(
        place, remarks=remarks, life="years_to_target", life_label=label, growth=growth, simulated=simulated
    )
    if isinstance(source, OneTruck) and job.case.ensemble:
        finding = with_lane(finding, source.ensemble.y, "y" in job.case.ensemble.model_fields_set)
    in_lane = service.trucks_in_life * source.busiest_lane_share
    return with_aashto_places(finding, detail, in_lane, "deck", context.track)


def _smaller(case: Case) -> Case:
    if case.traffic.has_trucks:
        return case.model_copy(update={"fleet": case.fleet.for_trial(heaviest=4), "ensemble": None})
    assert case.ensemble and case.ensemble.speeds
    enough = math.ceil(TRIAL_CROSSINGS / len(case.ensemble.speeds))
    profiles = min(case.ensemble.build().first_profiles, enough)
    ensemble = case.ensemble.model_copy(update={"profiles": profiles, "precision": None}, deep=True)
    return case.model_copy(update={"ensemble": ensemble})
