from dataclasses import replace

import numpy as np
import pytest
from scipy import stats
from scipy.special import ndtr, ndtri

from tests.renewal.sites import DETAIL, bridge_1
from vbi.reliability.composite import Mixture, Truncated
from vbi.reliability.distributions import Constant, Gamma, Lognormal, Normal, Uniform
from vbi.reliability.extremes import Weibull
from vbi.reliability.first_order import form
from vbi.renewal.accrual import Accrued, ClassDamage
from vbi.renewal.first_order import form_indices, problem_by_class
from vbi.renewal.girders import Girders, HotSpot
from vbi.renewal.limit_state import FatigueLimit
from vbi.renewal.service import Service
from vbi.road.deterioration import Pavement


def independent(mean, cov):
    """A sum for each row of `mean`, with a term for each column."""
    rows, terms = np.shape(mean)
    parts = (np.asarray(mean, dtype=float)[:, None] * np.eye(terms)).reshape(-1, terms)
    return Accrued(parts, np.asarray(cov, dtype=float), np.arange(rows * terms).reshape(rows, terms))


@pytest.mark.parametrize("method", [FatigueLimit.beta, form_indices])
def test_one_term_has_the_lognormal_closed_form(method):
    resistances = {"a": Lognormal(0.1, 0.3), "b": Lognormal(2.0, 0.4)}
    mean, spread = np.array([[1e-6], [0.01], [1.0], [100.0]]), np.sqrt(np.log(1.25))
    expected = (2.1 - np.log(mean[:, 0]) + spread**2 / 2) / np.sqrt(0.25 + spread**2)
    assert method(FatigueLimit(resistances, independent(mean, [0.5]))) == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize("method", [FatigueLimit.beta, form_indices])
def test_no_damage_and_no_scatter(method):
    limit = FatigueLimit({"a": Constant(1.0)}, independent([[0.0], [0.5], [2.0]], [0.0]))
    assert method(limit).tolist() == [np.inf, np.inf, -np.inf]


@pytest.mark.parametrize(("terms", "cov", "total"), [(5, 1.0, 200), (12, 0.3, 40), (33, 0.7, 150)])
def test_the_far_tail_of_a_sum_equals_a_direct_convolution(terms, cov, total):
    spread, step = np.sqrt(np.log1p(cov**2)), total / 8000
    edges = step * (np.arange(8001) + 0.5)
    beyond = one = stats.lognorm.sf(edges, spread, scale=np.exp(-(spread**2) / 2))
    for _ in range(terms - 1):
        beyond = one + np.convolve(-np.diff(one, prepend=1), beyond)[: len(edges)]
    levels = np.interp([0, 2, 3.5, 5, 6.5], -ndtri(np.minimum(beyond, 1 - 1e-9)), edges)
    limit = FatigueLimit({"a": Constant(1.0)}, independent(np.ones(terms) / levels[:, None], [cov] * terms))
    assert limit.beta() == pytest.approx([0, 2, 3.5, 5, 6.5], abs=0.02)


FLAWED = Mixture((Lognormal(-1.5, 0.1), Normal(1.0, 0.2)), (0.02, 0.98))


@pytest.mark.parametrize(
    "miner_sum",
    [FLAWED, Truncated(FLAWED, 0.22, 1.2), Truncated(Normal(1, 0.4), 0.3), Truncated(Normal(1, 0.3), -0.1, 1.1)],
)
def test_a_mixed_or_truncated_miner_sum_equals_the_integral_of_its_distribution_function(miner_sum):
    mean, u, spread = np.geomspace(0.03, 0.6, 12), np.linspace(-9, 9, 4001), np.sqrt(np.log1p(0.4**2))
    failed = miner_sum.cdf(mean[:, None] * np.exp(spread * u - spread**2 / 2)) @ stats.norm.pdf(u) * (u[1] - u[0])
    limit = FatigueLimit({"a": miner_sum}, independent(mean[:, None], [0.4]))
    assert limit.beta() == pytest.approx(-ndtri(failed), abs=0.01)


def test_a_miner_sum_that_can_be_negative_bounds_beta():
    limit = FatigueLimit({"a": Normal(1, 0.3)}, independent([[1e-9], [0.1], [0.7]], [0.0]))
    assert limit.beta() == pytest.approx([1 / 0.3, 0.9 / 0.3, 1], abs=0.003)


