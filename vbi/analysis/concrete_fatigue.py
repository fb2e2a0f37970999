"""The fatigue of a concrete girder's tendons, bars and stirrups (Carneiro et al. 2021, sections 2.5 and 4)."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal, get_args

import numpy as np

from vbi.analysis.concrete_girders import EFFECTS, Member, Overstress, check_effect, curves, papers_curves
from vbi.analysis.girder_loads import GirderTraffic, Passage, Spectra, check_outputs, yearly_spectra
from vbi.analysis.girder_scatter import Factor, Scatter, choose_factors, joint
from vbi.arrays import DEFAULT_SEED, Floats
from vbi.batches import BatchMap, in_turn
from vbi.checks import check_between, check_choice, check_count, check_kind, check_list
from vbi.codes.nbr_6118 import concrete as nbr
from vbi.codes.sn_curves import MINER_LIMITS
from vbi.concrete.girder import SIZES, Girder
from vbi.concrete.ranges import StirrupRanges, StressRanges
from vbi.concrete.section import Values, cracking_moment
from vbi.errors import AnalysisError, InputError
from vbi.fatigue.curves import SNCurve
from vbi.fatigue.detail import Detail
from vbi.growth import years_of_traffic, years_to_pass
from vbi.reliability.assessment import Assessment, assess
from vbi.reliability.distributions import Distribution, Lognormal
from vbi.reliability.extremes import Weibull
from vbi.reliability.fitting import fit
from vbi.reliability.joint import Joint
from vbi.reliability.sampling import ConditionalEstimate, Load, conditional_sampling, scaled_betas

MAX_SAMPLES, MAX_PASSAGES = 100_000, 10_000
StressMethod = Literal["equilibrium", "branson"]
Fitting = Literal["moments", "likelihood"]
_FIT_AGREEMENT, _METHOD_AGREEMENT = 0.3, 0.05  # in β

_TABLE_6 = "Carneiro et al. (2021), Table 6"
VARIABLES = {
    "concrete_strength": Factor("normal", 1.16, 0.11, _TABLE_6),
    "concrete_modulus": Factor("normal", 1.04, 0.04, _TABLE_6),
    **{f"{steel}_modulus": Factor("normal", 1.03, 0.02, _TABLE_6) for steel in ("tendon", "bar")},
    **{f"{steel}_area": Factor("lognormal", 1.03, 0.01, _TABLE_6) for steel in ("tendon", "bar", "stirrup")},
    "initial_stress": Factor("normal", 0.97, 0.08, _TABLE_6),
    "losses": Factor("normal", 1.05, 0.10, _TABLE_6),
    **{
        size: Factor("normal", 1.0, 0.04 if size.endswith("width") or size == "web_thickness" else 0.025, _TABLE_6)
        for size in SIZES
    },
    **{f"{steel}_depth": Factor("normal", 1.0, 0.04, _TABLE_6) for steel in ("tendon", "bar")},
    "girder_weight": Factor("normal", 1.03, 0.08, _TABLE_6),
    "deck_weight": Factor("normal", 1.05, 0.10, _TABLE_6),
    "pavement_weight": Factor("normal", 1.10, 0.25, _TABLE_6),
    "stress_model": Factor("lognormal", 1.0, 0.10, "assumed, as for load effects in Avila and Real (2022), Table 5"),
}


@dataclass(frozen=True)
class Resistance:
    """`curve` gives the damage for β, and `life_curve` the life. `detail` is the one that was given, if any."""

    component: str
    curve: SNCurve
    life_curve: SNCurve
    detail: Detail | None = None

    @classmethod
    def of(cls, section: Girder, component: str, given: "SNCurve | Detail | Resistance | None") -> "Resistance":
        """The steel's own median curve asks for the paper's curves, and unless it is a `Detail`, their limits."""
        if given is None:
            return cls(component, *curves(section, component))
        if isinstance(given, Resistance):
            return given
        curve = given.curve if isinstance(given, Detail) else given
        if not isinstance(curve, SNCurve):
            remedy = "Give an SNCurve, or a Detail with one"
            raise InputError("this gives no life", remedy, key=f"reinforcement.{component}")
        papers = papers_curves(section, component, curve)
        detail = given.with_scatter() if isinstance(given, Detail) else None if papers else Detail.of(curve)
        return cls(component, *(papers or (curve, curve)), detail)

    def limit(self, shares: Floats) -> Distribution:
        """The Miner sum at failure, for these shares of the damage on the curve's branches.

        The paper's is the Weibull variable with the moments of the branches' limits, mixed in those shares. A detail's
        is the lognormal with the moments of its Miner sum times its factor on the life.
        """
        if self.detail is None:
            branches = list(zip(shares, MINER_LIMITS[self.component], strict=True))
            mean = sum(share * mean for share, (mean, _) in branches)
            variance = sum(share * (std**2 + (each - mean) ** 2) for share, (each, std) in branches)
            return Weibull.from_moments(mean, math.sqrt(variance))
        miner, life = self.detail.miner_sum, self.detail.constant or self.detail.life_factor
        assert life
        mean = miner.mean * (1.0 if self.detail.constant else life.mean)
        cov = math.sqrt((1 + miner.cov**2) * (1 + life.cov**2) - 1)
        return Lognormal.from_moments(mean, mean * max(cov, 1e-6))


@dataclass(frozen=True)
class CountedRanges:
    """A count below zero takes back cycles that are counted again with their torsion."""

    ranges: Floats
    count: Floats

    def damage(self, curve: SNCurve) -> Floats:
        return curve.damage(self.ranges) @ self.count

    def damage_by_branch(self, curve: SNCurve) -> Floats:
        """The damage on each branch of the curve, along a last axis."""
        each = curve.damage(self.ranges)
        above = np.stack([(each * (self.ranges > branch.floor)) @ self.count for branch in curve.branches], axis=-1)
        return np.maximum(np.diff(above, prepend=0.0), 0.0)


@dataclass(frozen=True)
class DamageModel:
    """A year's cycles of stress in each steel."""

    member: Member
    spectra: Spectra

    def cycles(self, component: str, method: StressMethod, factors: Mapping[str, Values]) -> CountedRanges:
        """Samples are columns. With no factors it is the nominal girder, at the concrete's design strength."""
        member = self.member.varied(factors)
        if component == "stirrups":
            cycles = self._in_stirrups(self.stirrups(member, method))
        else:
            moment = self.spectra.moment
            assert moment
            cycles = CountedRanges(self.bending(member, method)[component](*moment.ends), moment.count)
        return CountedRanges(cycles.ranges * factors.get("stress_model", 1.0), cycles.count)

    def bending(self, member: Member, method: StressMethod) -> dict[str, StressRanges]:
        assert self.spectra.moment
        reach = self.spectra.moment.reach
        return member.by_equilibrium(reach) if method == "equilibrium" else member.by_branson(reach)

    @property
    def raises_shear(self) -> bool:
        """Whether prestress raises the concrete's share of the shear."""
        return bool(self.member.section.tendons and self.spectra.moment)

    def methods(self, component: str, first: StressMethod) -> list[StressMethod]:
        """The ways to this steel's stress that differ."""
        if component == "stirrups" and not self.raises_shear:
            return ["equilibrium"]
        return [first, "branson" if first == "equilibrium" else "equilibrium"]

    def stirrups(self, member: Member, method: StressMethod = "equilibrium") -> StirrupRanges:
        """Prestress raises Vc by the decompression moment over the largest one.

        Carneiro et al. (2021, section 4.5) take the cracking moment, which counts on concrete in tension as their
        Branson's inertia does, so the two go together.
        """
        assert self.spectra.shear
        gain: Values = 1.0
        if self.raises_shear and self.spectra.moment:
            opening = cracking_moment(member.facing, 0.0) if method == "equilibrium" else member.cracking_moment()
            gain = nbr.prestress_gain(opening, member.largest_moment(self.spectra.moment.reach))
        return member.stirrups(self.spectra.shear.reach, gain, 1.0 if member.factors else nbr.CONCRETE_FACTOR)

    def overstress(self) -> list[Overstress]:
        """The parts that the largest load takes past their linear range."""
        member, moment, shear = self.member, self.spectra.moment, self.spectra.shear
        parts = member.overstress(moment.reach) if moment else []
        if shear and member.section.stirrups:
            stirrups, limit = self.stirrups(member), member.section.stirrups.yield_strength
            peak = float(stirrups.from_shear(np.full(2, -stirrups.shear), np.array(shear.reach)).max())
            parts += [Overstress("stirrups", peak, limit)] if peak > limit else []
        return parts

    def _in_stirrups(self, stirrups: StirrupRanges) -> CountedRanges:
        shear, twisting = self.spectra.shear, self.spectra.twisting
        assert shear
        if twisting is None:
            return CountedRanges(stirrups(*shear.ends), shear.count)
        alone = stirrups.from_shear(*twisting.ends[:2])
        parts = [stirrups.from_shear(*shear.ends), alone, alone + stirrups.from_torsion(*twisting.ends[2:])]
        samples = parts[-1].shape[:-1]
        ranges = np.concatenate([np.broadcast_to(part, (*samples, part.shape[-1])) for part in parts], axis=-1)
        return CountedRanges(ranges, np.r_[shear.count, -twisting.count, twisting.count])


