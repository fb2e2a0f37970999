"""Traffic whose true extremes are known. `python -m tests.traffic.parents` prints the manual's table of coverage."""

import numpy as np
from scipy import optimize, stats

from vbi.io.case import load_model
from vbi.io.schema.mix import MixModel
from vbi.traffic.extrapolation import fit_tail, largest_of_all
from vbi.traffic.far_tail import extrapolate

IN_PERIOD = 800 * 365 * 100


class Blend:
    """Kinds of truck that the records do not tell apart."""

    def __init__(self, *parts):
        self.parts = parts

    def rvs(self, size, random_state):
        counts = random_state.multinomial(size, [share for share, _ in self.parts])
        return np.concatenate(
            [law.rvs(n, random_state=random_state) for n, (_, law) in zip(counts, self.parts, strict=True)]
        )

    def sf(self, x):
        return sum(share * law.sf(x) for share, law in self.parts)


class InKilonewtons:
    def __init__(self, weight):
        self.weight = weight

    def rvs(self, size, random_state):
        return self.weight.sample(random_state, size) / 1e3

    def sf(self, x):
        return self.weight.sf(1e3 * x)


def shipped(name):
    return [(kind.share, InKilonewtons(kind.weight)) for kind in MixModel(**load_model(name)).build().classes]


RARE = (0.995, stats.norm(350, 50)), (0.005, stats.norm(600, 90))
PARENTS = {
    "Normal": [(1, stats.norm(400, 60))],
    "Weibull, lighter than normal": [(1, stats.weibull_min(4, scale=400))],
    "Gamma": [(1, stats.gamma(9, scale=40))],
    "Gumbel": [(1, stats.gumbel_r(300, 40))],
    "Lognormal": [(1, stats.lognorm(0.25, scale=300))],
    "Power law (Pareto, shape 0.1)": [(1, stats.genpareto(0.1, 200, 40))],
    "Power law (Student, 10 degrees)": [(1, stats.t(10, 400, 40))],
    "Bounded (beta)": [(1, stats.beta(3, 3, 100, 600))],
    "Bounded (normal, cut off)": [(1, stats.truncnorm(-3, 2.5, 400, 60))],
    "Empty and laden trucks in one class": [(1, Blend((0.6, stats.norm(180, 25)), (0.4, stats.norm(420, 45))))],
    "A heavy class of 1 in 200": list(RARE),
    "The same, hidden in the common class": [(1, Blend(*RARE))],
    "brazil-federal": shipped("brazil-federal"),
    "brazil-br-381": shipped("brazil-br-381"),
}


def trials(name, trucks, count, seed=1):
    """Rows of the lower bound, the estimate, the upper bound and Nowak's value, each over the true value."""
    shares, laws = zip(*PARENTS[name], strict=True)
    shares = np.array(shares) / sum(shares)
    counts = IN_PERIOD * shares
    truth = optimize.brentq(lambda x: counts @ [law.sf(x) for law in laws] - 1, 100, 1e5)
    generator, rows = np.random.default_rng(seed), []
    for trial in range(count):
        sizes = np.maximum(np.rint(trucks * shares).astype(int), 50)
        records = [law.rvs(size, random_state=generator) for size, law in zip(sizes, laws, strict=True)]
        found = extrapolate(records, counts[:, None], seed=trial)
        lines = largest_of_all([fit_tail(values, 0.02) for values in records], counts)
        rows.append([found.low[0], found.values[0], found.high[0], lines])
    return np.array(rows) / truth


def coverage(rows):
    return np.mean((rows[:, 0] <= 1) & (rows[:, 2] >= 1))


if __name__ == "__main__":
    for name in PARENTS:
        long, short = trials(name, 48_000, 200), trials(name, 5_600, 200)
        _, estimate, high, lines = np.median(long, axis=0) - 1
        shares = f"{coverage(long):.0%} | {coverage(short):.0%}"
        print(f"| {name} | {shares} | {estimate:+.0%} | {high:+.0%} | {lines:+.0%} |")  # noqa: T201
