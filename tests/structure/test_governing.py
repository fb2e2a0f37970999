from itertools import permutations

from vbi.structure.bridge import Output
from vbi.structure.governing import ranked


def test_the_ranking_ignores_the_order_and_keeps_the_worst_of_each_effect_in_front():
    peaks = {
        Output("pier", "moment", 20): -9e5,
        Output("end", "shear", 0): 2e6,
        Output("left", "moment", 8): 7e5,
        Output("right", "moment", 32): 7e5,
        Output("nil", "stress", 0): 0.0,
    }
    for outputs in permutations(peaks):
        order = ranked(outputs, [peaks[output] for output in outputs])
        assert [outputs[index].name for index in order] == ["pier", "end", "left", "right", "nil"]
