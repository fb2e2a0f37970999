"""What every study says about its road."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from vbi.dynamics.trips import Event
from vbi.io.schema.road import RoadTable
from vbi.results.display import q
from vbi.results.result import Fact
from vbi.road.bumps import TRACKS, Bump
from vbi.road.iri import expected_iri
from vbi.road.roughness import has_iri, measure_roughness
from vbi.road.spectrum import Spectrum
from vbi.road.surface import Road
from vbi.road.survey import evenly_spaced
from vbi.vehicles.vehicle import Vehicle

_COHERENCES = {
    "isotropic": "partly coherent, as on an isotropic surface",
    "exponential": "partly coherent, by Bogsjö (2007)",
    "independent": "independent",
    "identical": "identical",
}


def road_iri(road: Road) -> float | None:
    """The golden car's IRI without the bumps: expected of a random road, or of a whole profile that is long enough."""
    if road.profile is None:
        return expected_iri(road.spectrum) if road.spectrum else 0.0
    return measure_roughness(*evenly_spaced(road.profile)).iri if has_iri(road.profile) else None


def road_summary(road: Road) -> dict[str, Any]:
    """The `road` block of a summary."""
    return {"name": road.name, "iri": road_iri(road), "contact_length": road.contact_length, "bumps": len(road.bumps)}


def road_facts(road: Road) -> list[Fact]:
    """The assumptions about one road."""
    iri = road_iri(road)
    facts = [Fact("Road", road.name)]
    if iri:
        facts.append(Fact("Road IRI" + (", without the bumps" if road.bumps else ""), iri, "m/km", 3))
    if road.spectrum:
        facts.append(Fact("Road spectrum at 0.1 cycle/m", road.level, "m³/cycle", 3))
    if road.profile:
        x, tracks = road.profile.x, ("one track for both sides", "two tracks")[len(road.profile.elevation) - 1]
        facts.append(Fact("Profile", f"x = {q(x[0], 'm', 4)} to {q(x[-1], 'm', 4)}, {len(x):,} points, {tracks}"))
    return facts + surface_facts(road)


def surface_facts(road: Road) -> list[Fact]:
    """The assumptions that hold at every roughness: for a study that runs one road at several levels."""
    facts = spectrum_facts(road.spectrum) if road.spectrum else []
    facts += [Fact(f"Road feature {number}", _described(bump)) for number, bump in enumerate(road.bumps, 1)]
    return [*facts, Fact("Tire contact length", road.contact_length, "m")]


def spectrum_facts(spectrum: Spectrum) -> list[Fact]:
    """The shape of a random road's spectrum."""
    apart = f", {q(spectrum.track, 'm')} apart" if spectrum.coherence in ("isotropic", "exponential") else ""
    return [
        Fact("Road band", "{:g} to {:g} cycles/m".format(*spectrum.band)),
        Fact("Road waviness", spectrum.waviness),
        Fact("Wheel tracks", _COHERENCES[spectrum.coherence] + apart),
    ]


def missed_bumps(road: Road, start: float, stop: float) -> list[str]:
    """A warning for each bump that lies outside the stretch of road that counts."""
    return [
        f"{_no_effect(bump)}: only the road from x = {q(start, 'm', 4)} to {q(stop, 'm', 4)} counts."
        for bump in road.bumps
        if bump.x + bump.length < start or bump.x > stop
    ]


def unmet_bumps(road: Road, events: Iterable[Event]) -> list[str]:
    """A warning for each bump that no sprung wheel of these crossings reaches, along the road or across it."""
    if not road.bumps:
        return []
    reached: dict[str, list[float]] = {}
    for event in events:
        for index, trip in enumerate(event.trips):
            ridden = {TRACKS[track] for track in trip.wheel_track.tolist()}
            for track in ("both", *ridden) if trip.vehicle.coordinates else ():
                reached.setdefault(track, []).extend(event.stretch(index))
    stretches = {track: (min(ends), max(ends)) for track, ends in reached.items()}
    warnings = []
    for bump in road.bumps if stretches else ():
        if bump.track in stretches:
            warnings += missed_bumps(replace(road, bumps=(bump,)), *stretches[bump.track])
        else:
            warnings.append(f"{_no_effect(bump)}: it lies in the right track, and axles without a track ride the left.")
    return warnings


def set_aside_second_track(table: RoadTable, vehicles: Iterable[Vehicle]) -> None:
    """Note that the likeness of the two tracks cannot count if no wheel rides the right one."""
    if not any(vehicle.coordinates and vehicle.wheel_y.any() for vehicle in vehicles):
        table.set_aside("coherence", "track", because="axles without a track ride the left profile alone")


def _no_effect(bump: Bump) -> str:
    return f"The {bump.shape} at x = {q(bump.x, 'm', 4)} has no effect"


def _described(bump: Bump) -> str:
    parts = [f"{bump.shape} of {q(bump.rise, 'mm')} at x = {q(bump.x, 'm', 4)}"]
    if bump.length:
        parts.append(f"{q(bump.length, 'm')} long")
    if bump.track != "both":
        parts.append(f"in the {bump.track} track")
    if bump.removed_by_renewal:
        parts.append("removed by a renewal")
    return ", ".join(parts)
