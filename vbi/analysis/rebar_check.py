"""NBR 6118's fatigue check of a reinforced girder's bars, and its reliability (Braz and Evangelista Junior).

The margin G = 1 − Δσ/Δf under real traffic and real scatter takes the place of the design value Ω.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, reduce

import numpy as np

from vbi.analysis.concrete_girders import Member, check_effect
from vbi.analysis.girder_loads import Ends, GirderTraffic, LiveMoment, check_lifetime, lifetime_moment, live_moment
from vbi.analysis.girder_scatter import Factor, Scatter, choose_factors, joint
from vbi.arrays import DEFAULT_SEED, Floats
from vbi.batches import BatchMap, in_turn
from vbi.checks import check_between, check_count
from vbi.codes.nbr_6118 import concrete as nbr
from vbi.codes.nbr_6118.fatigue import STRENGTH_CYCLES, reinforcement_curve
from vbi.concrete.cracked import cracked_properties
from vbi.concrete.girder import Girder
from vbi.concrete.section import Values
from vbi.errors import InputError, under_key
from vbi.fatigue.curves import SNCurve
from vbi.reliability.assessment import Assessment, Sampling, assess
from vbi.reliability.sampling import MAX_SAMPLES, PRECISION, MarginDistribution, check_effort, margin_distribution

_PAPER = "Braz and Evangelista Junior"
VARIABLES = {
    "live_load": Factor("normal", 1.0, 0.222, f"assumed, as in {_PAPER}, Table 7"),
    "fatigue_strength": Factor("weibull", 1.0, 0.10, f"{_PAPER}, Table 9"),
    "depth": Factor("normal", 1.0, source=f"{_PAPER}, Table 5", std=0.005),
    "flange_thickness": Factor("normal", 1.0, source=f"{_PAPER}, Table 5", std=0.005),
    "web_thickness": Factor("normal", 1.01, 0.04, f"{_PAPER}, Table 5"),
    "bar_depth": Factor("normal", 0.99, 0.04, f"{_PAPER}, Table 5"),
    "concrete_strength": Factor("normal", 1.12, 0.093, f"{_PAPER}, Table 5"),
    "bar_modulus": Factor("lognormal", 1.0, 0.06, f"{_PAPER}, Table 5"),
    "bar_area": Factor(),
    "flange_width": Factor(),
}


@dataclass(frozen=True)
class RebarCheck:
    """The `design_margin` Ω, which is negative if the bars fail the check, and the samples of the true `margin` G.

    `margin.below` is the chance that G is below Ω. The moments' ranges are the frequent ones, in N·m. If the
    live load `reverses` the moment, the other face counts only where it is checked `both_ways`.
    """

    design_margin: float
    margin: MarginDistribution
    design_moment_range: float
    traffic_moment_range: float
    reverses: bool
    both_ways: bool
    traffic: LiveMoment
    factors: Mapping[str, Factor]
    assessment: Assessment

    @property
    def beta(self) -> float:
        """The index of G."""
        return self.assessment.beta

    @property
    def passes(self) -> bool:
        """The code's check (Eq. 7)."""
        return self.design_margin >= 0

    @property
    def adequacy(self) -> float:
        """The mean of H = G − Ω (Eq. 18)."""
        return self.margin.mean - self.design_margin

    @property
    def bias(self) -> float | None:
        """The mean of G over Ω, for bars that pass."""
        return self.margin.mean / self.design_margin if self.design_margin > 0 else None


