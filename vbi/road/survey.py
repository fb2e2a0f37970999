"""From a survey's points to a profile: direction, gaps, uneven spacing and grade, each with a note of what was done."""

import math
from dataclasses import replace

import numpy as np

from vbi.arrays import Bools, Floats
from vbi.errors import InputError
from vbi.ranks import minor, reworded
from vbi.road.profile import Profile
from vbi.road.spectrum import ISO_BAND

MAX_POINTS = 20_000_000

# A gap is longer than this many usual steps, and than a tire's contact.
_GAP_STEPS, _SHORTEST_GAP = 3.5, 0.3
_NEARLY_WHOLE = 0.999  # of the rows
_UNEVEN = 0.05
# The alignment is a chain of parabolas, each at least as long as the longest wave of roughness.
_CURVE_LENGTH = 1 / ISO_BAND[0]
# It is removed unasked only where it is too high to be a drawn feature, and dwarfs the roughness about it.
_LEAST_RISE, _LEAST_RISE_OVER_ROUGHNESS = 0.1, 5.0


def first_reversal(x: Floats) -> int | None:
    """The first point at which x stands still or turns against the direction in which it set out."""
    steps = np.diff(x)
    wrong = np.flatnonzero(steps * (1 if np.sign(steps[:5]).sum() >= 0 else -1) <= 0)
    return int(wrong[0]) + 1 if len(wrong) else None


def survey_profile(x: Floats, elevation: Floats, name: str, remove_grade: bool | None = None) -> Profile:
    """The profile through points whose x only rises or only falls. A missing elevation is NaN.

    The points are never moved or smoothed. The grade is removed if asked, or by default where it is plainly there.
    """
    elevation, notes = np.atleast_2d(elevation), []
    if first_reversal(x) is not None:
        raise InputError(f"In {name}, x runs back and forth", "Give one pass along the road")
    if np.isfinite(elevation).sum(axis=1).min() < 2:
        raise InputError(f"{name} has a track with fewer than two elevations", "A profile needs at least two points")
    if x[0] > x[-1]:
        x, elevation = x[::-1], elevation[:, ::-1]
        notes.append(
            minor(
                "x falls from row to row, so the rows were taken in reverse order.",
                f"the rows of {name} were taken in reverse order",
            )
        )
    complete = np.isfinite(elevation).all(axis=0)
    if not complete.all():
        notes.append(
            minor(
                f"{np.count_nonzero(~complete):,} of {len(x):,} rows lack an elevation and were left out.",
                f"a few rows of {name} lack an elevation",
                when=bool(complete.mean() > _NEARLY_WHOLE),
            )
        )
        x, elevation = x[complete], elevation[:, complete]
    if len(x) < 2:
        raise InputError(f"{name} has fewer than two rows with both tracks", "Fill both columns, or give just one")

    profile = Profile(np.ascontiguousarray(x), np.ascontiguousarray(elevation), name)
    if np.ptp(x) / profile.spacing > MAX_POINTS:
        raise InputError(
            f"At its usual spacing of {profile.spacing:g} m, {name} passes the limit of {MAX_POINTS:,} points",
            "Split it, or look for a stray x far from the rest",
        )
    gaps, spacing_notes = _spacing(profile)
    levelled, grade_notes = _levelled(profile, remove_grade)
    notes = [reworded(note, f"In {name}, {note}") for note in (*notes, *spacing_notes, *grade_notes)]
    return replace(profile, elevation=levelled, gaps=gaps, notes=tuple(notes))


def evenly_spaced(profile: Profile) -> tuple[Floats, Floats, Bools]:
    """x and the elevations at the profile's usual spacing, and whether each step between them was measured."""
    x = np.linspace(profile.x[0], profile.x[-1], round(np.ptp(profile.x) / profile.spacing) + 1)
    if len(x) == len(profile.x) and np.abs(x - profile.x).max() < _UNEVEN * profile.spacing:
        elevation = profile.elevation  # x was only rounded when it was written
    else:
        elevation = np.array([profile.height(x, track) for track in range(len(profile.elevation))])
    gap_ends_passed = np.searchsorted(np.ravel(profile.gaps), (x[1:] + x[:-1]) / 2)
    return x, elevation, gap_ends_passed % 2 == 0


def _spacing(profile: Profile) -> tuple[tuple[tuple[float, float], ...], list[str]]:
    steps, notes = np.diff(profile.x), []
    is_gap = steps > max(_GAP_STEPS * profile.spacing, _SHORTEST_GAP)
    gaps = tuple(zip(profile.x[:-1][is_gap].tolist(), profile.x[1:][is_gap].tolist(), strict=True))
    if gaps:
        start, end = max(gaps, key=lambda gap: gap[1] - gap[0])
        which = "a gap" if len(gaps) == 1 else f"{len(gaps):,} gaps of {steps[is_gap].sum():.4g} m in all, the longest"
        notes.append(
            f"there {'is' if len(gaps) == 1 else 'are'} {which} from x = {start:g} to {end:g} m. A wheel crosses a "
            "gap on a straight line, which is smoother than the road; the IRI and the spectrum leave it out."
        )
    usual = steps[~is_gap]
    if np.abs(usual / profile.spacing - 1).max() > _UNEVEN:
        notes.append(
            f"the spacing is uneven, from {usual.min():.3g} to {usual.max():.3g} m. The points were joined by straight "
            f"lines, and read every {profile.spacing:.3g} m for the IRI and the spectrum, which lowers both a little."
        )
    return gaps, notes


def _levelled(profile: Profile, remove_grade: bool | None) -> tuple[Floats, list[str]]:
    mean = profile.elevation.mean(axis=0)
    if remove_grade is False or (remove_grade is None and np.ptp(mean) < _LEAST_RISE):
        return profile.elevation, []
    alignment = _alignment(profile.x, mean)
    rise, roughness = np.ptp(alignment), np.std(mean - alignment)
    if remove_grade is None and rise < max(_LEAST_RISE, _LEAST_RISE_OVER_ROUGHNESS * roughness):
        return profile.elevation, []
    grades = np.diff(alignment) / np.diff(profile.x)
    low, high = f"{grades.min():.1%}", f"{grades.max():.1%}"
    note = minor(
        f"a grade of {low if low == high else f'{low} to {high}'} was removed, about a mean level of "
        f"{alignment.mean():.2f} m. Set remove_grade = false to keep it.",
        "the road's grade was removed",
    )
    return profile.elevation - alignment, [note]


def _alignment(x: Floats, elevation: Floats) -> Floats:
    """The least-squares chain of parabolas through the points; a straight line if the profile is short."""
    from scipy.interpolate import BSpline
    from scipy.sparse import identity
    from scipy.sparse.linalg import spsolve

    length, rise = x[-1] - x[0], elevation[-1] - elevation[0]
    chord = elevation[0] + rise * (x - x[0]) / length
    degree = 2 if length >= _CURVE_LENGTH / 2 else 1
    curves = max(1, min(math.floor(length / _CURVE_LENGTH), len(x) // 4))
    knots = np.pad(np.linspace(x[0], x[-1], curves + 1), degree, mode="edge")
    basis = BSpline.design_matrix(x, knots, degree)
    # The small diagonal holds a curve that lies wholly in a gap.
    normal = (basis.T @ basis + 1e-9 * identity(basis.shape[1])).tocsc()
    return chord + basis @ spsolve(normal, basis.T @ (elevation - chord))
