"""How a pavement wears: by any `WearLaw`, or by `Pavement`, Eq. 8 of Deng, Wang and Cai (2017), which is two laws.

    IRI(t) = 1.04·exp(η·t)·IRI0 + 263·(1 + SNC)^−5·CESAL(t)        t in years, CESAL in millions

The second law turns that IRI into a spectrum, by the paper's formula or through the golden car. The two disagree
widely, and neither says anything past the end of the very poor class.
"""

import math
from dataclasses import dataclass, field, replace
from typing import Literal, Protocol, get_args

import numpy as np
from numpy.typing import ArrayLike

from vbi.arrays import Floats
from vbi.checks import check_between, check_choice, check_not_negative, check_positive
from vbi.errors import AnalysisError, InputError
from vbi.growth import years_of_traffic
from vbi.road.iri import iri_of_level, level_of_iri
from vbi.road.spectrum import DENG_CLASS_ENDS, LEVEL_PER_DENG_COEFFICIENT

Conversion = Literal["paper", "golden_car"]

STANDARD_AXLE = 80e3
FEWEST_ESALS = 100.0  # a year: fewer were meant as millions
_SMOOTHEST, _ROUGHEST = 0.01, 40.0  # m/km
_OPENING_FACTOR = 1.04
_PAPER_FACTOR, _PAPER_SCALE, _PAPER_FLOOR = 6.1972e-9, 0.42808, 2e-6
_OLDEST = 1000.0
_PACE_RANGE = (1e-4, 100.0)


class WearLaw(Protocol):
    """Roughness against time. Any function or callable object will do, such as `lambda age: 1.0 + 0.3 * age`."""

    def __call__(self, age: float, /) -> float:
        """The golden car's IRI in m/km, `age` years after the pavement was laid, under today's traffic."""


@dataclass(frozen=True)
class Pavement:
    """A pavement that wears by the law of Deng, Wang and Cai (2017), Eq. 8.

    `initial_iri` is in m/km. `environment` is the coefficient η, and `structural_number` the modified one, SNC.
    `esals_per_year` counts the standard 80 kN axles in the lane, and grows by the ratio `growth` each year.
    `conversion` turns the law's IRI into a spectrum by the "paper" formula or by the "golden_car". `pace` multiplies
    both rates of wear; a fit to surveys sets it.

    In the methods, `age` is in years since the pavement was laid, and `laid` is that year, counted from the start of
    the one that carries `esals_per_year`.
    """

    initial_iri: float
    environment: float
    structural_number: float
    esals_per_year: float
    growth: float = 0.0
    conversion: Conversion = "paper"
    pace: float = 1.0

    def __post_init__(self) -> None:
        check_positive(initial_iri=self.initial_iri, structural_number=self.structural_number, pace=self.pace)
        check_between(_SMOOTHEST, _ROUGHEST, "in m/km", initial_iri=self.initial_iri)
        check_between(0, 1, "as a ratio: 10% a year is 0.1", environment=self.environment)
        check_between(0, 20, "as a structural number, which counts in inches", structural_number=self.structural_number)
        check_between(-0.5, 0.5, "as a ratio: 2% is 0.02", growth=self.growth)
        check_not_negative(esals_per_year=self.esals_per_year)
        check_choice(get_args(Conversion), conversion=self.conversion)
        if 0 < self.esals_per_year < FEWEST_ESALS:
            remedy = f"For millions, write {self.esals_per_year:g}e6"
            raise InputError("so few axles a year are not plausible", remedy, key="esals_per_year")

    def iri(self, age: ArrayLike, laid: ArrayLike = 0.0) -> Floats:
        """The first law's IRI, in m/km."""
        check_not_negative(age=age)
        return self._iri(np.asarray(age, dtype=float), laid)

    def _iri(self, age: Floats | float, laid: ArrayLike) -> Floats:
        with np.errstate(over="ignore"):
            years = (1.0 + self.growth) ** np.asarray(laid) * years_of_traffic(age, self.growth)
            weathered = _OPENING_FACTOR * self.initial_iri * np.exp(self.pace * self.environment * age)
        return weathered + self.pace * 263 * (1 + self.structural_number) ** -5 * self.esals_per_year / 1e6 * years

    def level(self, age: ArrayLike, laid: ArrayLike = 0.0) -> Floats:
        """Gd(0.1) in m³, by the second law."""
        iri = self.iri(age, laid)
        with np.errstate(over="ignore"):
            if self.conversion == "golden_car":
                return level_of_iri(iri)
            return (_PAPER_FACTOR * np.exp(iri / _PAPER_SCALE) + _PAPER_FLOOR) * LEVEL_PER_DENG_COEFFICIENT

    def golden_car_iri(self, age: ArrayLike, laid: ArrayLike = 0.0) -> Floats:
        """The IRI in m/km that a survey would read on a road with the spectrum of that age."""
        return iri_of_level(self.level(age, laid))

    def __call__(self, age: float, /) -> float:
        """As a `WearLaw`: the golden car's IRI of a pavement laid today."""
        return float(self.golden_car_iri(age))

    def age_at_iri(self, iri: ArrayLike, laid: ArrayLike = 0.0) -> Floats:
        """The age at which the first law reaches an IRI: zero if it starts there, infinite past a thousand years."""
        check_not_negative(iri=iri)
        iri, laid = np.broadcast_arrays(np.asarray(iri, dtype=float), np.asarray(laid, dtype=float))
        low, step = np.zeros(iri.shape), _OLDEST
        for _ in range(14):  # bisection, to three weeks
            step /= 2
            low += step * (self._iri(low + step, laid) < iri)
        with np.errstate(all="ignore"):
            before, age, missed = low, low + step, np.log(self._iri(low, laid) / iri)
            for _ in range(5):  # the secant method, to the last digits
                miss = np.log(self._iri(age, laid) / iri)
                move = miss * (age - before) / (miss - missed)
                before, missed = age, miss
                age = np.clip(age - np.where(np.isfinite(move), move, 0.0), low, low + step)
        return np.where(self._iri(_OLDEST, laid) < iri, np.inf, np.where(self._iri(0.0, laid) < iri, age, 0.0))

    def age_at_level(self, level: ArrayLike, laid: ArrayLike = 0.0) -> Floats:
        """The age at which the spectrum reaches a level Gd(0.1)."""
        check_not_negative(level=level)
        if self.conversion == "golden_car":
            return self.age_at_iri(iri_of_level(level), laid)
        above_floor = np.asarray(level) / LEVEL_PER_DENG_COEFFICIENT - _PAPER_FLOOR
        return self.age_at_iri(_PAPER_SCALE * np.log(np.maximum(above_floor / _PAPER_FACTOR, 1.0)), laid)

    def class_end_years(self, laid: ArrayLike = 0.0) -> Floats:
        """The ages at which Deng's five classes end, along the last axis."""
        return self.age_at_level(DENG_CLASS_ENDS, np.asarray(laid)[..., None])