@dataclass(frozen=True)
class MinerSum:
    """The damage of so many years on each branch of a steel's curve, in a row for each column of x."""

    model: DamageModel
    steel: Resistance
    method: StressMethod
    names: tuple[str, ...]
    years: float

    def __call__(self, x: Floats) -> Floats:
        cycles = self.model.cycles(self.steel.component, self.method, dict(zip(self.names, x[..., None], strict=True)))
        curve = self.steel.curve
        return self.years * np.broadcast_to(cycles.damage_by_branch(curve), (x.shape[1], len(curve.branches)))


def damage_margin(x: Floats) -> Floats:
    """Eq. 9, on a logarithmic scale, where it is nearly flat: the Miner limit against the damage sum."""
    return np.log(x[0] / x[1])


def damage_variables(limit: Distribution, damage: Distribution) -> Joint:
    return Joint({"miner_limit": limit, "damage": damage})


@dataclass(frozen=True)
class FittedDamage:
    """The paper's β, by FORM on a lognormal fit. Without any damage among the samples there is no fit and no index."""

    damages: Floats
    limit: Distribution
    fitted: Distribution | None = None
    found: Assessment | None = None

    @property
    def beta(self) -> float | None:
        return self.found.form.beta if self.found else None


@dataclass(frozen=True)
class SteelFatigue:
    """The tendons, the bars or the stirrups.

    `by_method` holds the paper's index, first by the chosen stresses. `direct` is the index with no fit, whose
    stresses are always by equilibrium. The `largest_range` in Pa, the first year's damage and the `life` in years are
    the nominal girder's, on the characteristic curve. The life is None if it has no end.
    """

    name: str
    resistance: Resistance = field(repr=False)
    by_method: dict[StressMethod, FittedDamage] = field(repr=False)
    direct: ConditionalEstimate | None
    largest_range: float
    damage_per_year: float
    life: float | None

    @property
    def chosen(self) -> FittedDamage:
        return next(iter(self.by_method.values()))

    @property
    def beta(self) -> float | None:
        """What a decision rests on: the index with no fit or, while that is uncertain, the lowest."""
        if self.direct and self.direct.is_precise:
            return self.direct.beta
        betas = self.by_method["equilibrium"].beta, self.direct.beta if self.direct else None
        return min((beta for beta in betas if beta is not None), default=None)

    @property
    def fit_overrates(self) -> bool:
        """Whether the fitted lognormal under-reads the tail of the damage."""
        fitted = self.by_method["equilibrium"].beta
        return fitted is not None and self.direct is not None and fitted - self.direct.beta > _FIT_AGREEMENT

    @property
    def method_overrates(self) -> bool:
        """Whether the chosen stresses give a higher index than equilibrium does."""
        chosen, sound = self.chosen.beta, self.by_method["equilibrium"].beta
        return chosen is not None and sound is not None and chosen > sound + _METHOD_AGREEMENT


