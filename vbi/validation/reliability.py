"""The reliability toolbox against closed forms."""

import math
from collections.abc import Iterator

from scipy import integrate, special

from vbi.reliability.assessment import assess
from vbi.reliability.distributions import Exponential, Lognormal, Normal
from vbi.reliability.extremes import Gumbel
from vbi.reliability.first_order import form
from vbi.reliability.formula import Formula
from vbi.reliability.joint import Joint
from vbi.validation.check import Check

SOURCE = "Reliability: closed forms"


def checks() -> Iterator[Check]:
    yield from _first_order()
    standard = Joint({"a": Normal(0, 1), "b": Normal(0, 1)})
    # The product of two standard normals has the density K₀(|z|)/π.
    exact = -special.ndtri(integrate.quad(special.k0, 3, math.inf)[0] / math.pi)
    found = assess(Formula("3 - a*b", standard.names), standard, sampling="importance")
    yield Check(SOURCE, "β by FORM of 3 − a·b, which is flat at the mean", math.sqrt(6), found.form.beta, abs=1e-5)
    second_order = found.sorm.beta if found.sorm else math.nan
    yield Check(SOURCE, "β of 3 − a·b by SORM, at both design points", exact, second_order, abs=0.005)
    yield Check(SOURCE, "β of 3 − a·b by importance sampling", exact, found.beta, abs=0.02)

    exact = -special.ndtri(special.ndtr(-3) ** 2)
    found = assess(Formula("max(3 - a, 3 - b)", standard.names), standard, sampling="importance")
    yield Check(SOURCE, "β of two parallel parts by importance sampling", exact, found.beta, abs=0.02)

    twenty = Joint({f"x{index}": Exponential(1) for index in range(20)})
    exact = -special.ndtri(special.gammainc(20, 8.951))
    found = assess(lambda x: x.sum(axis=0) - 8.951, twenty, sampling="importance")
    yield Check(SOURCE, "β of a sum of 20 exponentials by importance sampling", exact, found.beta, abs=0.02)

    plane = Formula("2*sqrt(2) - a - b", standard.names)
    found = assess(plane, standard, sampling="monte_carlo")
    yield Check(SOURCE, "β of a plane by Monte Carlo", 2, found.beta, abs=0.03)
    found = assess(plane, standard, sampling="latin_hypercube")
    yield Check(SOURCE, "β of a plane by Latin hypercube", 2, found.beta, abs=0.03)


def _first_order() -> Iterator[Check]:
    margin = Formula("R - S", "RS")
    for label, load, rho in (("correlated", 100, 0.7), ("whose medians fail", 600, 0.0)):
        r, s = Lognormal.from_moments(300, 90), Lognormal.from_moments(load, 0.6 * load)
        spread = math.sqrt(r.log_std**2 + s.log_std**2 - 2 * math.log1p(rho * r.cov * s.cov))
        found = form(margin, Joint({"R": r, "S": s}, {("R", "S"): rho})).beta
        yield Check(
            SOURCE, f"β by FORM of two lognormals, {label}", (r.log_mean - s.log_mean) / spread, found, abs=1e-5
        )
    # So far out, 1 − exp(−exp(−x)) is exp(−x) to every digit.
    tail = form(lambda x: -math.log(special.ndtr(-8)) - x[0], Joint({"S": Gumbel(0, 1)}))
    yield Check(SOURCE, "β by FORM far in a Gumbel variable's tail", 8, tail.beta, abs=1e-5)