@pytest.mark.parametrize("scatter", ["paper", "averaged"])
def test_beta_falls_with_time_and_has_no_step_at_a_renewal(scatter):
    girders = bridge_1(0.01, scatter=scatter, continuous=True)
    assert np.diff(girders.beta([girders.service.every(9.0)], [np.linspace(1, 75, 371)])).max() < 1e-3


@pytest.mark.parametrize("miner_sum", [Lognormal(0, 0.3), Weibull(1.3, 2.0), Normal(1, 0.3)])
def test_side_by_side_form_equals_the_general_search_on_random_sums(miner_sum):
    rng = np.random.default_rng(0)
    mean = 10 ** rng.uniform(-2, 0, (40, 5)) * 10 ** rng.uniform(-2, 1, (40, 1)) * (rng.random((40, 5)) > 0.1)
    limit = FatigueLimit({"a": miner_sum, "b": Lognormal(0, 0.35)}, independent(mean, rng.uniform(0, 2, 5)))
    assert form_indices(limit) == pytest.approx([form(*problem_by_class(limit, r)).beta for r in range(40)], abs=1e-4)


# Ours, and scipy's own.
FACTORS = [
    (Lognormal(0.0, 0.3), stats.lognorm(0.3)),
    (Weibull.from_moments(0.88726, 0.37967), stats.weibull_min(2.5)),
    (Normal(1.0, 0.25), stats.norm(1.0, 0.25)),
    (Gamma(6.0, 0.2), stats.gamma(6.0, scale=0.2)),
    (Uniform(0.5, 1.5), stats.uniform(0.5, 1.0)),
]


def daily_damage(mean, interval, growth, continuous):
    """By pavement and class, for one truck a year at first: Eq. 8 and the class table of the paper, day by day."""
    year = (np.arange(75 * 365) + 0.5) / 365
    trucks, pavement, age = (1 + growth) ** np.floor(year) / 365, (year // interval).astype(int), year % interval
    passed = np.cumsum(trucks)
    iri = 1.04 * 0.9 * np.exp(0.1 * age) + 263 * 7.19**-5 * 12.42 * (passed - np.interp(year - age, year, passed))
    coefficient = 6.1972e-9 * np.exp(iri / 0.42808) + 2e-6
    rank = np.searchsorted([8e-6, 32e-6, 128e-6, 512e-6], coefficient)
    each = mean[rank]
    if continuous:
        roots, middles = np.cbrt(mean), 2.0 ** np.arange(5)
        ends = np.r_[2 * roots[0] - roots[1], roots, 2 * roots[4] - roots[3]]
        each = np.interp(np.sqrt(coefficient / 4e-6), np.r_[0, middles, 24], ends) ** 3
    damage = np.zeros((pavement.max() + 1, 5))
    np.add.at(damage, (pavement, rank), trucks * each)
    return damage


@pytest.mark.parametrize("seed", range(10))
def test_beta_agrees_with_a_monte_carlo_that_shares_no_code(seed):
    rng, count = np.random.default_rng(seed), 600_000
    scatter, continuous, growth = ("paper", "averaged")[seed % 2], seed % 4 > 1, rng.choice([0, 0.005])
    mean, cov, interval = 5e3 * np.cumprod(rng.uniform(1, 4, 5)), rng.uniform(0.1, 2, 5), rng.uniform(7, 11.5)
    (miner, their_miner), (life, their_life) = FACTORS[seed % 5], FACTORS[rng.integers(5)]

    def lognormal(cov, columns):
        spread = np.sqrt(np.log1p(np.square(cov)))
        return np.exp(spread * rng.normal(size=(count, columns)) - spread**2 / 2)

    damage = daily_damage(mean, interval, growth, continuous)
    if scatter == "paper":
        total = lognormal(cov, 5) @ damage.sum(axis=0)
    else:
        total = sum(lognormal(cov, 1) @ each for each in damage) * lognormal(0.1, 1)[:, 0] ** 3
    margin = their_miner.rvs(count, random_state=rng) * their_life.rvs(count, random_state=rng) * 2.57e13 / total
    trucks = np.quantile(margin, ndtr(-2.2))  # the traffic under which the share that fails means β = 2.2

    detail = replace(DETAIL, constant=None, life_factor=life, miner_sum=miner)
    service = Service(Pavement(0.9, 0.1, 6.19, 12.42e6, growth), trucks, 75.0)
    girders = Girders(service, (HotSpot("it", detail, ClassDamage(mean, cov, cov, 3.0)),), scatter, 0.1, continuous)
    assert girders.beta([service.every(interval)])[0] == pytest.approx(2.2, abs=0.02)
