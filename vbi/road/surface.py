"""The road that a wheel feels: a random part, a measured part and bumps, averaged over the tire's contact length."""

from dataclasses import dataclass, replace

import numpy as np

from vbi.arrays import Floats
from vbi.checks import check_between
from vbi.errors import InputError
from vbi.road.bumps import Bump
from vbi.road.profile import Profile
from vbi.road.spectrum import ISO_BAND, Spectrum

# A point contact takes its slope over this length, so that at a corner it gets the mean of both sides.
_POINT = 1e-5
_SHORTEST_CONTACT_AT_EDGE = 0.01
_COVER_TOLERANCE = 1e-6
_LEVEL_ROAD = Spectrum(0.0)


@dataclass(frozen=True)
class Road:
    """The road under the wheels: a random `spectrum`, a measured `profile` and `bumps`, added up. `Road()` is smooth.

    A tire feels the mean elevation over its `contact_length`, in m. The random part comes from `random_tracks`, and all
    the rest from `fixed`.
    """

    spectrum: Spectrum | None = None
    profile: Profile | None = None
    bumps: tuple[Bump, ...] = ()
    contact_length: float = 0.25
    name: str = "smooth"
    template: Spectrum = _LEVEL_ROAD
    """The band, waviness and coherence that `at_level` gives to a road with no spectrum of its own."""

    def __post_init__(self) -> None:
        check_between(0, 2, "m", contact_length=self.contact_length)
        if not (isinstance(self.spectrum, Spectrum | None) and isinstance(self.profile, Profile | None)):
            remedy = 'For a class, write Road(Spectrum(CLASS_LEVELS["B"])); for a survey, Road(profile=Profile(x, z))'
            raise InputError("A road takes a Spectrum and then a Profile", remedy)
        object.__setattr__(self, "bumps", tuple(self.bumps))
        edged = next((bump for bump in self.bumps if bump.has_edge), None)
        if edged and self.contact_length < _SHORTEST_CONTACT_AT_EDGE:
            raise InputError(
                f"The {edged.shape} at x = {edged.x:g} m has an upright edge, which a tire with so short a contact "
                "would climb in no time",
                "Leave the contact length at its default of 0.25 m",
                key="contact_length",
            )

    @property
    def level(self) -> float:
        """Gd(0.1) of the random part, in m³."""
        return self.spectrum.level if self.spectrum else 0.0

    @property
    def kind(self) -> tuple[object, ...]:
        """Roads that differ in their level alone are of one kind, and one plan serves them all."""
        shape = self.spectrum and replace(self.spectrum, level=1.0)
        return shape, id(self.profile), self.bumps, self.contact_length

    @property
    def is_smooth(self) -> bool:
        return not (self.level or self.profile or self.bumps)

    @property
    def notes(self) -> tuple[str, ...]:
        """What was done to the measured profile."""
        return self.profile.notes if self.profile else ()

    @property
    def highest_wavenumber(self) -> float:
        """The shortest waves that a time step has to follow, in cycles/m."""
        found = [0.0]
        if self.spectrum:
            found.append(self.spectrum.band[1])
        if self.profile:
            found.append(1 / max(self.contact_length, min(2 * self.profile.spacing, 1 / ISO_BAND[1])))
        found += [1 / max(self.contact_length, 0 if bump.has_edge else bump.length) for bump in self.bumps]
        return max(found)

    def fixed(self, x: Floats, track: int) -> tuple[Floats, Floats]:
        """The elevation and the slope of the profile and the bumps, on the left (0) or right (1) track."""
        x = np.asarray(x, dtype=float)
        elevation, slope = np.zeros_like(x), np.zeros_like(x)
        length = max(self.contact_length, _POINT)
        behind, ahead = x - length / 2, x + length / 2
        for part in self._fixed_parts:
            slope += (part.height(ahead, track) - part.height(behind, track)) / length
            if length > _POINT:
                elevation += (part.area(ahead, track) - part.area(behind, track)) / length
            else:
                elevation += part.height(x, track)
        return elevation, slope

    @property
    def _fixed_parts(self) -> tuple[Bump | Profile, ...]:
        return (*self.bumps, self.profile) if self.profile else self.bumps

    def require_cover(self, start: float, stop: float) -> None:
        """Refuse a measured profile that does not reach over this stretch, or that no wheel could ride."""
        if self.profile is None:
            return
        self.profile.check_slope()
        first, last = self.profile.x[0], self.profile.x[-1]
        low, high = min(start, stop), max(start, stop)
        if low < first - _COVER_TOLERANCE or high > last + _COVER_TOLERANCE:
            raise InputError(
                f"{self.profile.name} covers x = {first:g} to {last:g} m, but the wheels run from {low:.5g} to "
                f"{high:.5g} m",
                "Give a longer profile, start nearer to the bridge, or place the profile with road.offset",
                key="road.file",
            )

    def at_level(self, level: float, name: str = "") -> "Road":
        """A random road of another roughness, with the same band, coherence, bumps and contact length."""
        spectrum = replace(self.spectrum or self.template, level=level)
        return replace(self, spectrum=spectrum, profile=None, name=name or f"Gd(0.1) = {level:.3g} m³")

    def renewed(self) -> "Road":
        """The road without the bumps that a renewal of the pavement removes."""
        return replace(self, bumps=tuple(bump for bump in self.bumps if not bump.removed_by_renewal))
