"""What a case on the field basis answers, and how it says so."""

import numpy as np
import pytest

import vbi
from tests.studies.maintenance.cases import PUBLISHED, SIMULATED, without
from tests.test_docs import ROOT
from vbi.analysis import simulate_damage
from vbi.codes import category_curve
from vbi.renewal import Joint
from vbi.road import MeasuredWear
from vbi.structure import Output

TABLE = PUBLISHED | {"pavement": {"surface": "asphalt"}}
ONE_TRUCK = SIMULATED | {"pavement": {"wear": "6 %", "initial_iri": 1.0}, "fatigue": {"category": "C"}}
FLAT = [[year, iri] for year, iri in zip(range(4, 27, 4), [1.32, 1.24, 1.18, 1.24, 1.2, 1.22], strict=True)]


def opening(result):
    return " ".join([result.answer, *result.next_steps, *result.remarks])


def told(result):
    return " ".join(result.warnings)


def test_the_pavement_chooses_the_basis_unless_the_case_does():
    paper = vbi.run(PUBLISHED)
    assert paper["basis"] == "paper"
    assert "paper's basis" in opening(paper)
    assert "pavement.surface" in opening(paper)
    assert vbi.run(TABLE)["basis"] == "field"
    assert vbi.run(TABLE | {"pavement": MeasuredWear()})["interval"] == vbi.run(TABLE)["interval"]
    forced = vbi.run(PUBLISHED, set={"assessment.basis": "field"})
    assert forced["basis"] == "field"
    assert "esals_per_year" in told(forced)
    kept = vbi.run(PUBLISHED, set={"assessment.basis": "paper", "pavement.surface": "asphalt"})
    assert kept["interval"] == paper["interval"]
    assert "surface" in told(kept)


@pytest.mark.parametrize("case", [PUBLISHED, TABLE], ids=["paper", "field"])
@pytest.mark.parametrize("existing", [{"surveys": FLAT}, {"iri": 0.6}], ids=["flat", "smoother than new"])
def test_a_road_that_does_not_wear_is_a_finding(case, existing):
    result = vbi.run(case | {"existing": {"age": 27, **existing}})
    assert result["existing"]["iri"] == pytest.approx(existing.get("iri", 1.23), rel=0.04)
    assert "no wear" in told(result) or "over 30 years" in opening(result)


def test_no_pavement_is_promised_an_age_that_the_measured_ones_did_not_reach():
    result = vbi.run(TABLE)
    assert result["pavement"]["years_to_limit"]["median"] > 50
    assert "over 30 years" in opening(result)
    assert "owner.longest_interval" in told(result)
    assert not vbi.run(TABLE, set={"owner.longest_interval": 20}).warnings


@pytest.mark.parametrize(
    ("existing", "pavement", "words"),
    [
        ({"surveys": [[5, 1.5], [10, 2.4], [14, 1.0]]}, {"surface": "asphalt"}, "existing.renewals"),
        ({"surveys": [[2, 1.0], [8, 1.6], [14, 2.5]]}, {"wear": 0.01}, "more than pavement.wear"),
        ({"surveys": [[1, 2.2], [8, 2.3], [14, 2.4]]}, {"surface": "asphalt"}, "pavement.initial_iri"),
        ({}, {"wear": 0.12}, "List every past renewal"),
        ({"surveys": [[2, 1.0], [6, 1.1], [10, 1.2], [13, 1.25], [15, 2.2]]}, {"surface": "asphalt"}, "Survey again"),
        ({"age": 28, "surveys": [[24, 0.9], [26, 1.05], [28, 1.25]]}, {"surface": "asphalt"}, "smooth for its age"),
    ],
)
def test_a_history_that_does_not_fit_is_named(existing, pavement, words):
    assert words in told(vbi.run(TABLE | {"existing": {"age": 15, **existing}, "pavement": pavement}))


def test_a_pavement_of_unlikely_age_wears_as_its_surveys_say():
    surveys = [[49, 1.2], [52, 1.6], [55, 2.1]]
    unlisted, listed = (
        vbi.run(TABLE | {"existing": {"age": 55, "surveys": surveys, "renewals": years}}) for years in ([], [20, 46])
    )
    assert "List every renewal" in told(unlisted)
    assert unlisted["pavement"]["wear"]["median"] == pytest.approx(listed["pavement"]["wear"]["median"], rel=0.2)


