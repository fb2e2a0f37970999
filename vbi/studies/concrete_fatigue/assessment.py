"""From samples of the damage sum to β, against the Miner sum at failure (Carneiro et al. 2021, section 2.5)."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from vbi.arrays import Floats
from vbi.batches import Arrays
from vbi.errors import AnalysisError
from vbi.execution.context import Context
from vbi.growth import years_of_traffic
from vbi.reliability.assessment import Assessment, assess
from vbi.reliability.distributions import Distribution, Lognormal
from vbi.reliability.fitting import fit
from vbi.reliability.joint import Joint, stratified_normals
from vbi.studies.concrete_fatigue.case import Plan, StressMethod
from vbi.studies.concrete_fatigue.damage import DamageModel
from vbi.studies.concrete_fatigue.resistance import Resistance

_BATCH, _MOST_ROUNDS = 250, 8
_PRECISION = 0.10  # of the probability of failure, which is about 0.03 in β
_ALL_BUT_CERTAIN = 0.99  # Beyond that too few samples survive to give an index.
_WIDE = 1.5  # How many times farther out to look for damage, where the hypercube holds none.


@dataclass(frozen=True)
class Reliability:
    """One way of finding one steel's β. Without any damage among the samples there is no fit and no index."""

    damages: Floats
    limit: Distribution
    fitted: Distribution | None = None
    found: Assessment | None = None

    @property
    def beta(self) -> float | None:
        return self.found.form.beta if self.found else None


@dataclass(frozen=True)
class Direct:
    """β with no fit: importance sampling of the girder's own variables. `error` is one standard deviation.

    `importance` is each variable's share of the squared distance to the mean failure. `damages` and `weights` are
    the samples'.
    """

    beta: float
    error: float
    importance: dict[str, float]
    damages: Floats
    weights: Floats

    @property
    def is_precise(self) -> bool:
        return self.error <= 0.1


@dataclass(frozen=True)
class Steel:
    """`by_method` starts with the case's method. `direct` always takes its stresses by equilibrium."""

    name: str
    by_method: dict[StressMethod, Reliability]
    direct: Direct | None

    @property
    def chosen(self) -> Reliability:
        return next(iter(self.by_method.values()))

    @property
    def beta(self) -> float | None:
        """What a decision rests on: the index with no fit or, while that is uncertain, the lowest."""
        if self.direct and self.direct.is_precise:
            return self.direct.beta
        betas = self.by_method["equilibrium"].beta, self.direct.beta if self.direct else None
        return min((beta for beta in betas if beta is not None), default=None)

    def beta_after(self, shares: Floats) -> Floats:
        """β with no fit when these shares of the period's traffic have passed. NaN where no sample shows it."""
        sound = self.by_method["equilibrium"]
        damages, weights = (self.direct.damages, self.direct.weights) if self.direct else (sound.damages, 1.0)
        pf = (sound.limit.cdf(shares[:, None] * damages) * weights).mean(axis=1)
        return -special.ndtri(np.where((pf > 0) & (pf < _ALL_BUT_CERTAIN), pf, np.nan))


@dataclass(frozen=True)
class _Damage:
    """The damage of the whole period as a function of standard normal points."""

    model: DamageModel
    variables: Joint
    resistance: Resistance
    method: StressMethod
    years: float

    def by_branch(self, x: Floats) -> Floats:
        return self.years * self.model.sampled(self.resistance, self.method, self.variables.names, x)

    def at(self, u: Floats, context: Context) -> Floats:
        batches = np.array_split(u, math.ceil(u.shape[1] / _BATCH), axis=1)
        parts = context.map(_solve, self, batches, label=f"Samples of the {self.resistance.component}")
        damages = np.vstack([part["damages"] for part in parts])
        if (wrong := ~np.isfinite(damages).all(axis=1)).any():
            where = self.variables.describe_point(u[:, wrong.argmax()])
            raise AnalysisError(f"A sample is no girder: {where}. Give it less scatter, or make it lognormal.")
        return damages


def assess_steel(plan: Plan, model: DamageModel, context: Context) -> list[Steel]:
    case = plan.case
    years = years_of_traffic(case.years, plan.situation.growth)
    u = stratified_normals(np.random.default_rng(case.seed), len(plan.variables), case.samples)
    steels = []
    for name, resistance in plan.resistances.items():
        methods: list[StressMethod] = ["equilibrium"]
        if name != "stirrups" or model.raises_shear:
            methods = [case.stresses, "equilibrium", "branson"]
        damage = {method: _Damage(model, plan.variables, resistance, method, years) for method in methods}
        by_method = {method: _reliability(plan, name, each.at(u, context)) for method, each in damage.items()}
        direct = _direct(damage["equilibrium"], by_method["equilibrium"], u, case.seed, context)
        steels.append(Steel(name, by_method, direct))
    return steels


def damage_margin(x: Floats) -> Floats:
    """Eq. 9, on a logarithmic scale, where it is nearly flat: the Miner limit against the damage sum."""
    return np.log(x[0] / x[1])


