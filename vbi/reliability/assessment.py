"""A reliability index that can be trusted: FORM, SORM and a sampling estimate, each checked against the others."""

import math
from dataclasses import dataclass, replace
from typing import Literal, get_args

import numpy as np
from scipy import special

from vbi.batches import BatchMap, in_turn
from vbi.checks import check_choice, check_count
from vbi.errors import AnalysisError
from vbi.reliability.first_order import FormResult, form
from vbi.reliability.joint import Joint, LimitState
from vbi.reliability.proposal import Proposal
from vbi.reliability.sampling import MAX_SAMPLES, PRECISION, Estimate, Experiment, check_effort, run
from vbi.reliability.second_order import SormResult, sorm
from vbi.reliability.subset import Scouting, scout

Sampling = Literal["auto", "importance", "monte_carlo", "latin_hypercube", "none"]
AGREEMENT = 0.1  # in β
_TRIAL_SAMPLES = 10_000
_PROBES = 4000
_MOST_RESTARTS = 8


@dataclass(frozen=True)
class Assessment:
    """The reliability index `beta` and the probability of failure `pf`, with the result of each method.

    `form` is FORM's. `sorm` is None where it does not apply, as at a corner, and `sampling` where none was asked for.
    Read its `warnings`.
    """

    form: FormResult
    sorm: SormResult | None
    sampling: Estimate | None
    warnings: tuple[str, ...]

    @property
    def sampled(self) -> bool:
        """Whether `beta` is the sampling estimate, which is preferred unless it is only a bound that FORM respects."""
        if self.sampling is None or not self.form.converged:
            return self.sampling is not None
        return not self.sampling.is_bound or bool(disagreement(self.form, self.sampling))

    @property
    def beta(self) -> float:
        return self.sampling.beta if self.sampling and self.sampled else self.form.beta

    @property
    def pf(self) -> float:
        return self.sampling.pf if self.sampling and self.sampled else self.form.pf

    def meets(self, target: float | None) -> bool | None:
        """None without a target, or when a lower bound on β falls short of it and so decides nothing."""
        undecided = self.sampled and self.sampling and not self.sampling.failures and self.beta < (target or 0)
        return None if target is None or undecided else self.beta >= target


def assess(
    limit_state: LimitState,
    variables: Joint,
    *,
    sampling: Sampling = "auto",
    precision: float | None = PRECISION,
    max_samples: int = MAX_SAMPLES,
    seed: int = 0,
    map: BatchMap = in_turn,
) -> Assessment:
    """Find the reliability index β by FORM, by SORM where that applies, and by sampling.

    `sampling` is "importance", "monte_carlo", "latin_hypercube" or "none". "auto" takes importance sampling, or Monte
    Carlo where a trial run favors it. It stops when the coefficient of variation of the probability of failure falls to
    `precision`, or at `max_samples`.
    """
    check_choice(get_args(Sampling), sampling=sampling or "")
    check_count(0, seed=seed)
    check_effort(precision, max_samples)
    scouting = scout(limit_state, variables, seed)
    first_order = _every_design_point(limit_state, variables, scouting, seed)
    if sampling == "none" and not first_order.converged:
        raise AnalysisError(first_order.problem)
    try:
        second_order = sorm(limit_state, first_order)
    except AnalysisError:
        second_order = None
    if sampling == "none":
        return Assessment(first_order, second_order, None, ())

    experiment = Experiment("monte_carlo" if sampling == "auto" else sampling, limit_state, variables, seed)
    if sampling in ("auto", "importance"):
        experiment = _aimed(experiment, first_order, scouting)
    estimate = run(experiment, precision, max_samples, map)
    if not first_order.converged and estimate.is_bound and sampling == "auto":
        raise AnalysisError(f"{first_order.problem} {estimate.warnings[0]} Check the limit state's signs and units.")
    warnings = (*estimate.warnings, *disagreement(first_order, estimate), *_missed_region(scouting, estimate))
    return Assessment(first_order, second_order, estimate, warnings)


def beta_over(annual_beta: float, years: float) -> float:
    """β over another reference period: Φ(βₙ) = Φ(β₁)ⁿ, which takes the years as independent (EN 1990, Annex C)."""
    return float(special.ndtri_exp(years * special.log_ndtr(annual_beta)))


