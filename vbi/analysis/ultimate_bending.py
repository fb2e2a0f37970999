"""The reliability of a concrete girder at the ultimate state in bending (Avila and Real, 2022)."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from vbi.analysis.concrete_girders import REVERSAL_ROOM, Member
from vbi.analysis.girder_loads import Ends, GirderTraffic, LiveMoment, check_lifetime, lifetime_moment
from vbi.analysis.girder_scatter import Factor, Scatter, choose_factors, joint
from vbi.arrays import DEFAULT_SEED, Floats
from vbi.batches import BatchMap, in_turn
from vbi.checks import check_between
from vbi.errors import InputError
from vbi.reliability.assessment import Assessment, Sampling, assess, beta_over
from vbi.reliability.sampling import MAX_SAMPLES, PRECISION

_TABLE_5 = "Avila and Real (2022), Table 5"
VARIABLES = {
    "resistance_model": Factor("normal", 1.044, 0.092, _TABLE_5),
    "load_model": Factor("lognormal", 1.0, 0.10, _TABLE_5),
    "permanent_load": Factor("normal", 1.06, 0.12, _TABLE_5),
    "live_load": Factor("gumbel", 1.0, 0.18, f"assumed, as in {_TABLE_5}"),
    "concrete_strength": Factor("normal", 1.22, 0.15, _TABLE_5),
    "slab_strength": Factor("normal", 1.22, 0.15, _TABLE_5),
    "tendon_strength": Factor("normal", 1.07, 0.015, _TABLE_5),
    "tendon_area": Factor("lognormal", 1.03, 0.01, _TABLE_5),
    "tendon_depth": Factor("normal", 1.0, source=_TABLE_5, std=0.01),
    "bar_strength": Factor("lognormal", 1.10, 0.06, "assumed"),
    "bar_area": Factor("lognormal", 1.0, 0.02, "assumed"),
    "bar_depth": Factor("normal", 1.0, source="assumed, as for tendons", std=0.01),
}
_WEAKEST_CREDIBLE_CONCRETE = 0.4  # of its characteristic strength


@dataclass(frozen=True)
class BendingReliability:
    """β in the direction that governs, which is that of `member`. Moments are nominal, in N·m, and sagging is positive.

    `assessment` holds FORM's and sampling's results, and `other_way` those of the other direction, if it was assessed.
    """

    target_beta: float
    member: Member
    live: LiveMoment
    factors: Mapping[str, Factor]
    assessment: Assessment
    other_way: Assessment | None = None

    @property
    def beta(self) -> float:
        return self.assessment.beta

    @property
    def ultimate_moment(self) -> float:
        return self.member.sign * float(self.member.ultimate().moment)

    @property
    def live_moment(self) -> float:
        return self.live.bending(self.member)

    @property
    def meets_target(self) -> bool:
        return self.beta >= self.target_beta

    @property
    def unassessed_reversal(self) -> bool:
        """Whether the live load also bends the section the other way, which `member.bending` ruled out."""
        return self.other_way is None and self.live.reverses(self.member)

    @property
    def brittle(self) -> bool:
        """Whether the concrete crushes before the outermost steel yields."""
        layers = zip(self.member.facing.steel, self.member.ultimate().stresses, strict=True)
        layer, stress = max(layers, key=lambda pair: float(pair[0].depth))
        return bool(stress < layer.yield_strength)

    @property
    def incredible_concrete(self) -> float | None:
        """The concrete's strength in the likeliest failure over the characteristic one, if it is too low to believe."""
        form = self.assessment.form
        share = form.design_point.get("concrete_strength", 1.0) if form.converged else 1.0
        return share if share < _WEAKEST_CREDIBLE_CONCRETE else None


@dataclass(frozen=True)
class BendingMargin:
    """Avila and Real's Eq. 8, with every moment taken in the direction in which the girder bends."""

    member: Member
    live: float
    names: tuple[str, ...]

    def __call__(self, x: Floats) -> Floats:
        member = self.member.varied(dict(zip(self.names, x, strict=True)))
        load = member.factor("permanent_load") * self.member.dead("moment") + member.factor("live_load") * self.live
        resistance = member.factor("resistance_model") * member.ultimate().moment
        return np.asarray(resistance - member.factor("load_model") * member.sign * load)


def check_bending(member: Member, live: Ends | GirderTraffic, life: float) -> None:
    """What `assess_bending` refuses of the girder and its load, without the long work."""
    check_lifetime(member, live, life, "live")
    if not member.ultimate().moment > 0:
        problem = f"the section has no strength in {member.sense}"
        raise InputError(problem, "Check the steel's depth and area, and the sign of the moments", key="section")


def assess_bending(
    member: Member,
    live: Ends | GirderTraffic,
    *,
    life: float = 50.0,
    target_beta: float | None = None,
    variables: Mapping[str, Scatter] | None = None,
    sampling: Sampling = "auto",
    precision: float | None = PRECISION,
    max_samples: int = MAX_SAMPLES,
    seed: int = DEFAULT_SEED,
    map: BatchMap = in_turn,
) -> BendingReliability:
    """β of a girder's ultimate moment against its permanent moment and the largest live one of `life` years.

    `live` is the traffic, or the mean of that largest moment in N·m, or of both extremes. For a design moment, give
    that mean over it as the bias of "live_load" in `variables`. The default target is fib's 3.8 over 50 years,
    converted to `life`. The rest is as in `vbi.reliability.assess`.
    """
    check_bending(member, live, life)
    check_between(0, 10, target_beta=target_beta)
    joint(choose_factors(member, VARIABLES, variables or {}))  # refuses a slip before the traffic's long work
    target = round(beta_over(3.8, life / 50), 2) if target_beta is None else target_beta
    moment = lifetime_moment(member, live, life, map)

    def assessed(facing: Member) -> BendingReliability:
        factors = choose_factors(facing, VARIABLES, variables or {})
        margin, laws = BendingMargin(facing, moment.bending(facing), tuple(factors)), joint(factors)
        found = assess(
            margin, laws, sampling=sampling, precision=precision, max_samples=max_samples, seed=seed, map=map
        )
        return BendingReliability(target, facing, moment, factors, found)

    usual = assessed(member)
    if member.bending or not moment.reverses(member, REVERSAL_ROOM):
        return usual
    worse, better = sorted((usual, assessed(member.turned())), key=lambda each: each.beta)
    return replace(worse, other_way=better.assessment)
