"""The International Roughness Index, in m/km: the golden car's mean suspension stroke per distance (Sayers 1995)."""

import math
from dataclasses import replace
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg import expm

from vbi.arrays import Floats
from vbi.checks import check_between, check_positive
from vbi.compiled import inlined, kernel
from vbi.errors import InputError
from vbi.road.profile import Profile
from vbi.road.spectrum import Spectrum

# The golden car, per unit of sprung mass.
_TIRE, _SPRING, _DAMPER, _MASS_RATIO = 653.0, 63.3, 6.0, 0.15
_SPEED = 80 / 3.6
_TIRE_LENGTH = 0.25
POOR_RIDE = 2.7  # m/km: the Federal Highway Administration calls a road over 170 in/mi poor (23 CFR 490.313)
LEAD_IN = 11.0
COARSEST_SPACING = 2.0
HIGHEST_IRI = 300.0

# The state is the body's elevation and velocity, then the wheel's.
_SYSTEM = np.array(
    [
        [0, 1, 0, 0],
        [-_SPRING, -_DAMPER, _SPRING, _DAMPER],
        [0, 0, 0, 1],
        np.array([_SPRING, _DAMPER, -_SPRING - _TIRE, -_DAMPER]) / _MASS_RATIO,
    ]
)
_INPUT = np.array([0, 0, 0, _TIRE / _MASS_RATIO])


def rectified_slope(elevation: Floats, spacing: float) -> Floats:
    """The golden car's stroke per distance in m/km, step by step along an evenly spaced track. Its mean is the IRI.

    Value i belongs to the step from point i to point i + 1. The last 0.25 m, the tire's length, gives no value.
    """
    base = max(1, math.floor(_TIRE_LENGTH / spacing + 0.5))
    lead = max(base, round(LEAD_IN / spacing))
    if len(elevation) <= lead:
        raise InputError(
            f"A profile of {(len(elevation) - 1) * spacing:.3g} m has no IRI",
            f"Give more than the {LEAD_IN:g} m over which the golden car starts",
        )
    slopes = (elevation[base:] - elevation[:-base]) / (base * spacing)
    transition = expm(_SYSTEM * spacing / _SPEED)
    forcing = np.linalg.solve(_SYSTEM, (transition - np.eye(4)) @ _INPUT)
    start = (elevation[lead] - elevation[0]) / (lead * spacing)
    stroke = np.empty(len(slopes))
    _drive(np.ascontiguousarray(transition), forcing, slopes - start, stroke)
    return np.multiply(1000, stroke, out=stroke)


def profile_iri(elevation: Floats, spacing: float) -> float:
    """The International Roughness Index, in m/km, of one track: elevations in m, `spacing` m apart."""
    check_positive(spacing=spacing)
    check_between(0, COARSEST_SPACING, "m", spacing=spacing)
    if np.ndim(elevation) != 1:
        raise InputError("A track has one dimension", "Give each track alone", key="elevation")
    track = Profile(np.arange(len(elevation), dtype=np.float64) * spacing, elevation)
    track.check_slope()
    return float(rectified_slope(track.elevation[0], spacing).mean())


@kernel
def _drive(transition: Floats, forcing: Floats, slopes: Floats, stroke: Floats) -> None:
    state = 0.0, 0.0, 0.0, 0.0
    for step in range(len(slopes)):
        given = transition, forcing, slopes[step], state
        state = _next(0, *given), _next(1, *given), _next(2, *given), _next(3, *given)
        stroke[step] = abs(state[0] - state[2])


@inlined
def _next(i: int, transition: Floats, forcing: Floats, slope: float, state: tuple[float, ...]) -> float:
    value = forcing[i] * slope
    for j in range(4):
        value += transition[i, j] * state[j]
    return value


def expected_iri(spectrum: Spectrum) -> float:
    """The International Roughness Index, in m/km, of a long Gaussian road with this spectrum."""
    return _iri_at_unit_level(replace(spectrum, level=1.0)) * math.sqrt(spectrum.level)


def level_for_iri(iri: float, like: Spectrum | None = None) -> float:
    """The level Gd(0.1) in m³ that gives this IRI in m/km, with the band and waviness of `like`, or ISO 8608's."""
    check_between(0, HIGHEST_IRI, "m/km", iri=iri)
    return (iri / _iri_at_unit_level(replace(like or Spectrum(1.0), level=1.0))) ** 2


def iri_of_level(level: ArrayLike) -> Floats:
    """The IRI at each level Gd(0.1), with ISO 8608's band and waviness."""
    return _iri_at_unit_level(Spectrum(1.0)) * np.sqrt(level)


def level_of_iri(iri: ArrayLike) -> Floats:
    """The reverse of `iri_of_level`. It is unchecked, since a wear law may run far past any real road."""
    return level_for_iri(1.0) * np.square(iri)


@lru_cache(maxsize=64)
def _iri_at_unit_level(spectrum: Spectrum) -> float:
    """The car's frequency response integrated over the spectrum. A Gaussian's mean magnitude is √(2/π)·σ."""
    edges = np.geomspace(*spectrum.band, 1001)
    wavenumber = np.sqrt(edges[1:] * edges[:-1])
    dynamic = 2j * np.pi * _SPEED * wavenumber[:, None, None] * np.eye(4) - _SYSTEM
    response = np.linalg.solve(dynamic, _INPUT[:, None])[..., 0]
    gain = np.abs(response[:, 0] - response[:, 2]) * 2 * np.pi * wavenumber * np.sinc(_TIRE_LENGTH * wavenumber)
    return 1000 * math.sqrt(2 / math.pi * float(gain**2 @ spectrum.variance_between(edges)))
