import numpy as np
import pytest

from tests.traffic.parents import PARENTS, coverage, trials
from vbi.errors import InputError
from vbi.traffic.far_tail import extrapolate

RECORDS = np.random.default_rng(0).gumbel(300, 40, 2000)


def test_the_interval_holds_the_parents_own_quantile_about_nine_times_in_ten():
    found = {name: trials(name, 10_000, 20, seed=7) for name in PARENTS if name != "brazil-br-381"}
    assert 0.85 < np.mean([coverage(rows) for rows in found.values()]) < 0.98
    assert min(coverage(rows) for rows in found.values()) >= 0.6
    # It does not hold by being wide, and the estimate does not read low where Nowak's line does.
    assert np.median(found["Normal"][:, 2]) < 1.25
    _, estimate, _, line = np.median(found["Gumbel"], axis=0)
    assert line < 0.9 < 0.95 < estimate < 1.05


def test_other_units_and_another_order_change_nothing():
    one, other = (extrapolate([values], [[1e4, 1e7]]) for values in (RECORDS, 1e3 * RECORDS[::-1]))
    for key in ("low", "values", "high"):
        assert getattr(other, key) == pytest.approx(1e3 * getattr(one, key))


def test_trucks_of_fixed_weights_extrapolate_to_the_heaviest():
    found = extrapolate([np.full(100, 480e3), np.full(500, 200e3), np.zeros(60)], [[1e7], [1e8], [1e6]])
    assert np.concatenate([found.low, found.values, found.high]) == pytest.approx(480e3)


def test_a_period_within_the_record_is_bounded_around_its_own_quantile():
    found, truth = extrapolate([RECORDS], [[200]]), 300 - 40 * np.log(-np.log(1 - 1 / 200))
    assert 0.9 * truth < found.low[0] < truth < found.high[0] < 1.15 * truth


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (([RECORDS], [[1e6], [1e6]]), "counts"),
        (([RECORDS], [[0.5]]), "counts"),
        (([RECORDS], [[1e6]], 95), "confidence"),
        (([RECORDS[:10]], [[1e6]]), "10 values"),
        (([np.append(RECORDS, np.nan)], [[1e6]]), "records"),
    ],
)
def test_nonsense_is_refused(arguments, words):
    with pytest.raises(InputError, match=words):
        extrapolate(*arguments)
