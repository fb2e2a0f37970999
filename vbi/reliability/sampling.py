"""The probability of failure by sampling: Monte Carlo, Latin hypercube and importance sampling.

Samples are drawn in batches, each seeded by its own index, so memory stays flat and the answer does not depend on who
runs them. Rounds of batches follow one another until the estimate is precise enough. `margin_distribution` gives the
whole distribution of a limit state, and `conditional_sampling` serves a costly load against a limit whose law is known.
"""

import math
from dataclasses import dataclass, field, replace
from typing import TypedDict, Unpack

import numpy as np
from scipy import special

from vbi.arrays import Floats
from vbi.batches import Arrays, BatchMap, in_turn
from vbi.checks import check_count
from vbi.errors import AnalysisError, InputError
from vbi.ranks import minor
from vbi.reliability.distributions import Distribution, normal_log_pdf
from vbi.reliability.first_order import FormResult
from vbi.reliability.joint import Joint, LimitState, stratified_normals
from vbi.reliability.proposal import Proposal

SAMPLE_LIMIT = 1_000_000_000
MAX_SAMPLES = 10_000_000
PRECISION = 0.02
_FIRST_ROUND = 50_000
_REPLICATES = 50  # A Latin hypercube's error can only be read from independent repeats.
_BATCH_VALUES = 1_000_000
_NEARLY = 1.2  # times the precision asked for
_FEWEST_FAILURES = 100  # With fewer, the error estimate is itself too uncertain to stop on.
_MARGIN_BATCH, _BINS = 50_000, 80
_COSTLY_BATCH, _MOST_ROUNDS = 250, 8
_CONDITIONAL_PRECISION = 0.10  # of the probability of failure, which is about 0.03 in β
_ALL_BUT_CERTAIN = 0.99  # Beyond that too few samples survive to give an index.
_WIDE = 1.5  # How many times farther out to look for a load, where the hypercube holds none.


@dataclass(frozen=True)
class Estimate:
    """A sampled probability of failure, with the standard errors of it (`cov`, relative) and of β.

    When no sample fails, or every one does, `is_bound` is set, `pf` and `beta` are one-sided 95% bounds, and there are
    no errors.
    """

    method: str
    pf: float
    beta: float
    cov: float | None
    beta_error: float | None
    samples: int
    failures: int
    warnings: tuple[str, ...] = ()

    @property
    def is_bound(self) -> bool:
        return self.cov is None


@dataclass(frozen=True)
class Experiment:
    """What to sample. With `survivals`, the samples that hold are counted, since they are the rare ones."""

    method: str
    limit_state: LimitState
    variables: Joint
    seed: int
    proposal: Proposal | None = None
    survivals: bool = False

    @property
    def log_scale(self) -> float:
        """Weights are summed relative to this, so that their squares do not underflow at a large β."""
        return 0.0 if self.proposal is None else -(self.proposal.reach**2) / 2


class Effort(TypedDict, total=False):
    """Sampling stops at `max_samples`, or sooner if pf reaches the coefficient of variation `precision`."""

    precision: float | None
    max_samples: int
    map: BatchMap


def monte_carlo(limit_state: LimitState, variables: Joint, *, seed: int = 0, **effort: Unpack[Effort]) -> Estimate:
    """Plain sampling (Oliveira 2023, Eq. 8), by default to a `precision` of 2% or a `max_samples` of ten million."""
    return run(Experiment("monte_carlo", limit_state, variables, seed), **effort)


def latin_hypercube(limit_state: LimitState, variables: Joint, *, seed: int = 0, **effort: Unpack[Effort]) -> Estimate:
    """As `monte_carlo`, in independent Latin hypercubes, whose scatter gives the error."""
    return run(Experiment("latin_hypercube", limit_state, variables, seed), **effort)


def importance_sampling(
    limit_state: LimitState, variables: Joint, first_order: FormResult, *, seed: int = 0, **effort: Unpack[Effort]
) -> Estimate:
    """As `monte_carlo`, around every design point of `first_order`."""
    if first_order.variables.names != variables.names:
        raise InputError("its design points are of other variables", "Run `form` on these", key="first_order")
    survivals, proposal = first_order.beta < 0, Proposal.around(first_order.points)
    return run(Experiment("importance", limit_state, variables, seed, proposal, survivals), **effort)


def counted(failures: int, samples: int, method: str = "monte_carlo") -> Estimate:
    """The estimate from a plain count of independent samples."""
    if 0 < failures < samples:
        pf = failures / samples
        return _estimate(method, math.log(pf), math.sqrt((1 - pf) / failures), samples, failures)
    unseen = -math.expm1(math.log(0.05) / samples)
    pf = 1 - unseen if failures else unseen
    beta = float(special.ndtri(unseen)) * (1 if failures else -1)
    seen = f"All {samples:,} samples failed" if failures else f"None of {samples:,} samples failed"
    warning = (
        f"{seen}, so sampling shows only that β is {'below' if failures else 'above'} {beta:.2f}, with 95% confidence."
    )
    return Estimate(method, pf, beta, None, None, samples, failures, (warning,))


