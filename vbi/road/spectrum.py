"""The spectrum of a road, Gd(n) = Gd(n0)·(n/n0)^−w, and the two scales of classes that name its level.

Gd is one-sided, in m³, and n is in cycles/m (ISO 8608). A level is always Gd at n0 = 0.1 cycle/m, on both scales.
"""

import math
from bisect import bisect_right
from dataclasses import dataclass
from typing import Any, Literal, get_args

import numpy as np

from vbi.arrays import Floats
from vbi.checks import check_between, check_choice, check_finite, check_positive
from vbi.errors import InputError

Coherence = Literal["isotropic", "exponential", "independent", "identical"]

REFERENCE_WAVENUMBER = 0.1
ISO_BAND = (0.011, 2.83)
WIDEST_BAND = (0.001, 20.0)
WAVINESS_RANGE = (1.0, 4.0)
HIGHEST_LEVEL = 1.0  # in m³, four times class H
ISO_CLASSES = tuple("ABCDEFGH")
DENG_CLASSES = ("very good", "good", "average", "poor", "very poor")

# Deng, Wang and Cai (2017) state their coefficient at 1/(2π) cycle/m, with a waviness of 2.
LEVEL_PER_DENG_COEFFICIENT = (2 * math.pi * REFERENCE_WAVENUMBER) ** -2

CLASS_LEVELS = {name: 16e-6 * 4**rank for rank, name in enumerate(ISO_CLASSES)} | {
    name: 4e-6 * 4**rank * LEVEL_PER_DENG_COEFFICIENT for rank, name in enumerate(DENG_CLASSES)
}
"""The level Gd(0.1) in m³ of each road class: ISO 8608's "A" to "H", and Deng's "very good" to "very poor"."""
ISO_CLASS_ENDS = tuple(2 * CLASS_LEVELS[name] for name in ISO_CLASSES[:-1])
DENG_CLASS_ENDS = tuple(2 * CLASS_LEVELS[name] for name in DENG_CLASSES)

_BOGSJO_DECAY = 3.6


@dataclass(frozen=True)
class Spectrum:
    """The statistics of a random road with two wheel tracks, `track` m apart (ISO 8608).

    Its density is Gd(n) = `level` · (n/0.1)^-`waviness`, with `level` in m³, for the wavenumbers n in `band`, in
    cycles/m. `coherence` says how alike the tracks are: "isotropic", "exponential", "independent" or "identical".
    """

    level: float
    waviness: float = 2.0
    band: tuple[float, float] = ISO_BAND
    coherence: Coherence = "isotropic"
    track: float = 2.0

    def __post_init__(self) -> None:
        check_between(0, HIGHEST_LEVEL, "m³: class A is 16e-6", level=self.level)
        check_between(*WAVINESS_RANGE, waviness=self.waviness)
        check_choice(get_args(Coherence), coherence=self.coherence)
        check_positive(track=self.track)
        check_between(0, 10, "m", track=self.track)
        check_finite(band=self.band)
        if np.shape(self.band) != (2,):
            raise InputError("A band has two ends", f"ISO 8608 uses {list(ISO_BAND)} cycles/m", key="band")
        low, high = self.band
        object.__setattr__(self, "band", (low, high))  # a list could not be a cache's key
        if not low < high:
            raise InputError(
                f"The band runs from {low:g} to {high:g} cycles/m", "Give the lower wavenumber first", key="band"
            )
        if low < WIDEST_BAND[0] or high > WIDEST_BAND[1]:
            raise InputError(
                f"The band [{low:g}, {high:g}] passes the limit of {list(WIDEST_BAND)} cycles/m",
                f"Give wavenumbers, not wavelengths; ISO 8608 uses {list(ISO_BAND)}",
                key="band",
            )

    def density(self, wavenumber: Floats) -> Floats:
        """Gd(n) in m³, at wavenumbers in cycles/m. It is zero outside the band."""
        clipped = np.clip(wavenumber, *self.band)
        return np.where(clipped == wavenumber, power_density(self.level, clipped, self.waviness), 0.0)

    def variance_between(self, edges: Floats) -> Floats:
        """The integral of Gd over each interval between neighboring wavenumbers."""
        ratio = np.clip(edges, *self.band) / REFERENCE_WAVENUMBER
        power = 1 - self.waviness
        integral = np.log(ratio) if abs(power) < 1e-9 else ratio**power / power
        return self.level * REFERENCE_WAVENUMBER * np.diff(integral)

    def track_coherence(self, wavenumber: Floats) -> Floats:
        """The correlation γ between the two tracks at each wavenumber above zero (the magnitude, not its square)."""
        if self.coherence == "isotropic":
            from scipy.special import gamma, kv

            # A surface that is as rough across as along. With w = 2 this is x·K1(x).
            x, order = 2 * np.pi * self.track * wavenumber, self.waviness / 2
            return np.minimum(2 / gamma(order) * (x / 2) ** order * kv(order, x), 1.0)
        if self.coherence == "exponential":
            # Bogsjö (2007), with the median decay of his measured roads.
            return np.exp(-_BOGSJO_DECAY * self.track * wavenumber)
        return np.full(np.shape(wavenumber), float(self.coherence == "identical"))


def iso_class(level: float) -> str:
    """The ISO 8608 letter of a level."""
    return ISO_CLASSES[bisect_right(ISO_CLASS_ENDS, level)]


def deng_class(level: float) -> str | None:
    """The class of a level on Deng's scale, or None past the end of the very poor class."""
    rank = bisect_right(DENG_CLASS_ENDS, level)
    return DENG_CLASSES[rank] if rank < len(DENG_CLASSES) else None


def power_density(level: float, wavenumber: Any, waviness: float = 2.0) -> Any:
    """ISO 8608's line, Gd(n) = Gd(n0)·(n/n0)^-w, in m³ (Deng et al. 2017, Eq. 7), at one wavenumber or at many."""
    return level * (wavenumber / REFERENCE_WAVENUMBER) ** -waviness