def test_a_survey_past_the_limit_makes_repaving_due_whatever_the_trend():
    surveys = [[2, 1.0], [6, 1.15], [10, 1.3], [14, 1.5], [16, 2.8]]
    result = vbi.run(TABLE | {"existing": {"age": 16, "surveys": surveys}})
    assert "The last survey read 2.8 m/km, so repaving is due now" in opening(result)
    assert result["existing"]["years_to_next_renewal"] == 0


def test_a_bump_that_a_renewal_removes_makes_paving_matter():
    plank = {"shape": "plank", "x": 5, "length": 0.5, "height": "40 mm", "removed_by_renewal": True}
    result = vbi.run(ONE_TRUCK | {"road": {"bumps": [plank]}, "fatigue": {"category": "E"}})
    assert result["fatigue"]["paving_matters"]
    assert "Mend the bumps" in opening(result)


def test_a_detail_under_its_threshold_does_not_crack_and_the_papers_basis_says_so_too():
    busy = ONE_TRUCK | {"traffic": {"adtt": 30_000}, "fatigue": {"category": "B"}}
    result = vbi.run(busy, set={"bridge.section_modulus": 0.012})
    assert result["outputs"]["midspan"]["aashto"]["fatigue_i"]["passes"]
    assert result["fatigue"]["beta_without_threshold"] < 3.5 < result["interval"]["beta_at_life"]
    assert result["fatigue"]["limit_range"] > max(row["mean_range"] for row in result["damage"]["by_iri"])
    assert "under the threshold" in result.answer
    assert "no heavier truck" in told(result)
    assert result["fatigue"]["life"]["low"] < 75
    assert "no simulated stress range" in opening(vbi.run(busy | {"pavement": SIMULATED["pavement"]}))


def test_one_truck_gets_no_credit_for_a_threshold_that_fatigue_i_denies():
    result = vbi.run(ONE_TRUCK | {"fatigue": {"category": "E"}, "existing": {"age": 5}, "traffic": {"adtt": 300}})
    assert not result["outputs"]["midspan"]["aashto"]["fatigue_i"]["passes"]
    assert result["fatigue"]["limit_range"] is None
    assert (result["interval"]["limited_by"], result["interval"]["years"]) == ("none safe", None)
    assert result.answer.startswith("No paving can keep midspan safe")
    assert f"about {int(result['existing']['remaining_life'])} years" in result.answer


def test_only_the_roughness_that_will_occur_is_simulated_on_the_same_profiles():
    result = vbi.run(ONE_TRUCK)
    rows = result["damage"]["by_iri"]
    assert [row["iri"] for row in rows] == pytest.approx([1.0, 2.19, 3.38])
    first, second = (result.arrays[f"outputs/midspan/IRI_{iri}/damage"].values.ravel() for iri in (2.19, 3.38))
    assert np.corrcoef(first, second)[0, 1] > 0.95
    assert {each["input"] for each in result["sensitivity"]} >= {"wear", "bounce", "damping", "joint", "detail"}
    left = vbi.run(ONE_TRUCK, set={"owner.present_interval": 30})
    assert left["damage"]["by_iri"][-1]["iri"] == pytest.approx(1.06**30, abs=0.01)


def test_a_joint_does_the_damage_of_its_two_steps_and_more_if_it_is_never_levelled():
    case = ONE_TRUCK | {"vehicle": "us-semitrailer-steel", "ensemble": {"speeds": [18, 22, 26, 30], "profiles": 4}}
    bumps = [{"shape": "step", "x": x, "height": height} for x, height in ((0, 0.03), (15, -0.03))]
    joint, steps = vbi.run(case | {"joint": {"step": "30 mm"}}), vbi.run(case | {"road": {"bumps": bumps}})
    assert joint["fatigue"]["beta_without_threshold"] == pytest.approx(steps["fatigue"]["beta_without_threshold"])
    assert "step at the joint" in opening(joint)
    levelled, left = (
        vbi.run(case | {"joint": {"settlement": "2 mm/year", "levelled": each}}) for each in (True, False)
    )
    assert 0 < levelled["fatigue"]["harm"]["joint"] < left["fatigue"]["harm"]["joint"]


