"""What every study says about its road."""

from collections.abc import Iterable
from typing import Any

from vbi.results.display import q
from vbi.results.result import Fact
from vbi.road.bumps import Bump, UnmetBump
from vbi.road.roughness import road_iri
from vbi.road.surface import Road

_COHERENCES = {
    "isotropic": "partly coherent, as on an isotropic surface",
    "exponential": "partly coherent, by Bogsjö (2007)",
    "independent": "independent",
    "identical": "identical",
}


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
    facts = []
    if spectrum := road.spectrum:
        apart = f", {q(spectrum.track, 'm')} apart" if spectrum.coherence in ("isotropic", "exponential") else ""
        facts = [
            Fact("Road band", "{:g} to {:g} cycles/m".format(*spectrum.band)),
            Fact("Road waviness", spectrum.waviness),
            Fact("Wheel tracks", _COHERENCES[spectrum.coherence] + apart),
        ]
    facts += [Fact(f"Road feature {number}", _described(bump)) for number, bump in enumerate(road.bumps, 1)]
    return [*facts, Fact("Tire contact length", road.contact_length, "m")]


def bump_warnings(unmet: Iterable[UnmetBump]) -> list[str]:
    return [
        f"The {bump.shape} at x = {q(bump.x, 'm', 4)} has no effect: "
        + (
            f"only the road from x = {q(stretch[0], 'm', 4)} to {q(stretch[1], 'm', 4)} counts."
            if stretch
            else "it lies in the right track, and axles without a track ride the left."
        )
        for bump, stretch in unmet
    ]


def _described(bump: Bump) -> str:
    parts = [f"{bump.shape} of {q(bump.rise, 'mm')} at x = {q(bump.x, 'm', 4)}"]
    if bump.length:
        parts.append(f"{q(bump.length, 'm')} long")
    if bump.track != "both":
        parts.append(f"in the {bump.track} track")
    if bump.removed_by_renewal:
        parts.append("removed by a renewal")
    return ", ".join(parts)
