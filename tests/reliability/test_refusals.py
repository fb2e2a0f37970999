import numpy as np
import pytest

from vbi.errors import InputError
from vbi.reliability import (
    Formula,
    Gamma,
    Joint,
    Lognormal,
    Mixture,
    Normal,
    Truncated,
    anderson_darling,
    assess,
    chi_square,
    fit,
    form,
    importance_sampling,
    kolmogorov_smirnov,
    monte_carlo,
    rank_fits,
)

UNIT, DATA = Normal(0, 1), np.linspace(1, 2, 50)
R, S = Normal(5, 1), Normal(2, 1)
JOINT, MARGIN = Joint({"R": R, "S": S}), Formula("R - S", ["R", "S"])


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: Normal("30 MPa", 1), "location"),
        (lambda: Normal(0, np.array(-1.0)), "scale"),
        (lambda: Lognormal(30e6, 3e6), "from_moments"),
        (lambda: Lognormal.from_moments(1, -0.1), "std"),
        (lambda: Gamma.from_moments(1, -0.1), "std"),
        (lambda: UNIT.quantile(95), "95% is 0.95"),
        (lambda: Truncated(3.0, 0), "base"),
        (lambda: Mixture((UNIT, 3.0), (0.5, 0.5)), "components"),
        (lambda: Joint({"R": 5.0}), "not a distribution"),
        (lambda: Formula("R - S", ["R", "S"], {"S": 2.0}), "twice"),
        (lambda: Formula("R - S", ["R"], {"S": float("nan")}), "S"),
        (lambda: form(Formula("R - S", ["S", "R"]), JOINT), "order"),
        (lambda: monte_carlo(lambda x: x[0] < x[1], JOINT), "true or false"),
        (lambda: monte_carlo(MARGIN, JOINT, seed=-1), "seed"),
        (lambda: form(MARGIN, JOINT, start=np.zeros((1, 3))), "start"),
        (lambda: importance_sampling(lambda x: x[1] - x[0], Joint({"S": S, "R": R}), form(MARGIN, JOINT)), "other"),
        (lambda: assess(MARGIN, JOINT, sampling="Importance"), "sampling"),
        (lambda: fit(DATA, "normal", "moment"), "method"),
        (lambda: rank_fits(DATA, method="Moments"), "method"),
        (lambda: chi_square(DATA, UNIT, bins=7.5), "bins"),
        (lambda: chi_square(DATA, UNIT, significance=5), "significance"),
        (lambda: kolmogorov_smirnov(DATA, UNIT, 0.95), "significance"),
        (lambda: anderson_darling(DATA, UNIT, 5), "significance"),
    ],
)
def test_nonsense_is_refused(call, words):
    with pytest.raises(InputError, match=words):
        call()
