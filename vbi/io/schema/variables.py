"""Random variables, and the `[method]` table that says how to sample them."""

from dataclasses import MISSING, fields
from typing import Any, Generic, Literal, Self, TypeVar

from pydantic import Field, model_validator

from vbi.errors import InputError, under_key
from vbi.io.schema.base import Number, Ratio, Schema
from vbi.reliability.assessment import Sampling
from vbi.reliability.composite import Mixture, Truncated
from vbi.reliability.distributions import Distribution, as_distribution
from vbi.reliability.families import FAMILIES, by_moments
from vbi.reliability.sampling import MAX_SAMPLES, PRECISION, check_effort

Family = Literal[
    "normal", "lognormal", "gumbel", "weibull", "gamma", "uniform", "exponential", "laplace", "rayleigh", "frechet",
    "frechet_min", "gev",
]  # fmt: skip
Value = TypeVar("Value", bound=float)

_PARAMETERS = ("location", "scale", "shape", "log_mean", "log_std")
_BESIDE_MOMENTS = {"weibull": ("shape", "location"), "frechet": ("shape", "location"), "gev": ("shape",)}
_BESIDE_MOMENTS["frechet_min"] = _BESIDE_MOMENTS["frechet"]
_LARGEST_COV = 5


class _Marginal(Schema, Generic[Value]):
    """A distribution by its moments or by its parameters, truncated or not."""

    mean: Value | None = Field(None, description="The mean, before any truncation. Give `cov` or `std` with it.")
    cov: Number | None = Field(None, ge=0, description="The coefficient of variation: the deviation over the mean.")
    std: Value | None = Field(None, description="The standard deviation, in place of `cov`.")
    location: Value | None = Field(
        None, description="The location parameter. It is the bound of a one-sided distribution, and then 0 by default."
    )
    scale: Value | None = Field(None, description="The scale parameter.")
    shape: Number | None = Field(
        None,
        description="The shape of a weibull, gamma, frechet, frechet_min or gev. A gev's is positive for a heavy tail.",
    )
    log_mean: Number | None = Field(None, description="For a lognormal by its parameters: the mean of ln x, x in SI.")
    log_std: Number | None = Field(None, description="For a lognormal by its parameters: the deviation of ln x.")
    lower: Value | None = Field(None, description="A uniform's lower bound. It truncates any other distribution.")
    upper: Value | None = Field(None, description="A uniform's upper bound. It truncates any other distribution.")

    def _given(self, *keys: str) -> dict[str, float]:
        return {key: getattr(self, key) for key in keys if getattr(self, key) is not None}

    def _marginal(self, family: str) -> Distribution:
        self.at_most_one("cov", "std")
        if self._given("mean", "cov", "std"):
            return self._truncated(self._by_moments(family))
        by_parameters = self._by_parameters(family)
        return by_parameters if family == "uniform" else self._truncated(by_parameters)

    def _truncated(self, base: Distribution) -> Distribution:
        bounds = self._given("lower", "upper")
        return Truncated(base, **bounds) if bounds else base

    def _by_moments(self, family: str) -> Distribution:
        if self.mean is None or not self._given("cov", "std"):
            missing = "mean" if self.mean is None else "cov"
            raise InputError("this key is missing", "Give `mean` with `cov` or `std`", key=missing)
        if self.cov is not None and self.cov > _LARGEST_COV:
            remedy = f'For {self.cov:g}%, write {self.cov / 100:g} or "{self.cov:g} %". If it is meant, give `std`'
            raise InputError(f"{self.cov:g} is too large for a coefficient of variation", remedy, key="cov")
        if self.cov and not self.mean:
            raise InputError("a mean of zero has no coefficient of variation", "Give `std`", key="cov")
        fixed = self._given(*_PARAMETERS)
        for index, key in enumerate(fixed):
            if index or key not in _BESIDE_MOMENTS.get(family, ()):
                raise InputError(f"the other keys already fix this {family} variable", "Remove this one", key=key)
        std = self.std if self.std is not None else (self.cov or 0) * abs(self.mean)
        return by_moments(family, self.mean, std, **fixed)

    def _by_parameters(self, family: str) -> Distribution:
        required = {field.name: field.default is MISSING for field in fields(FAMILIES[family])}
        given = self._given(*_PARAMETERS, *required)
        remedy = f"Give a {family} variable `mean` with `cov` or `std`, or else {' and '.join(required)}"
        for key in given:
            if key not in required:
                raise InputError(f"a {family} variable has no such parameter", remedy, key=key)
        for key in required:
            if required[key] and key not in given:
                raise InputError("this key is missing", remedy, key=key if given else "mean")
        return FAMILIES[family](**given)


class Component(_Marginal[Value], Generic[Value]):
    """One part of a mixture."""

    distribution: Family = Field(description="This part's family.")
    weight: Ratio = Field(gt=0, description="The share of draws that come from this part.")


class RandomVariable(_Marginal[Value], Generic[Value]):
    """A random variable. `RandomVariable[Stress]` reads its values as stresses, `RandomVariable[Number]` as numbers."""

    takes = (object,)  # SciPy's have no public base class

    distribution: Literal[Family, "mixture"] = Field(
        description="The family. gumbel is type I maxima, frechet and frechet_min type II maxima and minima, "
        "and laplace the double exponential."
    )
    components: list[Component[Value]] | None = Field(
        None, min_length=1, max_length=20, description="The parts of a mixture, each with its `weight`."
    )

    @model_validator(mode="after")
    def _can_be_built(self) -> Self:
        self.build()
        return self

    def build(self) -> Distribution:
        if self._object is not None:
            return as_distribution(self._object, "")
        if (self.distribution == "mixture") != bool(self.components):
            raise InputError('`components` go with distribution = "mixture"', "Give both or neither", key="components")
        if not self.components:
            return self._marginal(self.distribution)
        for key in self._given("mean", "cov", "std", *_PARAMETERS):
            raise InputError("a mixture takes this from its components", "Remove it", key=key)
        parts = []
        for index, component in enumerate(self.components):
            with under_key(f"components[{index}]"):
                parts.append(component._marginal(component.distribution))
        return self._truncated(Mixture(tuple(parts), tuple(component.weight for component in self.components)))


class Method(Schema):
    """How FORM is checked by sampling."""

    sampling: Sampling = Field(
        "auto", description="auto is importance sampling, or Monte Carlo where a trial run shows it to be as good."
    )
    precision: Ratio = Field(
        PRECISION, gt=0, lt=1, description="Sampling stops at this coefficient of variation of the failure probability."
    )
    max_samples: int = Field(MAX_SAMPLES, description="Sampling stops here at the latest.")
    samples: int | None = Field(None, description="Draw exactly this many, in place of `precision` and `max_samples`.")

    @model_validator(mode="after")
    def _within_limits(self) -> Self:
        for key in ("max_samples", "samples"):
            if getattr(self, key) is not None:
                check_effort(self.precision, getattr(self, key), key)
        return self

    def options(self) -> dict[str, Any]:
        """The keywords of `vbi.reliability.assess`."""
        if self.sampling == "none":
            self.set_aside("precision", "max_samples", "samples", because='`sampling` is "none"')
        precision, most = (self.precision, self.max_samples) if self.samples is None else (None, self.samples)
        return {"sampling": self.sampling, "precision": precision, "max_samples": most}
