"""A search for precision: its control variate, its stopping rule, and a site's growing sample."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

import vbi
from tests.studies.maintenance.cases import SIMULATED, without
from vbi.analysis import simulate_damage
from vbi.analysis.fleets import FleetRun
from vbi.analysis.linear_crossing import LinearCrossing
from vbi.analysis.precision import damage_precision
from vbi.codes import category_curve
from vbi.dynamics.ensemble import member_numbers, plan_ensemble, sample_crossing
from vbi.renewal.jackknife import Control, from_one_truck
from vbi.road import CLASS_LEVELS, Road, Spectrum
from vbi.runner import prepare_case, run_prepared
from vbi.structure import Beam, BeamSection, Output
from vbi.traffic.sampling import stratified_sample

ROAD = Road(Spectrum(CLASS_LEVELS["B"]))
TRUCK = {"name": "lorry", "share": 1, "loads": ["60 kN", "120 kN"], "spacings": [4.5]}
SEARCH = SIMULATED | {
    "ensemble": without(SIMULATED["ensemble"], "profiles") | {"precision": 0.04, "precision_of": "damage"}
}


def beam(span):
    section = BeamSection(I=span**3 / 1e4, mass=1e4, section_modulus=0.01)
    return Beam(spans=(span,), E=35e9, section=section, damping=0.04), [Output("midspan", "stress", x=span / 2)]


def planned(span, truck):
    bridge, outputs = beam(span)
    plan = plan_ensemble(bridge, vbi.load_model(truck), outputs, [ROAD, Road()], [25.0], 1, seed=3)
    return plan, LinearCrossing.of(plan.deck, plan.events[0], ROAD)


def miss(plan, model):
    """Of what the road adds to the solver's histories, the share that the model does not follow."""
    smooth, *rough = (
        np.interp(model.times, crossing.time - plan.events[0].enters, crossing.dynamic[0])
        for crossing in (sample_crossing(plan, 1, 0), *(sample_crossing(plan, 0, 0, index) for index in range(6)))
    )
    linear = np.sqrt(ROAD.level) * model.scores(3, member_numbers(plan, 0, 0, np.arange(6)))[0] @ model.shapes[0]
    return np.linalg.norm(linear - (rough - smooth)) / np.linalg.norm(rough - smooth)


def test_the_linear_model_follows_what_the_road_adds_in_the_solver():
    assert miss(*planned(20.0, "two-axle-truck")) < 0.2


def test_leaves_that_suit_the_road_follow_the_solver_better_than_locked_or_sliding_ones():
    plan, model = planned(20.0, "dump-truck")
    others = [miss(plan, LinearCrossing.of(plan.deck, plan.events[0], ROAD.at_level(level))) for level in (1e-12, 1.0)]
    assert miss(plan, model) < min(*others, 1.0)


def test_its_scores_are_standard_normal_on_real_roads_even_where_two_tiles_meet():
    model = planned(110.0, "two-axle-truck")[1]
    scores = np.vstack([model.scores(0, part)[0] for part in np.arange(4000).reshape(20, -1)])
    assert np.abs(scores.T @ scores / len(scores) - np.eye(scores.shape[1])).max() < 0.08
    assert (scores**2).mean() == pytest.approx(1, abs=0.012)
    assert (scores**4).mean() == pytest.approx(3, abs=0.1)


@pytest.mark.parametrize(("likeness", "least_gain"), [(0.97, 4.0), (0.0, 0.9)])
def test_a_control_of_any_likeness_leaves_a_lognormals_mean_and_scatter(likeness, least_gain):
    rng, sharp, plain = np.random.default_rng(0), [], []
    for _ in range(200):
        scores = rng.standard_normal((18, 200, 2))
        damage = np.exp(0.5 * (likeness * scores[0] + np.sqrt(1 - likeness**2) * scores[1]) - 0.125)
        own, others = 7 * np.exp(0.4 * scores[0]), 7 * np.exp(0.4 * scores[2:])
        found = from_one_truck([damage] * 2, 3, {0: Control(own, others.mean(axis=0), (others**2).mean(axis=0))})
        sharp.append([found.mean[0], found.cov[0], abs(found.mean[0] - 1) <= found.precision[0] * found.mean[0]])
        plain.append(found.mean[1])
    mean, cov, held = np.array(sharp).T
    assert mean.mean() == pytest.approx(1, abs=0.005)
    assert cov.mean() == pytest.approx(np.sqrt(np.expm1(0.25)), rel=0.015)
    assert 0.91 <= held.mean() <= 0.985
    assert np.var(plain) / mean.var() > least_gain


@cache
def quarter_car(**size):
    bridge, outputs = beam(10.0)
    car = vbi.load_model("quarter-car")
    return simulate_damage(bridge, car, outputs, category_curve("C"), speeds=[25.0], approach=30.0, **size)