def damage_variables(limit: Distribution, damage: Distribution) -> Joint:
    return Joint({"miner_limit": limit, "damage": damage})


def _solve(damage: _Damage, u: Floats) -> Arrays:
    with np.errstate(all="ignore"):
        return {"damages": np.array(damage.by_branch(damage.variables.from_normal(u)))}


def _reliability(plan: Plan, component: str, by_branch: Floats) -> Reliability:
    damages, resistance = by_branch.sum(axis=1), plan.resistances[component]
    worn = damages > 0
    if not worn.any():
        return Reliability(damages, resistance.limit(np.eye(by_branch.shape[1])[-1]))
    limit = resistance.limit((by_branch[worn] / damages[worn, None]).mean(axis=0))
    if plan.case.fit == "likelihood" and not worn.all():
        raise AnalysisError(
            f'In some samples the {component} take no damage, so their logarithm cannot be fitted. Set fit = "moments".'
        )
    fitted: Distribution = Lognormal.from_moments(damages.mean(), max(damages.std(ddof=1), 1e-9 * damages.mean()))
    if plan.case.fit == "likelihood" and fitted.cov > 1e-6:
        fitted = fit(damages, "lognormal").distribution
    return Reliability(
        damages, limit, fitted, assess(damage_margin, damage_variables(limit, fitted), seed=plan.case.seed)
    )


def _direct(damage: _Damage, reliability: Reliability, u: Floats, seed: int, context: Context) -> Direct | None:
    """The chance that the Miner limit lies below a sample's damage is known exactly, so only the girder is sampled.

    Each round draws as many again, around the best guess at the mean failure. All of them count, the hypercube too,
    each weighted by the mixture of the rounds' densities. Where most girders fail, the draws are plain ones.
    """
    limit, shape, damages = reliability.limit, u.shape, reliability.damages
    worst = u[:, damages.argmax()] if damages.any() else _rare_damage(damage, shape[0], seed)
    if worst is None:
        return None
    rare, origin = limit.cdf(damages).mean() < 0.5, np.zeros(shape[0])
    centers = np.array([origin, _likeliest_failure(damage, limit, worst) if rare else origin])
    for round_ in range(_MOST_ROUNDS):
        drawn = centers[-1][:, None] + np.random.default_rng([seed, round_, 1]).standard_normal(shape)
        u, damages = np.hstack([u, drawn]), np.r_[damages, damage.at(drawn, context).sum(axis=1)]
        weights = 1 / np.exp(centers @ u - (centers**2).sum(axis=1)[:, None] / 2).mean(axis=0)
        terms = limit.cdf(damages) * weights
        pf = float(terms.mean())
        if not 0 < pf < _ALL_BUT_CERTAIN:
            return None
        error = math.sqrt(terms.reshape(len(centers), -1).var(axis=1).mean() / terms.size)
        mean_failure = u @ terms / terms.sum()
        centers = np.vstack([centers, mean_failure if rare else origin])
        if error < _PRECISION * min(pf, 1 - pf):
            break
    beta, squares = -float(special.ndtri(pf)), mean_failure**2
    importance = dict(zip(damage.variables.names, (squares / squares.sum()).tolist(), strict=True))
    return Direct(beta, error * math.sqrt(2 * math.pi) * math.exp(beta**2 / 2), importance, damages, weights)


def _rare_damage(damage: _Damage, size: int, seed: int) -> Floats | None:
    """The likeliest of some wide samples that take damage. Under a cut-off, all the plain ones can miss it."""
    u = _WIDE * stratified_normals(np.random.default_rng([seed, 2]), size, 2 * _BATCH)
    worn = u[:, _solve(damage, u)["damages"].sum(axis=1) > 0]
    return worn[:, (worn**2).sum(axis=0).argmin()] if worn.size else None


def _likeliest_failure(damage: _Damage, limit: Distribution, u: Floats) -> Floats:
    """Near the peak of the density times the chance of failure. Any center gives a right estimate, so near will do.

    FORM is slow here, since tabulated stresses put many small corners in the limit state.
    """

    def total(points: Floats) -> Floats:
        return np.fmax(_solve(damage, points)["damages"].sum(axis=1), 1e-40)

    steps, radii = 0.2 * np.eye(u.size), np.linspace(0.0, 7.0, 15)
    for _ in range(4):
        ahead, behind = np.log(total(u[:, None] + np.hstack([steps, -steps]))).reshape(2, -1)
        ray = (ahead - behind)[:, None] / max(float(np.linalg.norm(ahead - behind)), 1e-300) * radii
        trials = np.hstack([u[:, None], *(step * ray + (1 - step) * u[:, None] for step in (1.0, 0.5, 0.2))])
        u = trials[:, (np.log(np.fmax(limit.cdf(total(trials)), 1e-300)) - (trials**2).sum(axis=0) / 2).argmax()]
    return u