def check_effort(precision: float | None, max_samples: int, key: str = "max_samples") -> None:
    if not 100 <= max_samples <= SAMPLE_LIMIT:
        remedy = f"Give from 100 up to the limit of {SAMPLE_LIMIT:,}"
        raise InputError(f"{max_samples:,} samples were asked for", remedy, key=key)
    if precision is not None and not 0 < precision < 1:
        raise InputError(
            f"The precision is {precision:g}", "Give a ratio between 0 and 1, such as 0.02", key="precision"
        )


def run(
    experiment: Experiment, precision: float | None = PRECISION, max_samples: int = MAX_SAMPLES, map: BatchMap = in_turn
) -> Estimate:
    check_effort(precision, max_samples)
    check_count(0, seed=experiment.seed)
    max_samples = int(max_samples)
    size = min(_FIRST_ROUND, _BATCH_VALUES // len(experiment.variables), max_samples)
    if experiment.method == "latin_hypercube":
        size = min(size, max(2, min(max_samples, 4 * _FIRST_ROUND) // _REPLICATES))
    wanted = min(max_samples, _REPLICATES * size if experiment.method == "latin_hypercube" else _FIRST_ROUND)
    tallies: list[Arrays] = []
    drawn = 0
    while True:
        starts = range(drawn, wanted, size)
        batches = [(len(tallies) + index, min(size, max_samples - start)) for index, start in enumerate(starts)]
        tallies.extend(map(_tally, experiment, batches, label="Sampling"))
        drawn += sum(count for _, count in batches)
        estimate, reached = _combine(experiment, tallies)
        if drawn >= max_samples or (precision is not None and reached <= precision):
            break
        growth = max_samples if precision is None else min(1.1 * (reached / precision) ** 2, 8)
        wanted = min(max_samples, math.ceil(drawn * growth))
    if precision is not None and estimate.cov is not None and estimate.cov > precision:
        warning = minor(
            f"After {drawn:,} samples the probability of failure has a coefficient of variation of {estimate.cov:.1%}, "
            f"short of the target of {precision:.1%}. Allow more samples.",
            "the sampling narrowly missed its precision",
            when=estimate.cov < _NEARLY * precision,
        )
        return replace(estimate, warnings=(*estimate.warnings, warning))
    return estimate


def _tally(experiment: Experiment, batch: tuple[int, int]) -> Arrays:
    index, count = batch
    generator, proposal = np.random.default_rng([experiment.seed, index]), experiment.proposal
    if proposal is not None:
        u = proposal.draw(generator, count)
    elif experiment.method == "latin_hypercube":
        u = stratified_normals(generator, len(experiment.variables), count)
    else:
        u = generator.standard_normal((len(experiment.variables), count))
    g = experiment.variables.evaluate(experiment.limit_state, u)

    def weights(points: Floats) -> Floats:
        return np.exp(proposal.log_weights(points) - experiment.log_scale) if proposal else np.ones(points.shape[1])

    hits = weights(u[:, (g >= 0) == experiment.survivals])
    undefined = u[:, np.isnan(g)]
    return {
        "sums": np.array([count, hits.size, hits.sum(), hits @ hits, weights(undefined).sum()]),
        "undefined": undefined[:, np.argsort((undefined**2).sum(axis=0))[:1]],
    }


def _combine(experiment: Experiment, tallies: list[Arrays]) -> tuple[Estimate, float]:
    """The estimate so far, and the relative error of the rarer of failure and survival."""
    sums = np.array([tally["sums"] for tally in tallies])
    samples, hits, total, squares, undefined = sums.sum(axis=0).tolist()
    warnings = _undefined_warnings(experiment, tallies, undefined / total if total else float(undefined > 0))
    failures = int(samples - hits if experiment.survivals else hits)
    mean = total / samples
    if experiment.proposal is None and hits in (0, samples):
        estimate = counted(failures, int(samples), experiment.method)
        return replace(estimate, warnings=estimate.warnings + warnings), math.inf
    log_chance = math.log(mean) + experiment.log_scale if mean > 0 else math.inf
    if log_chance >= 0:
        raise AnalysisError("Importance sampling found no usable estimate around the design points. Use Monte Carlo.")
    if experiment.method == "latin_hypercube":
        # Never less than one sample's worth, which the repeats cannot resolve.
        scatter = ((sums[:, 2] - mean * sums[:, 0]) ** 2).sum() * len(sums) / (len(sums) - 1)
        cov = max(math.sqrt(scatter), 1) / total
    else:
        cov = math.sqrt(max(squares / samples / mean**2 - 1, 0) / samples)
    estimate = _estimate(experiment.method, log_chance, cov, int(samples), failures, experiment.survivals)
    reached = cov * max(1, math.exp(log_chance) / -math.expm1(log_chance))
    return replace(estimate, warnings=warnings), reached if min(hits, samples - hits) >= _FEWEST_FAILURES else math.inf


def _estimate(
    method: str, log_chance: float, cov: float, samples: int, failures: int, survivals: bool = False
) -> Estimate:
    """From the logarithm of the counted event's probability, and that probability's relative error."""
    beta, chance = special.ndtri_exp(log_chance), math.exp(log_chance)
    beta_error = cov * math.exp(log_chance - normal_log_pdf(beta))
    if survivals:
        return Estimate(method, 1 - chance, float(beta), cov * chance / (1 - chance), beta_error, samples, failures)
    return Estimate(method, chance, float(-beta), cov, beta_error, samples, failures)


def _undefined_warnings(experiment: Experiment, tallies: list[Arrays], share: float) -> tuple[str, ...]:
    """NaN ends the analysis, unless it lies so far out that counting it as failure changes nothing."""
    examples = np.hstack([tally["undefined"] for tally in tallies])
    if not examples.size:
        return ()
    where = experiment.variables.describe_point(examples[:, np.argmin((examples**2).sum(axis=0))])
    if share > 1e-3:
        raise AnalysisError(
            f"The limit state is NaN (not a number) at {where}. Look for the root, logarithm or fractional power of a "
            "negative value, and truncate that variable or give it a positive distribution."
        )
    return (
        minor(
            f"The limit state is NaN (not a number) far in the tails, as at {where}. Those samples count as failures, "
            "which changes the result by less than 0.1%.",
            "the limit state is undefined far in the tails",
        ),
    )


@dataclass(frozen=True)
class MarginDistribution:
    """What Monte Carlo samples of a limit state showed. `below` is their share under the level that was asked for."""

    mean: float
    std: float
    failing: Estimate
    below: float
    edges: Floats = field(repr=False)
    density: Floats = field(repr=False)


def margin_distribution(
    limit_state: LimitState, variables: Joint, level: float, samples: int, seed: int, map: BatchMap
) -> MarginDistribution:
    experiment = Experiment("monte_carlo", limit_state, variables, seed)
    low, high = np.quantile(_margins(experiment, 0, 10_000), [0.0005, 0.9999])
    edges = np.linspace(low - (high - low) / 10, high + (high - low) / 10 + 1e-6, _BINS + 1)
    batches = list(enumerate(min(_MARGIN_BATCH, samples - start) for start in range(0, samples, _MARGIN_BATCH)))
    tallies = map(_tally_margins, (experiment, level, edges), batches, label="Monte Carlo samples")
    totals = sum((tally["totals"] for tally in tallies), np.zeros(4 + _BINS))
    mean, square, _, below = totals[:4] / samples
    std, density = math.sqrt(max(square - mean**2, 0.0)), totals[4:] / samples / np.diff(edges)
    return MarginDistribution(mean, std, counted(int(totals[2]), samples), below, edges, density)


def _margins(experiment: Experiment, index: int, count: int) -> Floats:
    variables = experiment.variables
    u = np.random.default_rng([experiment.seed, index, 1]).standard_normal((len(variables), count))
    return _finite(variables.evaluate(experiment.limit_state, u), variables, u)


def _tally_margins(setup: tuple[Experiment, float, Floats], batch: tuple[int, int]) -> Arrays:
    experiment, level, edges = setup
    values = _margins(experiment, *batch)
    sums = [values.sum(), values @ values, (values < 0).sum(), (values < level).sum()]
    return {"totals": np.r_[sums, np.histogram(values, _BINS, (edges[0], edges[-1]))[0]]}


def _finite(values: Floats, variables: Joint, u: Floats) -> Floats:
    if (wrong := ~np.isfinite(values).reshape(len(values), -1).all(axis=1)).any():
        where = variables.describe_point(u[:, wrong.argmax()])
        raise AnalysisError(f"A sample cannot exist: {where}. Give that variable less scatter, or make it lognormal.")
    return values


@dataclass(frozen=True)
class Load:
    """A costly load that is never negative. For each column of x, `parts` gives a row of the terms that sum to it."""

    parts: LimitState
    variables: Joint
    label: str

    def hypercube(self, samples: int, seed: int, map: BatchMap) -> tuple[Floats, Floats]:
        """The standard normal points of a Latin hypercube, and the parts at them."""
        u = stratified_normals(np.random.default_rng(seed), len(self.variables), samples)
        return u, self.at(u, map)

    def at(self, u: Floats, map: BatchMap) -> Floats:
        batches = np.array_split(u, math.ceil(u.shape[1] / _COSTLY_BATCH), axis=1)
        parts = np.vstack([each["parts"] for each in map(_load_parts, self, batches, label=self.label)])
        return _finite(parts, self.variables, u)

    def probe(self, u: Floats) -> Floats:
        """The load at points of a search, which may stray to where it is NaN."""
        return _load_parts(self, u)["parts"].sum(axis=1)


def _load_parts(load: Load, u: Floats) -> Arrays:
    with np.errstate(all="ignore"):
        return {"parts": np.array(load.parts(load.variables.from_normal(u)))}


@dataclass(frozen=True)
class ConditionalEstimate:
    """β with its standard `error`, and the `loads` and `weights` of its samples.

    `importance` is each variable's share of the squared distance to the mean failure.
    """

    beta: float
    error: float
    importance: dict[str, float]
    loads: Floats = field(repr=False)
    weights: Floats = field(repr=False)

    @property
    def is_precise(self) -> bool:
        return self.error <= 0.1


def scaled_betas(limit: Distribution, loads: Floats, weights: Floats | float, factors: Floats) -> Floats:
    """β under each of these factors on the sampled loads. NaN where no sample shows it."""
    pf = (limit.cdf(factors[:, None] * loads) * weights).mean(axis=1)
    return -special.ndtri(np.where((pf > 0) & (pf < _ALL_BUT_CERTAIN), pf, np.nan))


def conditional_sampling(
    load: Load, limit: Distribution, u: Floats, loads: Floats, seed: int, map: BatchMap
) -> ConditionalEstimate | None:
    """The chance that the limit lies below a sample's load is known exactly, so only the load is sampled.

    It starts from the `loads` at the hypercube `u`. Each round draws as many again, around the best guess at the mean
    failure. All of them count, each weighted by the mixture of the rounds' densities. Where most samples fail, the
    draws are plain ones.
    """
    shape = u.shape
    worst = u[:, loads.argmax()] if loads.any() else _rare_load(load, shape[0], seed)
    if worst is None:
        return None
    rare, origin = limit.cdf(loads).mean() < 0.5, np.zeros(shape[0])
    centers = np.array([origin, _likeliest_failure(load, limit, worst) if rare else origin])
    for round_ in range(_MOST_ROUNDS):
        drawn = centers[-1][:, None] + np.random.default_rng([seed, round_, 1]).standard_normal(shape)
        u, loads = np.hstack([u, drawn]), np.r_[loads, load.at(drawn, map).sum(axis=1)]
        weights = 1 / np.exp(centers @ u - (centers**2).sum(axis=1)[:, None] / 2).mean(axis=0)
        terms = limit.cdf(loads) * weights
        pf = float(terms.mean())
        if not 0 < pf < _ALL_BUT_CERTAIN:
            return None
        error = math.sqrt(terms.reshape(len(centers), -1).var(axis=1).mean() / terms.size)
        mean_failure = u @ terms / terms.sum()
        centers = np.vstack([centers, mean_failure if rare else origin])
        if error < _CONDITIONAL_PRECISION * min(pf, 1 - pf):
            break
    beta, squares = -float(special.ndtri(pf)), mean_failure**2
    importance = dict(zip(load.variables.names, (squares / squares.sum()).tolist(), strict=True))
    return ConditionalEstimate(beta, error * math.sqrt(2 * math.pi) * math.exp(beta**2 / 2), importance, loads, weights)


def _rare_load(load: Load, size: int, seed: int) -> Floats | None:
    """The likeliest of some wide samples that have any load. Under a cut-off, all the plain ones can miss it."""
    u = _WIDE * stratified_normals(np.random.default_rng([seed, 2]), size, 2 * _COSTLY_BATCH)
    loaded = u[:, load.probe(u) > 0]
    return loaded[:, (loaded**2).sum(axis=0).argmin()] if loaded.size else None


def _likeliest_failure(load: Load, limit: Distribution, u: Floats) -> Floats:
    """Near the peak of the density times the chance of failure. Any center gives a right estimate, so near will do.

    FORM is slow here, since tabulated stresses put many small corners in the limit state.
    """

    def total(points: Floats) -> Floats:
        return np.fmax(load.probe(points), 1e-40)

    steps, radii = 0.2 * np.eye(u.size), np.linspace(0.0, 7.0, 15)
    for _ in range(4):
        ahead, behind = np.log(total(u[:, None] + np.hstack([steps, -steps]))).reshape(2, -1)
        ray = (ahead - behind)[:, None] / max(float(np.linalg.norm(ahead - behind)), 1e-300) * radii
        trials = np.hstack([u[:, None], *(step * ray + (1 - step) * u[:, None] for step in (1.0, 0.5, 0.2))])
        u = trials[:, (np.log(np.fmax(limit.cdf(total(trials)), 1e-300)) - (trials**2).sum(axis=0) / 2).argmax()]
    return u
