"""How rough a road is: the IRI of its tracks, whole and by segment, leaving out what was not measured."""

import math
from dataclasses import dataclass, replace

import numpy as np

from vbi.arrays import Bools, Floats
from vbi.road.estimation import Estimate, estimate_spectrum
from vbi.road.iri import COARSEST_SPACING, LEAD_IN, expected_iri, rectified_slope
from vbi.road.profile import Profile
from vbi.road.surface import Road
from vbi.road.survey import evenly_spaced
from vbi.road.synthesis import random_tracks, track_grid

_FEATURE_SPACING = 1 / 64
_POINTS_AT_ONCE = 200_000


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


@dataclass(frozen=True, eq=False)
class MeasuredRoad:
    """A stretch of road: its tracks (rows) at even steps, their IRI whole and between `edges`, and their spectrum."""

    x: Floats
    elevation: Floats
    spacing: float
    roughness: Roughness
    edges: Floats
    track_segments: Floats
    spectrum: Estimate

    @property
    def segments(self) -> Floats:
        """Each segment's IRI, as the mean of its tracks."""
        return self.track_segments.mean(axis=0)

    @property
    def roughest(self) -> int:
        return int(np.nanargmax(self.segments))


def stretch_to_generate(road: Road, length: float) -> tuple[float, float]:
    """Features at a bridge stand near x = 0, and the car needs its run-up to them. Too long a road is refused."""
    start = min([0.0, *(math.floor(bump.x - 2 * LEAD_IN) for bump in road.bumps)])
    track_grid(road, start, start + length)
    return start, start + length


def measure_road(
    road: Road, start: float, stop: float, segment: float, band: tuple[float, float], seed: int
) -> MeasuredRoad:
    """The IRI and the spectrum, in `band`, of a measured road or of one profile of a random one. Lengths are in m."""
    x, elevation, measured = _sampled(road, start, stop, seed)
    spacing, roughness = (x[-1] - x[0]) / (len(x) - 1), measure_roughness(x, elevation, measured)
    # A last piece shorter than half a segment joins the one before it.
    edges = np.append(start + segment * np.arange(max(1, math.floor((stop - start) / segment + 0.5))), stop)
    spectrum = estimate_spectrum(elevation, spacing, band, measured)
    return MeasuredRoad(x, elevation, spacing, roughness, edges, roughness.by_segment(edges), spectrum)


def _sampled(road: Road, start: float, stop: float, seed: int) -> tuple[Floats, Floats, Bools]:
    """The bare surface with its bumps at even steps: one track, or two where they can differ."""
    if road.profile:
        x, elevation, measured = evenly_spaced(road.profile)
    else:
        spacing = track_grid(road, start, stop).spacing
        x = start + spacing * np.arange(math.floor((stop - start) / spacing) + 1)
        elevation, measured = np.zeros((1, len(x))), np.ones(len(x) - 1, dtype=bool)
    if road.spectrum:
        bare = replace(road, bumps=(), contact_length=0.0)
        parts = []
        for part in np.array_split(x, 1 + len(x) // _POINTS_AT_ONCE):
            tracks = random_tracks(bare, seed, np.zeros(1, dtype=np.int64), part[0], part[-1])
            parts.append([tracks.at(part, side)[0][:, 0] for side in (0, 1)])
        elevation = np.concatenate(parts, axis=1)
    if road.bumps:
        # Averaged over one step, so that a feature counts in full wherever it lies between the points.
        features = Road(bumps=road.bumps, contact_length=max(x[1] - x[0], _FEATURE_SPACING))
        sides = (0, 1) if any(bump.track != "both" for bump in road.bumps) else (0,)
        elevation = elevation + np.array([features.fixed(x, side)[0] for side in sides])
    return x, elevation, measured
