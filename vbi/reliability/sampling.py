"""The probability of failure by sampling: Monte Carlo, Latin hypercube and importance sampling.

Samples are drawn in batches, each seeded by its own index, so memory stays flat and the answer does not depend on who
runs them. Rounds of batches follow one another until the estimate is precise enough.
"""

import math
from dataclasses import dataclass, replace
from typing import TypedDict, Unpack

import numpy as np
from scipy import special

from vbi.arrays import Floats
from vbi.batches import Arrays, BatchMap, in_turn
from vbi.checks import check_count
from vbi.errors import AnalysisError, InputError
from vbi.reliability.distributions import normal_log_pdf
from vbi.reliability.first_order import FormResult
from vbi.reliability.joint import Joint, LimitState, stratified_normals
from vbi.reliability.proposal import Proposal

SAMPLE_LIMIT = 1_000_000_000
MAX_SAMPLES = 10_000_000
PRECISION = 0.02
_FIRST_ROUND = 50_000
_REPLICATES = 50  # A Latin hypercube's error can only be read from independent repeats.
_BATCH_VALUES = 1_000_000
_FEWEST_FAILURES = 100  # With fewer, the error estimate is itself too uncertain to stop on.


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
    """Plain sampling, to a `precision` of 2% or a `max_samples` of ten million unless they are given."""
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
        warning = (
            f"After {drawn:,} samples the probability of failure has a coefficient of variation of {estimate.cov:.1%}, "
            f"short of the target of {precision:.1%}. Allow more samples."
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
        f"The limit state is NaN (not a number) far in the tails, as at {where}. Those samples count as failures, "
        "which changes the result by less than 0.1%.",
    )
