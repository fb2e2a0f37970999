import pytest

import vbi
from vbi.analysis.envelopes import find_envelopes
from vbi.arrays import GRAVITY
from vbi.codes import COMBINATIONS
from vbi.errors import InputError
from vbi.structure import Output
from vbi.traffic.load_models import LoadModel, Train

MOMENT = Output("M", "moment", 12.5)
AXLE = LoadModel("axle", [Train("one", [1e5], [0.0])], dynamic_allowance=0.2, combination=COMBINATIONS["eurocode"])


def test_one_axle_gives_a_quarter_of_pl_and_is_combined_with_an_eighth_of_wl2():
    found = find_envelopes(vbi.load_model("beam-25m"), [MOMENT], [AXLE], divisions=3)
    live, dead = 1.2 * 1e5 * 25 / 4, 18e3 * GRAVITY * 25**2 / 8
    effect = found.governing.loads["axle"]
    assert (effect.max, effect.combined.max) == pytest.approx((live, 1.35 * (live + dead)))
    assert found.along["moment"].loads["axle"].highest == pytest.approx((live, 12.5))


@pytest.mark.parametrize("model", ["hl-93", "tb-450"])
def test_objects_give_the_numbers_of_the_case_file(model):
    found = find_envelopes(vbi.load_model("beam-25m"), [MOMENT], [vbi.load_model(model)], divisions=0)
    case = {"study": "envelope", "bridge": "beam-25m", "loads": [{"model": model}], "envelope": {"divisions": 0}}
    ((name, stored),) = vbi.run(case | {"outputs": [{"name": "M", "effect": "moment", "x": 12.5}]})["loads"].items()
    assert found.loads[name].axle_allowance == stored["dynamic_factor"] > 1
    assert found.governing.loads[name].combined.max == pytest.approx(stored["outputs"]["M"]["combined"]["max"], 1e-12)


@pytest.mark.parametrize(
    ("slip", "key"),
    [
        ({"loads": ["hl-93"]}, "loads"),
        ({"loads": [AXLE, AXLE]}, "loads[1].name"),
        ({"outputs": []}, "outputs"),
        ({"distribution": "grillage"}, "distribution"),
        ({"divisions": 2.5}, "divisions"),
        ({"added_pavement": 2.0}, "added_pavement"),
    ],
)
def test_a_slip_is_refused(slip, key):
    with pytest.raises(InputError) as refusal:
        find_envelopes(**{"bridge": vbi.load_model("beam-25m"), "outputs": [MOMENT], "loads": [AXLE]} | slip)
    assert refusal.value.key == key
