"""The IRI of one or two tracks, whole and by segment, leaving out what was not measured."""

from dataclasses import dataclass

import numpy as np

from vbi.arrays import Bools, Floats
from vbi.road.iri import COARSEST_SPACING, LEAD_IN, expected_iri, rectified_slope
from vbi.road.profile import Profile
from vbi.road.surface import Road
from vbi.road.survey import evenly_spaced


@dataclass(frozen=True, eq=False)
class Roughness:
    """The golden car's stroke on each track (rows), for the steps whose middles are at `x`."""

    x: Floats
    stroke: Floats

    @property
    def track_iri(self) -> Floats:
        return self.stroke.mean(axis=1)

    @property
    def iri(self) -> float:
        """With two tracks, the mean of their IRIs, which some agencies call MRI."""
        return float(self.track_iri.mean())

    def by_segment(self, edges: Floats) -> Floats:
        """The IRI of each track between neighboring edges; NaN where nothing was measured. The car never restarts."""
        segment, count = np.searchsorted(edges, self.x) - 1, len(edges) - 1
        steps = np.bincount(segment, minlength=count)
        sums = np.array([np.bincount(segment, stroke, count) for stroke in self.stroke])
        return sums / np.where(steps, steps, np.nan)


def has_iri(profile: Profile) -> bool:
    """Whether enough of a profile was measured, finely enough, for the golden car. A drawn outline is not."""
    return profile.spacing <= COARSEST_SPACING and profile.measured_length >= LEAD_IN + 2 * profile.spacing


def measure_roughness(x: Floats, elevation: Floats, measured: Bools) -> Roughness:
    """Drive the golden car over evenly spaced tracks, and keep the steps that were measured."""
    spacing = (x[-1] - x[0]) / (len(x) - 1)
    stroke = np.array([rectified_slope(track, spacing) for track in elevation])
    kept = measured[: stroke.shape[1]]
    return Roughness((x[: len(kept)] + spacing / 2)[kept], stroke[:, kept])


def road_iri(road: Road) -> float | None:
    """The golden car's IRI without the bumps: expected of a random road, or of a whole profile that is long enough."""
    if road.profile is None:
        return expected_iri(road.spectrum) if road.spectrum else 0.0
    return measure_roughness(*evenly_spaced(road.profile)).iri if has_iri(road.profile) else None