@dataclass(frozen=True, eq=False)
class WearCurve:
    """Any wear law as a table of IRI against age, with the `growth`, `pace`, `age` and `laid` of a `Pavement`.

    A law does not tell how much of its wear is the traffic's, so the safe side is taken. Under more traffic than
    today's, the wear keeps step with the trucks that have passed. Under less, it keeps step with the years.
    """

    ages: Floats = field(repr=False)
    iris: Floats = field(repr=False)
    growth: float = 0.0
    pace: float = 1.0

    @classmethod
    def of(cls, law: WearLaw, growth: float = 0.0) -> "WearCurve":
        """The law is read day by day, and only until the road has left the very poor class. Then it runs straight."""
        if not callable(law):
            raise InputError("this is no wear law", "Give a Pavement, or a function from an age in years to an IRI")
        daily, weekly = np.arange(50 * 365) / 365, np.arange(50 * 52, _OLDEST * 52 + 1) / 52
        ages, iris, last = np.append(daily, weekly), list[float](), 1.01 * iri_of_level(DENG_CLASS_ENDS[-1])
        for age in ages.tolist():
            iris.append(_read(law, age, iris[-1] if iris else _SMOOTHEST))
            if age and iris[-1] > last:
                break
        ages = ages[: len(iris)]
        beyond = iris[-1] + _OLDEST * (iris[-1] - iris[-2]) / (ages[-1] - ages[-2])
        return cls(np.append(ages, ages[-1] + _OLDEST), np.append(iris, beyond), growth)

    def level(self, age: ArrayLike, laid: ArrayLike = 0.0) -> Floats:
        """Gd(0.1) in m³."""
        age = np.asarray(age, dtype=float)
        by_traffic = (1.0 + self.growth) ** np.asarray(laid) * years_of_traffic(age, self.growth)
        return level_of_iri(np.interp(self.pace * np.maximum(age, by_traffic), self.ages, self.iris))

    def age_at_level(self, level: ArrayLike, laid: ArrayLike = 0.0) -> Floats:
        """The age at which the spectrum reaches a level Gd(0.1): zero if it starts there, infinite if it never does."""
        iri = iri_of_level(level)
        after = np.clip(np.searchsorted(self.iris, iri), 1, len(self.iris) - 1)
        with np.errstate(all="ignore"):
            share = (iri - self.iris[after - 1]) / (self.iris[after] - self.iris[after - 1])
            age = self.ages[after - 1] + share * (self.ages[after] - self.ages[after - 1])
            age = np.where(iri > self.iris[-1], np.inf, np.where(iri > self.iris[0], age, 0.0)) / self.pace
            traffic = age / (1.0 + self.growth) ** np.asarray(laid)
            by_traffic = np.log1p(self.growth * traffic) / math.log1p(self.growth) if self.growth else traffic
        return np.fmin(age, by_traffic)  # shrinking traffic may never add up to that