@dataclass(frozen=True)
class RebarMargin:
    """G of Eq. 14, in the layer of bars that is worst off. The concrete's modulus follows its sampled strength.

    The share `frequent_factor` of the `live` moment counts, against the strength of each layer's curve.
    """

    member: Member
    curves: Sequence[SNCurve]
    live: LiveMoment
    frequent_factor: float
    names: tuple[str, ...] = ()

    @property
    def moment_range(self) -> float:
        return self.frequent_factor * self.live.range

    @cached_property
    def both_ways(self) -> bool:
        """Whether the bars of the other face count too."""
        return self.member.bending is None and self.member.turned().has_stretched_steel

    def __call__(self, x: Floats) -> Floats:
        factors: dict[str, Values] = dict(zip(self.names, x, strict=True))
        nominal = self.member.section.concrete.strength
        # A search for failure may stray to where a normal strength is negative, and its root undefined.
        sampled = nominal * np.maximum(factors.get("concrete_strength", 1.0), 0.01)
        factors["concrete_modulus"] = nbr.secant_modulus(sampled) / nbr.secant_modulus(nominal)
        return np.asarray(1 - self.stress_ratio(factors) / factors.get("fatigue_strength", 1.0))

    def design_ratio(self) -> float:
        """Δσ/Δf of the nominal girder, with the code's modular ratio (Eq. 6 and 7)."""
        section = self.member.facing
        modulus = max(section.bars, key=lambda bars: float(bars.depth)).modulus / nbr.FATIGUE_MODULAR_RATIO
        return float(self.stress_ratio({"concrete_modulus": modulus / section.concrete.modulus}))

    def stress_ratio(self, factors: Mapping[str, Values]) -> Values:
        member, load = self.member.varied(factors), factors.get("live_load", 1.0)
        usual = _per_moment(member)
        ranges = [stress * load * self.moment_range for stress in usual]
        if self.both_ways and self.live.low < 0 < self.live.high:
            # Each part of the range acts on the section as that part cracks it.
            frequent = self.frequent_factor * self.live.low, self.frequent_factor * self.live.high
            ends = [member.sign * (member.dead("moment") + load * end) for end in frequent]
            turned = np.abs(np.minimum(ends[0], 0.0) - np.minimum(ends[1], 0.0))
            ranges = [
                np.maximum(whole, other * turned - stress * (load * self.moment_range - turned))
                for whole, stress, other in zip(ranges, usual, _per_moment(member.turned()), strict=True)
            ]
        allowed = [curve.strength(STRENGTH_CYCLES) for curve in self.curves]
        return reduce(np.maximum, (each / limit for each, limit in zip(ranges, allowed, strict=True)))


def _per_moment(member: Member) -> list[Values]:
    """Each layer's stress under a unit moment, on the section cracked the way that the member bends."""
    section = member.facing
    cracked = cracked_properties(section)
    return [cracked.stress(bars, 1.0) for bars in section.bars]


def code_curves(section: Girder) -> list[SNCurve]:
    """NBR 6118's curve for each layer of straight bars. Refuses a girder that this check is not for."""
    if section.tendons:
        remedy = 'Use study = "concrete-fatigue", which follows the prestress'
        raise InputError("this check is for girders without prestress", remedy, key="section.tendons")
    curves = []
    for index, layer in enumerate(section.bars):
        with under_key(f"section.bars[{index}]"):
            if layer.diameter is None:
                raise InputError("the allowed range depends on it", "Make the layer with Steel.bars", key="diameter")
            curves.append(reinforcement_curve("bar", layer.diameter))
    return curves


def check_rebar_fatigue(
    member: Member,
    design_moment: Ends,
    traffic: Ends | GirderTraffic,
    *,
    life: float = 50.0,
    curves: Sequence[SNCurve] | None = None,
    frequent_factor: float = nbr.GIRDER_FATIGUE_SHARE,
    variables: Mapping[str, Scatter] | None = None,
    samples: int = 500_000,
    sampling: Sampling = "auto",
    precision: float | None = PRECISION,
    max_samples: int = MAX_SAMPLES,
    seed: int = DEFAULT_SEED,
    map: BatchMap = in_turn,
) -> RebarCheck:
    """NBR 6118's check under the `design_moment`, and how often the same check fails under the `traffic`.

    Moments are in N·m with their impact: one value, or the least and the greatest. `traffic` may be the mean of its
    largest moment in `life` years. `frequent_factor` is ψ1, the share of both that counts. `curves` gives each layer of
    bars another S-N curve, and `samples` show the distribution of G. The rest is as in `vbi.reliability.assess`.
    """
    check_lifetime(member, traffic, life, "traffic")
    check_effect("moment", design_moment=design_moment)
    usual = code_curves(member.section)
    if curves is not None and (isinstance(curves, SNCurve) or len(curves) != len(usual)):
        raise InputError(f"there are {len(usual)} layers of bars", "List one curve for each", key="curves")
    check_between(1e-30, 1, "as a ratio", frequent_factor=frequent_factor)
    check_count(1000, samples=samples)
    check_effort(None, samples, "samples")
    design = RebarMargin(member, curves or usual, live_moment(member, design_moment, "design_moment"), frequent_factor)
    factors = choose_factors(member, VARIABLES, variables or {})
    laws, live = joint(factors), lifetime_moment(member, traffic, life, map)
    margin, omega = replace(design, live=live, names=laws.names), 1 - design.design_ratio()
    found = assess(margin, laws, sampling=sampling, precision=precision, max_samples=max_samples, seed=seed, map=map)
    sampled = margin_distribution(margin, laws, omega, samples, seed, map)
    ranges = design.moment_range, margin.moment_range
    reverses = design.live.reverses(member) or live.reverses(member)
    return RebarCheck(omega, sampled, *ranges, reverses, margin.both_ways, live, factors, found)