def test_the_swing_of_damping_is_what_a_bridge_with_that_damping_gives():
    def simulated(damping):
        bridge, output = vbi.load_model("beam-25m", damping=damping), Output("midspan", "stress", 12.5)
        given = {"speeds": [25.0], "profiles": 32, "iris": [2.0, 3.0], "joint": Joint(0.01)}
        return simulate_damage(bridge, vbi.load_model("dump-truck"), [output], category_curve("C"), **given)

    usual, light = simulated(0.02), simulated(0.01)
    factor = (light.at_steps[0][0].damage.mean.sum() / usual.at_steps[0][0].damage.mean.sum()) ** (1 / 3)
    assert factor > 1.005
    assert usual.swings["damping"][0, 0] - 1 == pytest.approx(factor - 1, rel=0.3)


@pytest.mark.parametrize(
    ("case", "key"),
    [
        (TABLE | {"owner": {"iri_limit": 0.9}}, "owner.iri_limit"),
        (TABLE | {"owner": {"iri_limit": 20}}, "owner.iri_limit"),
        (TABLE | {"pavement": {"wear": 6}}, "pavement.wear"),
        (ONE_TRUCK | {"joint": {"step": 10}}, "joint.step"),
        (ONE_TRUCK | {"joint": {"settlement": "2 mm"}}, "joint.settlement"),
        (without(TABLE, "pavement"), "pavement.esals_per_year"),
    ],
)
def test_refusals_name_the_key(case, key):
    with pytest.raises(vbi.InputError) as refusal:
        vbi.run(case)
    assert refusal.value.key == key


def test_random_cases_give_an_answer_that_agrees_with_itself():
    generator = np.random.default_rng(13)

    def pick(*options):
        return options[generator.integers(len(options))]

    for _ in range(24):
        age, pace = pick(0, 3, 20, 45), pick(-0.01, 0.0, 0.03, 0.12)
        renewals = pick([], [age / 2]) if age else []
        years = np.linspace(0.6 * age, age, pick(0, 1, 4))
        existing = {
            "age": age,
            "renewals": renewals,
            "surveys": [[y, 1.3 * np.exp(pace * (y - 0.6 * age))] for y in years],
        }
        case = pick(TABLE, TABLE, TABLE, ONE_TRUCK | {"joint": {"settlement": pick(0, 0.003)}}) | {
            "traffic": {"adtt": pick(10, 3000, 20_000, 90_000), "growth": pick(0, 0.03, -0.02)},
            "pavement": pick({"surface": "asphalt"}, {"surface": "concrete"}, {"wear": 0}, {"wear": 0.3}),
            "owner": pick({}, {"longest_interval": 12}, {"present_interval": 40}, {"planned_renewals": [50]}),
            **pick({}, {"existing": existing}, {"existing": existing}),
            **pick({}, {"costs": {"discount_rate": 0.03, "renewal": 1e5, "road_users": 2e4, "failure": 1e6}}),
        }
        result = vbi.run(case)
        interval, life = result["interval"], result["fatigue"]["life"]["median"]
        safe, left = interval["limited_by"] != "none safe", 75 - result.get("existing", {"age": 0})["age"]
        assert safe == (not result.answer.startswith("No paving")), case
        assert safe == ((interval["beta_at_life"] or 12) >= 3.5) == (life is None or life > left - 0.01), case
        assert interval["iri"] <= 2.7, case


def test_the_demo_answers_as_the_readme_says_with_no_warning():
    result = vbi.run("cover-plate-bridge")
    assert not result.warnings
    assert "β" not in result.answer
    lines = (ROOT / "README.md").read_text("utf-8").splitlines()
    assert opening(result).startswith(" ".join(line[2:] for line in lines if line.startswith("> ")))
    assert result["interval"]["low"] < result["interval"]["years"] < result["interval"]["high"]
    assert next(iter(result.charts)) == "Fatigue life against the IRI at which the owner repaves"