@dataclass(frozen=True)
class ConcreteFatigue:
    """Each of `steels` over `life` years, in which the traffic grows by the share `growth` a year.

    `beta` is the lowest reliability index. Each steel, by its name, has its own `beta`, a nominal `life` in years and a
    `largest_range` in Pa.
    """

    steels: Mapping[str, SteelFatigue]
    life: float
    target_beta: float
    factors: Mapping[str, Factor] = field(repr=False)
    model: DamageModel = field(repr=False)
    growth: float

    @property
    def governing(self) -> str | None:
        """The steel with the lowest β. None if no sample takes any damage."""
        indexed = [(steel.beta, name) for name, steel in self.steels.items() if steel.beta is not None]
        return min(indexed)[1] if indexed else None

    @property
    def beta(self) -> float | None:
        return self.steels[self.governing].beta if self.governing else None

    @property
    def meets_target(self) -> bool:
        return self.beta is None or self.beta >= self.target_beta

    @property
    def short_lived(self) -> list[str]:
        """The steels that meet the target, yet do not last the period on their characteristic curve."""
        meeting = [steel for steel in self.steels.values() if steel.beta is not None and steel.beta >= self.target_beta]
        return [steel.name for steel in meeting if steel.life and steel.life < self.life]

    def beta_after(self, years: Floats, steel: str) -> Floats:
        """A steel's β with no fit after each of these times in service. NaN where no sample shows it."""
        traffic = years_of_traffic(np.array(years, dtype=float, ndmin=1), self.growth)
        sound, direct = self.steels[steel].by_method["equilibrium"], self.steels[steel].direct
        loads, weights = (direct.loads, direct.weights) if direct else (sound.damages, 1.0)
        return scaled_betas(sound.limit, loads, weights, traffic / years_of_traffic(self.life, self.growth))