def _every_design_point(limit_state: LimitState, variables: Joint, scouting: Scouting, seed: int) -> FormResult:
    """FORM, started again from any widely scattered sample that fails where no design point's tangent plane does.

    That finds a branch of a series system that the gradient never points to, such as one in larger units.
    """
    leads = scouting.centers(8) if scouting.points.size else None
    result = form(limit_state, variables, start=leads, strict=False)
    generator = np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(3,)))
    for _ in range(_MOST_RESTARTS):
        reach = abs(result.beta) if result.converged else 8.0
        u = generator.standard_normal((len(variables), _PROBES)) * generator.uniform(1, 1.5 + reach / 2, _PROBES)
        g = variables.evaluate(limit_state, u)
        u = u[:, g >= 0 if result.converged and result.beta < 0 else g < 0]
        for point in result.points:
            u = u[:, point.u @ u < point.u @ point.u]
        if not u.size:
            break
        starts = u.T[np.argsort((u**2).sum(axis=0))[:32]]
        before, result = result, result.joined(form(limit_state, variables, start=starts, explore=False, strict=False))
        if not result.converged or (len(result.points) == len(before.points) and abs(result.beta) > reach - 1e-3):
            break
    return result


def _aimed(experiment: Experiment, first_order: FormResult, scouting: Scouting) -> Experiment:
    """Importance sampling around the design points and the scout's finds, unless the plain experiment is better."""
    points = tuple(point for point in first_order.points if (point.beta < 0) == scouting.survivals)
    finds = np.vstack([scouting.centers(1), scouting.centers(8)]) if scouting.points.size else None
    optional = experiment.method != "importance"
    if points or finds is not None:
        proposal = Proposal.around(points, finds)
        u = proposal.draw(
            np.random.default_rng(np.random.SeedSequence(experiment.seed, spawn_key=(2,))), _TRIAL_SAMPLES
        )
        g = experiment.variables.evaluate(experiment.limit_state, u)
        hits = u[:, (g >= 0) == scouting.survivals]
        if hits.size:
            # A sample's mean square is Σw²/n here and Σw/n in plain Monte Carlo, whose error is the more dependable.
            weights = np.exp(proposal.log_weights(hits))
            if optional and weights @ weights > 0.1 * weights.sum():
                return experiment
            return replace(experiment, method="importance", proposal=proposal.tuned(hits), survivals=scouting.survivals)
    if optional:
        return experiment
    raise AnalysisError(f"Importance sampling has no failure region to sample around. {first_order.problem}".strip())


def disagreement(first_order: FormResult, estimate: Estimate) -> tuple[str, ...]:
    """A warning if FORM failed, or if sampling contradicts it by more than 0.1 in β and more than chance allows."""
    if not first_order.converged:
        return (f"{first_order.problem} The result rests on sampling alone.",)
    gap = first_order.beta - estimate.beta
    if estimate.beta_error is None:
        if (gap if estimate.failures else -gap) <= AGREEMENT:
            return ()
    elif abs(gap) <= max(AGREEMENT, 3 * estimate.beta_error):
        return ()
    count = len(first_order.points)
    cause = f"there are {count} design points, and FORM counts one" if count > 1 else "the limit state is not flat"
    return (
        f"FORM (β = {first_order.beta:.2f}) and sampling (β = {estimate.beta:.2f}) disagree: {cause}. "
        f"FORM is on the {'unsafe' if gap > 0 else 'safe'} side here; rely on sampling.",
    )


def _missed_region(scouting: Scouting, estimate: Estimate) -> tuple[str, ...]:
    """Importance sampling can be precise and wrong if it never visits a failure region; the scout would show it."""
    if estimate.method != "importance" or scouting.survivals or scouting.probability <= 5 * estimate.pf:
        return ()
    if math.log(scouting.probability / estimate.pf) < 0.3 * estimate.beta:  # The scout's own error grows with β.
        return ()
    return (
        f"Subset simulation puts the probability of failure near {scouting.probability:.1e}, well above importance "
        f"sampling's {estimate.pf:.1e}, which may have missed a failure region. Check with Monte Carlo.",
    )
