"""How rough is this profile?"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from pydantic import Field

from vbi.descriptions.road import bump_warnings, surface_facts
from vbi.errors import InputError, under_key
from vbi.execution.context import Context
from vbi.io.schema.base import Length, StudyCase
from vbi.io.schema.road import RoadTable
from vbi.results.charts import Axis, Bars, Chart, Line, Mark, Note, Rule, Shade, thinned
from vbi.results.display import q
from vbi.results.result import Array, Column, Fact, Result, Section, Table
from vbi.road.bumps import bumps_outside
from vbi.road.estimation import Estimate
from vbi.road.iri import LEAD_IN, POOR_RIDE, expected_iri
from vbi.road.roughness import MeasuredRoad, has_iri, measure_road, stretch_to_generate
from vbi.road.spectrum import CLASS_LEVELS, ISO_CLASSES, deng_class, iso_class, power_density
from vbi.road.surface import Road

MAX_SEGMENTS = 100_000
_DEFAULT_LENGTH = 2000.0
_COARSEST_FOR_IRI = 0.31
_SHORTEST_FOR_CLASS = 200.0
_POINTS_DRAWN = 3000
_METHOD = (
    "The IRI is the mean travel of the suspension of a standard quarter car, the golden car, per distance driven at "
    "80 km/h. It uses the 250 mm tire filter and an exact solution over each step (Sayers 1995). The car runs on from "
    "one segment into the next. With two tracks, the IRI is the mean of the two.",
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
class Stretch:
    road: Road
    start: float
    stop: float
    segment: float
    seed: int
    band: tuple[float, float]


def prepare(case: Case) -> Stretch:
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
            with under_key("length"):
                start, stop = stretch_to_generate(road, case.road.length or _DEFAULT_LENGTH)
        if (stop - start) / case.road.segment > MAX_SEGMENTS:
            raise InputError(f"this passes the limit of {MAX_SEGMENTS:,} segments", "Lengthen them", key="segment")
    return Stretch(road, start, stop, case.road.segment, case.seed, case.road.fitted_band)


def describe(stretch: Stretch) -> list[Fact]:
    return [Fact("Road", stretch.road.name), Fact("Length", stretch.stop - stretch.start, "m", 5)]


def run(stretch: Stretch, context: Context) -> Result:
    found = measure_road(stretch.road, stretch.start, stretch.stop, stretch.segment, stretch.band, stretch.seed)
    summary, estimate = _summary(stretch, found), found.spectrum
    sections = [
        Section("Profile and IRI", [_profile_chart(stretch.road, found), _segment_chart(found), _segment_table(found)])
    ]
    if estimate.can_be_fitted:
        sections.append(Section("Spectrum", [_spectrum_chart(estimate), *_coherence_chart(stretch.road, estimate)]))
    return Result(
        _answer(summary),
        {"road": summary},
        headline=[
            Fact("IRI", summary["iri"], "m/km", 3, chart="IRI"),
            Fact("Roughest segment", summary["roughest_segment"]["iri"], "m/km", 3, chart="IRI"),
            Fact("ISO 8608 class", summary["class"]),
            Fact("Spectrum at 0.1 cycle/m", summary["level"], "m³/cycle", 3),
            Fact("Waviness", summary["waviness"], digits=3),
        ],
        sections=sections,
        assumptions=[
            *describe(stretch),
            Fact("Spacing", found.spacing, "mm"),
            Fact("Segment length", stretch.segment, "m"),
            *surface_facts(stretch.road)[:-1],
        ],
        method=_METHOD,
        next_steps=_next_steps(summary),
        figure_title="IRI by segment" if len(summary["segments"]) > 1 else "",
        warnings=[*stretch.road.notes, *_doubts(stretch, found.spacing, estimate)],
        arrays={
            "profile/x": Array(found.x, "m"),
            "profile/elevation": Array(found.elevation, "m"),
            "spectrum/wavenumber": Array(estimate.wavenumber, "cycles/m"),
            "spectrum/density": Array(estimate.density, "m^3"),
            "segments/edges": Array(found.edges, "m"),
            "segments/iri": Array(found.track_segments, "m/km"),
        },
    )


def _summary(stretch: Stretch, found: MeasuredRoad) -> dict[str, Any]:
    rows = [
        {"start": start, "end": end, "iri": None if math.isnan(iri) else iri}
        for start, end, iri in zip(found.edges[:-1], found.edges[1:], found.segments, strict=True)
    ]
    roughness, estimate = found.roughness, found.spectrum
    fitted = estimate.can_be_fitted
    return {
        "name": stretch.road.name,
        "length": stretch.stop - stretch.start,
        "iri": roughness.iri,
        "track_iri": roughness.track_iri,
        "expected_iri": expected_iri(stretch.road.spectrum) if stretch.road.spectrum else None,
        "class": iso_class(estimate.level) if estimate.has_class else None,
        "deng_class": deng_class(estimate.level) if estimate.has_class else None,
        "level": estimate.level if fitted else None,
        "waviness": estimate.fit()[1] if fitted else None,
        "roughest_segment": rows[found.roughest],
        "segments": rows,
        "gaps": stretch.road.profile.gaps if stretch.road.profile else [],
        "spacing": found.spacing,
    }


def _answer(road: dict[str, Any]) -> str:
    answer = f"The International Roughness Index (IRI) is {q(road['iri'], 'm/km')} over {q(road['length'], 'm', 4)}"
    if road["class"]:
        answer += f". The road is of ISO 8608 class {road['class']}, with a waviness of {road['waviness']:.2f}"
    if len(road["segments"]) == 1:
        return answer + "."
    worst = road["roughest_segment"]
    return (
        f"{answer}. The roughest segment, from x = {q(worst['start'], 'm', 4)} to {q(worst['end'], 'm', 4)}, "
        f"reads {q(worst['iri'], 'm/km')}."
    )


def _next_steps(road: dict[str, Any]) -> list[str]:
    poor = [each for each in road["segments"] if (each["iri"] or 0.0) > POOR_RIDE]
    limit, count = q(POOR_RIDE, "m/km", 2), len(road["segments"])
    where = f"{len(poor)} of its {count} segments are" if len(poor) > 1 else "its roughest segment is"
    where = "the whole road is" if len(poor) == count else where
    repave = f"Consider repaving: {where} over {limit}, which the US federal rule calls poor."
    return [*[repave] * bool(poor), "To see what this road does to a bridge, give it as a road of the impact study."]


def _doubts(stretch: Stretch, spacing: float, estimate: Estimate) -> list[str]:
    doubts = bump_warnings(bumps_outside(stretch.road.bumps, stretch.start, stretch.stop))
    if spacing > _COARSEST_FOR_IRI:
        doubts.append(f"Points {q(spacing, 'm')} apart miss short waves, so the IRI reads low. Use 0.3 m or less.")
    if estimate.has_class and stretch.stop - stretch.start < _SHORTEST_FOR_CLASS:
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


def _profile_chart(road: Road, found: MeasuredRoad) -> Chart:
    names = ("Left track", "Right track") if len(found.elevation) == 2 else ("",)
    marks: list[Mark] = [
        Line(*thinned(found.x, track, _POINTS_DRAWN), name, "thin")
        for name, track in zip(names, found.elevation, strict=True)
    ]
    gaps = road.profile.gaps[:200] if road.profile else ()
    marks += [Shade("x", start, end, "" if number else "Gap") for number, (start, end) in enumerate(gaps)]
    return Chart("Profile", Axis("x", "m"), Axis("Elevation", "mm"), marks)


def _segment_chart(found: MeasuredRoad) -> Chart:
    middles, values = (found.edges[1:] + found.edges[:-1]) / 2, found.segments
    few = len(values) <= 100
    mark = Bars(middles, values, width=0.92 * np.diff(found.edges)) if few else Line(middles, values, style="thin")
    marks = [mark, Rule("y", found.roughness.iri, "Whole road", "black")]
    return Chart("IRI by segment", Axis("x", "m"), Axis("IRI", "m/km", limits=(0, None)), marks)


def _segment_table(found: MeasuredRoad) -> Table:
    edges, tracks = found.edges, found.track_segments
    names = ["IRI"] if len(tracks) == 1 else ["IRI", "IRI, left", "IRI, right"]
    values = np.vstack([found.segments, tracks])[: len(names)]
    rows = [
        [start, end, *(None if math.isnan(iri) else iri for iri in iris)]
        for start, end, iris in zip(edges[:-1].tolist(), edges[1:].tolist(), values.T.tolist(), strict=True)
    ]
    columns = [Column("From", "m", 6), Column("To", "m", 6), *(Column(name, "m/km", 3) for name in names)]
    return Table("Segments", columns, rows)


def _spectrum_chart(estimate: Estimate) -> Chart:
    ends = estimate.wavenumber[[0, -1]]
    level, waviness = estimate.fit()
    rank = ISO_CLASSES.index(iso_class(estimate.level))
    marks: list[Mark] = []
    for name in ISO_CLASSES[max(rank - 2, 0) : rank + 3]:
        marks.append(Note(1.15 * ends[0], power_density(CLASS_LEVELS[name], 1.15 * ends[0]), name))
        if name != ISO_CLASSES[-1]:
            marks.append(Line(ends, power_density(2 * CLASS_LEVELS[name], ends), style="thin", color="gray"))
    marks += [
        Line(estimate.wavenumber, estimate.density, "Estimated", color=0),
        Line(ends, power_density(level, ends, waviness), f"Fit, waviness {waviness:.2f}", "dashed", 1),
    ]
    axes = Axis("Wavenumber [cycles/m]", log=True), Axis("Spectral density", "m³/cycle", log=True)
    return Chart("Spectrum", *axes, marks, "The gray lines separate the classes of ISO 8608.")


def _coherence_chart(road: Road, estimate: Estimate) -> list[Chart]:
    if estimate.coherence is None:
        return []
    marks = [Line(estimate.wavenumber, estimate.coherence, "Estimated")]
    model = road.template.track_coherence(estimate.wavenumber)
    marks.append(Line(estimate.wavenumber, model, f"Model: {road.template.coherence}", "dashed"))
    axes = Axis("Wavenumber [cycles/m]", log=True), Axis("Coherence", limits=(0, 1.05))
    return [Chart("Coherence of the tracks", *axes, marks, "A short record reads high where the coherence is low.")]