def live_effects(load: Sequence[Passage] | GirderTraffic) -> list[str]:
    if isinstance(load, GirderTraffic):
        check_outputs(load.outputs, EFFECTS)
        return [output.effect for output in load.outputs]
    check_list(Passage, load=load)
    check_size(len(load), MAX_PASSAGES, "passages")
    for effect in EFFECTS:
        check_effect(effect, **{effect: [getattr(passage, effect) or (0, 0) for passage in load]})
    return [effect for effect in EFFECTS if any(getattr(passage, effect) for passage in load)]


def worn_steels(member: Member, load: Sequence[Passage] | GirderTraffic) -> list[str]:
    """Refuses a girder that lacks what this load needs."""
    section, effects = member.section, live_effects(load)
    key = "outputs" if isinstance(load, GirderTraffic) else "passages"
    if "shear" not in effects and effects != ["moment"]:
        raise InputError("no steel is assessed by this", "Give a moment, a shear, or a shear with its torsion", key=key)
    steels = []
    if "moment" in effects:
        member.check("moment")
        steels += [name for name in ("tendons", "bars") if getattr(section, name)]
    if "shear" in effects:
        member.check("shear")
        steels.append("stirrups")
    if "torsion" in effects and section.stirrups and section.stirrups.torsion_per_shear:
        raise InputError(f"the {key} already give a torsion", "Remove it", key="section.stirrups.torsion_per_shear")
    return steels


def resistances(
    member: Member, load: Sequence[Passage] | GirderTraffic, reinforcement: Mapping[str, SNCurve | Detail | Resistance]
) -> list[Resistance]:
    """Those of the steels that this load wears."""
    for name in reinforcement:
        check_choice(("tendons", "bars", "stirrups"), reinforcement=name)
    return [Resistance.of(member.section, name, reinforcement.get(name)) for name in worn_steels(member, load)]


