"""How rough is this profile?"""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from pydantic import Field

from vbi.arrays import Bools, Floats
from vbi.descriptions.road import missed_bumps, surface_facts
from vbi.errors import InputError, under_key
from vbi.execution.context import Context
from vbi.io.schema.base import Length, StudyCase
from vbi.io.schema.road import RoadTable
from vbi.results.charts import Axis, Bars, Chart, Line, Mark, Note, Rule, Shade
from vbi.results.display import q
from vbi.results.result import Array, Column, Fact, Result, Section, Table
from vbi.road.estimation import Estimate, estimate_spectrum
from vbi.road.iri import LEAD_IN, expected_iri
from vbi.road.roughness import Roughness, has_iri, measure_roughness
from vbi.road.spectrum import CLASS_LEVELS, ISO_CLASSES, REFERENCE_WAVENUMBER, deng_class, iso_class
from vbi.road.surface import Road
from vbi.road.survey import evenly_spaced
from vbi.road.synthesis import random_tracks, track_grid

MAX_SEGMENTS = 100_000
_DEFAULT_LENGTH = 2000.0
_COARSEST_FOR_IRI = 0.31
_SHORTEST_FOR_CLASS = 200.0
_FEATURE_SPACING = 1 / 64
_POINTS_DRAWN = 3000
_POINTS_AT_ONCE = 200_000
_METHOD = (
    "The IRI is the golden car's mean suspension stroke per distance at 80 km/h, with the 250 mm tire filter and an "
    "exact state transition over each step (Sayers 1995). The car runs on from one segment into the next. With two "
    "tracks, the IRI is the mean of the two.",
    "The spectrum is Welch's estimate on the slope, averaged over the octave, third-octave and twelfth-octave bands "
    "of ISO 8608. The class comes from the best line with a waviness of 2, and the fitted waviness from the best line "
    "of any slope, both with equal weight on each octave.",
)


class SurveyedRoad(RoadTable):
    """The road to measure."""

    length: Length | None = Field(
        None, ge=LEAD_IN + 1, description="How much random road to generate: 2 km by default."
    )
    segment: Length = Field(100.0, ge=1, description="The length over which each segment's IRI is taken.")


class Case(StudyCase):
    road: SurveyedRoad = Field(description="A measured profile, or a class or an IRI to generate one from.")


@dataclass(frozen=True)
class Plan:
    road: Road
    start: float
    stop: float
    segment: float
    seed: int
    band: tuple[float, float]


def prepare(case: Case) -> Plan:
    with under_key("road"):
        road = case.road.build()
        case.road.set_aside("contact_length", because="the IRI has the golden car's own tire, of 0.25 m")
        if road.is_smooth:
            raise InputError("there is nothing to measure on a smooth road", "Give a class, an iri, a file or bumps")
        if road.profile:
            start, stop = float(road.profile.x[0]), float(road.profile.x[-1])
            case.road.set_aside("length", because="the whole of a measured profile is taken")
            reason = "a measured profile has its own spectrum, and the report only draws a model's coherence beside it"
            case.road.set_aside("waviness", "coherence", "track", because=reason)
            if not has_iri(road.profile):
                raise InputError(
                    f"{road.profile.name} has {road.profile.measured_length:.4g} m of road, "
                    f"at steps of {road.profile.spacing:.3g} m",
                    f"An IRI needs more than {LEAD_IN:g} m, at steps of about 0.3 m or less",
                    key="file",
                )
        else:
            # Features at a bridge stand near x = 0, and the car needs its run-up to them.
            start = min([0.0, *(math.floor(bump.x - 2 * LEAD_IN) for bump in road.bumps)])
            stop = start + (case.road.length or _DEFAULT_LENGTH)
            with under_key("length"):
                track_grid(road, start, stop)
        if (stop - start) / case.road.segment > MAX_SEGMENTS:
            raise InputError(f"this passes the limit of {MAX_SEGMENTS:,} segments", "Lengthen them", key="segment")
    return Plan(road, start, stop, case.road.segment, case.seed, case.road.band)


def describe(plan: Plan) -> list[Fact]:
    return [Fact("Road", plan.road.name), Fact("Length", plan.stop - plan.start, "m", 5)]