def test_the_interval_at_which_the_search_stops_holds_the_mean_of_a_long_plain_run():
    truth = quarter_car(profiles=12_000, seed=99)["midspan"]
    found = [quarter_car(precision=0.04, seed=seed) for seed in range(24)]
    means, halves, covs = (
        np.array([getattr(each["midspan"], key) for each in found]) for key in ("mean", "precision", "cov")
    )
    misses = (means - truth.mean) / (means * np.hypot(halves, truth.precision))
    assert halves.max() <= 0.04
    assert np.mean(np.abs(misses) <= 1) >= 0.9
    assert 0.4 < np.sqrt(np.mean(misses**2)) < 0.62  # 1 / 1.96 if it is neither too narrow nor too wide
    assert covs.mean(axis=0) == pytest.approx(truth.cov, rel=0.06)
    plain = np.maximum((1.96 * truth.cov / 0.04) ** 2, 200).sum()
    assert np.mean([each.crossings for each in found]) < 0.6 * plain


def test_the_crossings_themselves_are_those_of_a_stated_number_of_profiles():
    search, stated = quarter_car(precision=0.04, seed=0), quarter_car(profiles=200, seed=0)
    for ours, theirs in zip(search.cycles["midspan"].ranges, stated.cycles["midspan"].ranges, strict=True):
        assert np.array_equal(ours[:200], theirs)


@cache
def searched(workers):
    return vbi.run(SEARCH, workers=workers)


def test_the_search_gives_the_same_numbers_on_any_number_of_workers():
    one, three = searched(1), searched(3)
    assert one["damage"] == three["damage"]
    assert one["damage"]["mean"][4] != pytest.approx(one.arrays["outputs/midspan/very_poor/damage"].values.mean())


def site_case(trucks, **ensemble):
    traffic = {"mix": {"classes": [TRUCK]}, "adtt": 1700, "trucks": trucks, "speed": 20.0, "arrangement": "alone"}
    fleet = {"approach": 20, "sample": 10, "heaviest": 2}
    return without(SIMULATED, "vehicle") | {"traffic": traffic, "fleet": fleet, "ensemble": ensemble}


def traffic_case(trucks, **ensemble):
    case = site_case(trucks, **ensemble)
    case["traffic"]["dynamic"] = True
    kept = {key: case[key] for key in ("bridge", "outputs", "traffic", "fleet", "ensemble")}
    return kept | {"study": "traffic", "road": {"class": "poor"}}


def test_a_traffic_studys_sample_grows_until_it_is_precise_enough():
    result = vbi.run(traffic_case(1500, precision=0.06))
    assert 402 < result["crossings"] < 1500
    assert 0.03 < result["precision"]["reached"] <= 0.06
    assert not [warning for warning in result.warnings if "ensemble" in warning]
    stated = vbi.run(traffic_case(1500), set={"fleet.sample": 400})
    ours, theirs = (each["outputs"]["midspan"] for each in (result, stated))
    assert abs(ours["damage_ratio"] - theirs["damage_ratio"]) < 3 * theirs["damage_ratio_error"]


def test_a_maintenance_studys_sample_grows_to_its_limit_and_says_so():
    result = vbi.run(site_case(900, precision=0.001, precision_of="damage", max_crossings=2400))
    assert 2300 < result["crossings"] == 5 * result["fleet"]["events"] <= 2400
    assert result["precision"] == {"of": "damage", "asked": 0.001, "reached": max(result["damage"]["precision"])}
    assert [warning for warning in result.warnings if "Raise ensemble.max_crossings" in warning]


@pytest.mark.parametrize("case", [site_case, traffic_case])
def test_too_short_a_traffic_is_solved_whole_and_still_has_an_error(case):
    result = vbi.run(case(60, precision=0.0001))
    assert result["precision"]["reached"] > 0.0001
    assert [warning for warning in result.warnings if "All 60 events" in warning]


def test_a_fleets_interval_holds_the_mean_over_all_roads_though_most_events_are_solved():
    rng, held = np.random.default_rng(1), []
    static = rng.lognormal(0, 1, 1000)
    for seed in range(300):
        sample = stratified_sample(np.cbrt(static), np.argsort(static)[-100:], 700, seed)
        at_rest = static[sample.events, None, None]
        sums = at_rest * rng.lognormal(-0.125, 0.5, at_rest.shape)
        run = replace(FleetRun(sample, *[None] * 9), sums=sums, static_sums=at_rest)
        found = sample.ratio(sums, at_rest)[0].item()
        held.append(abs(found - 1) <= found * damage_precision(run))
    assert 0.91 <= np.mean(held) <= 0.985


def test_a_search_that_is_interrupted_in_its_linear_model_resumes_to_the_same_numbers(tmp_path):
    def track(items, label, **_):
        for index, item in enumerate(items):
            if index == 1 and label.startswith("Linear model"):
                raise KeyboardInterrupt
            yield item

    with pytest.raises(KeyboardInterrupt):
        run_prepared(prepare_case(SEARCH), tmp_path, track=track)
    assert vbi.run(SEARCH, tmp_path)["damage"] == searched(1)["damage"]


def test_a_freak_of_the_likeness_adds_no_error():
    damage = np.random.default_rng(2).lognormal(0, 0.5, (400, 1))
    own = np.where(np.arange(400)[:, None] == 7, 1e4, damage)
    found = from_one_truck([damage] * 2, 3, {0: Control(own, np.full_like(own, 1.13), np.full_like(own, 1.65))})
    assert (found.mean[0], found.precision[0]) == pytest.approx((found.mean[1], found.precision[1]))