def check_size(size: int, limit: int, key: str) -> None:
    if size > limit:
        raise InputError(f"{size:,} is above the limit of {limit:,}", "Use fewer", key=key)


def _fitted(resistance: Resistance, by_branch: Floats, fitting: Fitting, seed: int) -> FittedDamage:
    damages, component = by_branch.sum(axis=1), resistance.component
    worn = damages > 0
    if not worn.any():
        return FittedDamage(damages, resistance.limit(np.eye(by_branch.shape[1])[-1]))
    limit = resistance.limit((by_branch[worn] / damages[worn, None]).mean(axis=0))
    if fitting == "likelihood" and not worn.all():
        raise AnalysisError(
            f'In some samples the {component} take no damage, so their logarithm cannot be fitted. Set fit = "moments".'
        )
    fitted: Distribution = Lognormal.from_moments(damages.mean(), max(damages.std(ddof=1), 1e-9 * damages.mean()))
    if fitting == "likelihood" and fitted.cov > 1e-6:
        fitted = fit(damages, "lognormal").distribution
    return FittedDamage(damages, limit, fitted, assess(damage_margin, damage_variables(limit, fitted), seed=seed))


def assess_concrete_fatigue(
    member: Member,
    load: Sequence[Passage] | GirderTraffic,
    *,
    life: float = 50.0,
    target_beta: float = 3.1,
    reinforcement: Mapping[str, SNCurve | Detail | Resistance] | None = None,
    variables: Mapping[str, Scatter] | None = None,
    stresses: StressMethod = "equilibrium",
    samples: int = 500,
    fit: Fitting = "moments",
    seed: int = DEFAULT_SEED,
    map: BatchMap = in_turn,
) -> ConcreteFatigue:
    """β over `life` years, and the nominal life, of each steel that this load wears. The default target is fib's.

    `reinforcement` gives the "tendons", "bars" or "stirrups" another S-N curve. `samples` is the size of the Latin
    hypercube. `stresses` and `fit` choose how the paper's index is found, and `stresses` the nominal life too.
    """
    check_kind(Member, member=member)
    check_between(1e-30, 1000, "years", life=life)
    check_between(0, 10, target_beta=target_beta)
    check_count(20, samples=samples)
    check_size(samples, MAX_SAMPLES, "samples")
    check_choice(get_args(StressMethod), stresses=stresses)
    check_choice(get_args(Fitting), fit=fit)
    worn, factors = resistances(member, load, reinforcement or {}), choose_factors(member, VARIABLES, variables or {})
    laws, model = joint(factors), DamageModel(member, yearly_spectra(load, map))
    growth = load.traffic.growth if isinstance(load, GirderTraffic) else 0.0

    def assessed(steel: Resistance) -> SteelFatigue:
        name, by_method, direct = steel.component, {}, None
        for method in model.methods(name, stresses):
            miner_sum = MinerSum(model, steel, method, laws.names, years_of_traffic(life, growth))
            damage = Load(miner_sum, laws, f"Samples of the {name}")
            u, by_branch = damage.hypercube(samples, seed, map)
            by_method[method] = fitted = _fitted(steel, by_branch, fit, seed)
            if method == "equilibrium":
                direct = conditional_sampling(damage, fitted.limit, u, fitted.damages, seed, map)
        cycles = model.cycles(name, stresses, {})
        yearly, largest = float(cycles.damage(steel.life_curve)), float(cycles.ranges.max(initial=0.0))
        years = years_to_pass(1 / yearly, growth) if yearly > 0 else math.inf  # Eq. 3
        return SteelFatigue(name, steel, by_method, direct, largest, yearly, years if math.isfinite(years) else None)

    return ConcreteFatigue({each.component: assessed(each) for each in worn}, life, target_beta, factors, model, growth)