def run(plan: Plan, context: Context) -> Result:
    x, elevation, measured = _sampled(plan)
    spacing = (x[-1] - x[0]) / (len(x) - 1)
    roughness = measure_roughness(x, elevation, measured)
    edges = _segment_edges(plan)
    segments = roughness.by_segment(edges)
    estimate = estimate_spectrum(elevation, spacing, plan.band, measured)
    summary = _summary(plan, roughness, edges, segments, estimate) | {"spacing": spacing}
    blocks = [_profile_chart(plan, x, elevation), _segment_chart(edges, segments, roughness.iri)]
    sections = [Section("Profile and IRI", [*blocks, _segment_table(edges, segments)])]
    if estimate.can_be_fitted:
        sections.append(Section("Spectrum", [_spectrum_chart(estimate), *_coherence_chart(plan.road, estimate)]))
    return Result(
        _answer(summary),
        {"road": summary},
        headline=[
            Fact("IRI", summary["iri"], "m/km", 3),
            Fact("Roughest segment", summary["roughest_segment"]["iri"], "m/km", 3),
            Fact("ISO 8608 class", summary["class"]),
            Fact("Spectrum at 0.1 cycle/m", summary["level"], "m³/cycle", 3),
            Fact("Waviness", summary["waviness"], digits=3),
        ],
        sections=sections,
        assumptions=[
            *describe(plan),
            Fact("Spacing", spacing, "mm"),
            Fact("Segment length", plan.segment, "m"),
            *surface_facts(plan.road)[:-1],
        ],
        method=_METHOD,
        warnings=[*plan.road.notes, *_doubts(plan, spacing, estimate)],
        arrays={
            "profile/x": Array(x, "m"),
            "profile/elevation": Array(elevation, "m"),
            "spectrum/wavenumber": Array(estimate.wavenumber, "cycles/m"),
            "spectrum/density": Array(estimate.density, "m^3"),
            "segments/edges": Array(edges, "m"),
            "segments/iri": Array(segments, "m/km"),
        },
    )