def _read(law: WearLaw, age: float, before: float) -> float:
    remedy = "Return one IRI in m/km at every age, until it passes 40 or the age is 1000 years"
    try:
        iri = np.asarray(law(age), dtype=float).item()
    except (ArithmeticError, LookupError, TypeError, ValueError) as error:
        raise InputError(f"the wear law fails at an age of {age:.4g} years: {error}", remedy) from error
    if not math.isfinite(iri):
        raise InputError(f"the wear law gives {iri} at an age of {age:.4g} years", remedy)
    if not age and not _SMOOTHEST <= iri <= _ROUGHEST:
        raise InputError(f"the wear law starts at an IRI of {iri:.4g}", "Give it in m/km: 63 in/mi are 1 m/km")
    if iri < before * (1 - 1e-9):
        remedy = "Only a renewal makes a road smoother. Hold the law at its highest value so far"
        raise InputError(f"the wear law falls at an age of {age:.4g} years, from an IRI of {before:.4g}", remedy)
    return max(iri, before)


@dataclass(frozen=True)
class SurveyFit:
    """A pavement fitted to surveys. Each residual is the survey's IRI less the law's.

    `fits_start` is whether the surveys set the initial IRI too.
    """

    pavement: Pavement
    residuals: Floats
    warnings: tuple[str, ...]
    fits_start: bool


def fit_to_surveys(pavement: Pavement, ages: ArrayLike, iris: ArrayLike, laid: ArrayLike = 0.0) -> SurveyFit:
    """Fit the first law to surveyed IRIs, which are the golden car's, by least squares on their logarithms.

    Surveys at one age set the pace of wear, or the initial IRI if that age is zero. Two or more ages set both.
    """
    from scipy.optimize import least_squares

    ages, iris = np.atleast_1d(np.asarray(ages, dtype=float), np.asarray(iris, dtype=float))
    if ages.shape != iris.shape or not ages.size or ages.min() < 0 or iris.min() <= 0:
        raise InputError("Each survey needs an age of zero or more and an IRI above zero", "Correct the surveys")
    fits_pace, fits_start = ages.max() > 0, len(np.unique(ages)) > 1 or ages.max() == 0

    def trial(logs: Floats) -> Pavement:
        pace = math.exp(logs[0]) if fits_pace else pavement.pace
        initial_iri = math.exp(logs[1]) if fits_start else pavement.initial_iri
        return replace(pavement, conversion="golden_car", pace=pace, initial_iri=initial_iri)

    def misfit(logs: Floats) -> Floats:
        return np.log(np.minimum(trial(logs).iri(ages, laid), 1e300) / iris)

    bounds = np.log([(_PACE_RANGE[0], 1.001 * _SMOOTHEST), (_PACE_RANGE[1], 0.999 * _ROUGHEST)])
    start = np.clip(np.log([1.0, pavement.initial_iri]), *bounds)
    solution = least_squares(misfit, start, bounds=bounds, xtol=1e-12, ftol=1e-12, gtol=1e-12)
    if not solution.success:
        raise AnalysisError(f"The deterioration law could not be fitted to the surveys: {solution.message}")
    fitted = trial(solution.x)
    if fitted.pace > 0.99 * _PACE_RANGE[1]:
        raise InputError(
            f"The surveys show wear over {_PACE_RANGE[1]:g} times as fast as the law's",
            "Check the ages, that the IRI is in m/km, and the pavement's traffic and structural number",
        )
    if not _wears(fitted) and not fits_start:  # smoother than the law's new pavement, so it began smoother
        fits_start = True
        fitted = replace(fitted, initial_iri=float(np.exp(np.log(iris).mean())) / _OPENING_FACTOR)
    residuals = iris - fitted.iri(ages, laid)
    return SurveyFit(fitted, residuals, _fit_warnings(fitted, residuals / iris), bool(fits_start))


def _wears(fitted: Pavement) -> bool:
    """False under a hundredth of the law's pace, which surveys cannot tell from none."""
    return fitted.pace > 0.01


def _fit_warnings(fitted: Pavement, misfit: Floats) -> tuple[str, ...]:
    warnings = []
    if not _wears(fitted):
        warnings.append(
            "The surveys show no wear, so no pavement is taken to get rougher. If a renewal fell between them, list "
            "it. Pavements also crack and rut: owner.longest_interval caps their age."
        )
    elif not 1 / 3 <= fitted.pace <= 3:
        warnings.append(
            f"The surveys show wear at {fitted.pace:.2g} times the pace of the deterioration law. "
            "Check the pavement's age, traffic and structural number."
        )
    if np.abs(misfit).max() > 0.15:
        warnings.append(f"The fitted deterioration misses a surveyed IRI by {np.abs(misfit).max():.0%}.")
    return tuple(warnings)


def equivalent_axles(axle_loads: ArrayLike) -> Floats:
    """Each axle load in N as a number of 80 kN standard axles (ESALs), by the fourth-power law."""
    return (np.asarray(axle_loads, dtype=float) / STANDARD_AXLE) ** 4