def _sampled(plan: Plan) -> tuple[Floats, Floats, Bools]:
    """The bare surface with its bumps at even steps: one track, or two where they can differ."""
    road = plan.road
    if road.profile:
        x, elevation, measured = evenly_spaced(road.profile)
    else:
        spacing = track_grid(road, plan.start, plan.stop).spacing
        x = plan.start + spacing * np.arange(math.floor((plan.stop - plan.start) / spacing) + 1)
        elevation, measured = np.zeros((1, len(x))), np.ones(len(x) - 1, dtype=bool)
    if road.spectrum:
        bare = replace(road, bumps=(), contact_length=0.0)
        parts = []
        for part in np.array_split(x, 1 + len(x) // _POINTS_AT_ONCE):
            tracks = random_tracks(bare, plan.seed, np.zeros(1, dtype=np.int64), part[0], part[-1])
            parts.append([tracks.at(part, side)[0][:, 0] for side in (0, 1)])
        elevation = np.concatenate(parts, axis=1)
    if road.bumps:
        # Averaged over one step, so that a feature counts in full wherever it lies between the points.
        features = Road(bumps=road.bumps, contact_length=max(x[1] - x[0], _FEATURE_SPACING))
        sides = (0, 1) if any(bump.track != "both" for bump in road.bumps) else (0,)
        elevation = elevation + np.array([features.fixed(x, side)[0] for side in sides])
    return x, elevation, measured


def _segment_edges(plan: Plan) -> Floats:
    """A last piece shorter than half a segment joins the one before it."""
    count = max(1, math.floor((plan.stop - plan.start) / plan.segment + 0.5))
    return np.append(plan.start + plan.segment * np.arange(count), plan.stop)


def _summary(plan: Plan, roughness: Roughness, edges: Floats, segments: Floats, estimate: Estimate) -> dict[str, Any]:
    rows = [
        {"start": start, "end": end, "iri": None if math.isnan(iri) else iri}
        for start, end, iri in zip(edges[:-1], edges[1:], segments.mean(axis=0), strict=True)
    ]
    fitted = estimate.can_be_fitted
    return {
        "name": plan.road.name,
        "length": plan.stop - plan.start,
        "iri": roughness.iri,
        "track_iri": roughness.track_iri,
        "expected_iri": expected_iri(plan.road.spectrum) if plan.road.spectrum else None,
        "class": iso_class(estimate.level) if estimate.has_class else None,
        "deng_class": deng_class(estimate.level) if estimate.has_class else None,
        "level": estimate.level if fitted else None,
        "waviness": estimate.fit()[1] if fitted else None,
        "roughest_segment": rows[int(np.nanargmax(segments.mean(axis=0)))],
        "segments": rows,
        "gaps": plan.road.profile.gaps if plan.road.profile else [],
    }


def _answer(road: dict[str, Any]) -> str:
    answer = f"The IRI is {q(road['iri'], 'm/km')} over {q(road['length'], 'm', 4)}"
    if road["class"]:
        answer += f", and the road is of ISO 8608 class {road['class']}, with a waviness of {road['waviness']:.2f}"
    if len(road["segments"]) == 1:
        return answer + "."
    worst = road["roughest_segment"]
    return (
        f"{answer}. The roughest segment, from x = {q(worst['start'], 'm', 4)} to {q(worst['end'], 'm', 4)}, "
        f"reads {q(worst['iri'], 'm/km')}."
    )


def _doubts(plan: Plan, spacing: float, estimate: Estimate) -> list[str]:
    doubts = missed_bumps(plan.road, plan.start, plan.stop)
    if spacing > _COARSEST_FOR_IRI:
        doubts.append(f"Points {q(spacing, 'm')} apart miss short waves, so the IRI reads low. Use 0.3 m or less.")
    if estimate.has_class and plan.stop - plan.start < _SHORTEST_FOR_CLASS:
        doubts.append("So short a profile holds few long waves, so its class and waviness are uncertain.")
    if not estimate.can_be_fitted:
        doubts.append("The profile is too short, too coarse or too smooth to give a spectrum and a class.")
    elif not estimate.has_class:
        doubts.append(
            f"With a waviness of {estimate.fit()[1]:.2f}, this spectrum is too unlike a road's to be given a class. If "
            "the survey was filtered, narrow road.band to the waves that it kept."
        )
    elif abs(estimate.fit()[1] - 2) > 0.5:
        doubts.append(
            f"A class assumes a waviness of 2, and this road's is {estimate.fit()[1]:.2f}. To simulate it, use the "
            "profile itself, or its IRI with that waviness."
        )
    return doubts


def _track_names(tracks: Floats) -> tuple[str, ...]:
    return ("Left track", "Right track") if len(tracks) == 2 else ("",)


def _profile_chart(plan: Plan, x: Floats, elevation: Floats) -> Chart:
    marks: list[Mark] = []
    for name, track in zip(_track_names(elevation), elevation, strict=True):
        # The lowest and highest point of each stretch, so that a pothole shows on a long road.
        size = 1 + len(x) // _POINTS_DRAWN
        stretches = np.pad(track, (0, -len(x) % size), mode="edge").reshape(-1, size)
        drawn = np.unique(size * np.arange(len(stretches)) + np.array([stretches.argmin(1), stretches.argmax(1)]))
        marks.append(Line(x[drawn], track[drawn], name, "thin"))
    gaps = plan.road.profile.gaps[:200] if plan.road.profile else ()
    marks += [Shade("x", start, end, "" if number else "Gap") for number, (start, end) in enumerate(gaps)]
    return Chart("Profile", Axis("x", "m"), Axis("Elevation", "mm"), marks)


def _segment_chart(edges: Floats, segments: Floats, iri: float) -> Chart:
    middles, values = (edges[1:] + edges[:-1]) / 2, segments.mean(axis=0)
    few = len(values) <= 100
    mark = Bars(middles, values, width=0.92 * np.diff(edges)) if few else Line(middles, values, style="thin")
    marks = [mark, Rule("y", iri, "Whole road", "black")]
    return Chart("IRI by segment", Axis("x", "m"), Axis("IRI", "m/km", limits=(0, None)), marks)


def _segment_table(edges: Floats, segments: Floats) -> Table:
    names = ["IRI"] if len(segments) == 1 else ["IRI", "IRI, left", "IRI, right"]
    values = np.vstack([segments.mean(axis=0), segments])[: len(names)]
    rows = [
        [start, end, *(None if math.isnan(iri) else iri for iri in iris)]
        for start, end, iris in zip(edges[:-1].tolist(), edges[1:].tolist(), values.T.tolist(), strict=True)
    ]
    columns = [Column("From", "m", 6), Column("To", "m", 6), *(Column(name, "m/km", 3) for name in names)]
    return Table("Segments", columns, rows)


def _spectrum_chart(estimate: Estimate) -> Chart:
    ends = estimate.wavenumber[[0, -1]]
    level, waviness = estimate.fit()
    rank, slope = ISO_CLASSES.index(iso_class(estimate.level)), (ends / REFERENCE_WAVENUMBER) ** -2
    marks: list[Mark] = []
    for name in ISO_CLASSES[max(rank - 2, 0) : rank + 3]:
        marks.append(Note(1.15 * ends[0], CLASS_LEVELS[name] * slope[0] / 1.15**2, name))
        if name != ISO_CLASSES[-1]:
            marks.append(Line(ends, 2 * CLASS_LEVELS[name] * slope, style="thin", color="gray"))
    marks += [
        Line(estimate.wavenumber, estimate.density, "Estimated", color=0),
        Line(ends, level * (ends / REFERENCE_WAVENUMBER) ** -waviness, f"Fit, waviness {waviness:.2f}", "dashed", 1),
    ]
    axes = Axis("Wavenumber [cycles/m]", log=True), Axis("Spectral density", "m³/cycle", log=True)
    return Chart("Spectrum", *axes, marks, "The gray lines part the classes of ISO 8608.")


def _coherence_chart(road: Road, estimate: Estimate) -> list[Chart]:
    if estimate.coherence is None:
        return []
    marks = [Line(estimate.wavenumber, estimate.coherence, "Estimated")]
    model = road.template.track_coherence(estimate.wavenumber)
    marks.append(Line(estimate.wavenumber, model, f"Model: {road.template.coherence}", "dashed"))
    axes = Axis("Wavenumber [cycles/m]", log=True), Axis("Coherence", limits=(0, 1.05))
    return [Chart("Coherence of the tracks", *axes, marks, "A short record reads high where the coherence is low.")]
