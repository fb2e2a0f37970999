"""The effects at the case's own sections, and their envelopes along the girders."""

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import minimize_scalar

from vbi.arrays import Floats
from vbi.codes.aashto_lrfd.distribution import LaneFactors
from vbi.errors import InputError
from vbi.execution.context import Context
from vbi.structure.bridge import Effect, Output
from vbi.structure.deck import GirderBridge
from vbi.structure.governing import ranked
from vbi.structure.lines import merge_breaks
from vbi.studies.envelope.plan import DECK_DIVISIONS, LINE_DIVISIONS, Plan, has_output, sections_along
from vbi.traffic.dead_load import dead_effects
from vbi.traffic.design_effects import DesignEffect, design_effect
from vbi.traffic.load_models import LoadModel
from vbi.traffic.surfaces import METHOD_NAMES, InfluenceSurface, Method, influence_surface, on_line_girder

WHEEL = 1e5
"""In N: the wheel for which influence lines are shown."""
_ACCOMPANYING: tuple[Effect, ...] = ("moment", "shear", "torsion")
_POINTS_ALONG, _POINTS_ACROSS, _NUDGE = 60, 25, 1e-7
_MOST_HUMPS, _NEARLY = 3, 0.97
"""How many of an envelope's humps are followed to their tops, and how near the highest section they must come."""


@dataclass(frozen=True)
class Loaded:
    """One load on one output. Pairs are (max, min), and `with_max` holds the section's other effects at the maximum.

    `distribution_factor` is the larger peak over that of one lane of the load on the girder alone.
    """

    live: DesignEffect
    with_max: dict[str, float]
    with_min: dict[str, float]
    combined: tuple[float, float] | None
    by_method: dict[Method, tuple[float, float]]
    distribution_factor: float | None

    @property
    def peak(self) -> float:
        return larger(self.live.max, self.live.min)


@dataclass(frozen=True, eq=False)
class AtOutput:
    """The influence surface has a row for each y, and its x run along the girders. `methods` are those that apply."""

    surface: InfluenceSurface
    x: Floats
    y: Floats
    ordinates: Floats
    dead: dict[str, float]
    methods: dict[Method, InfluenceSurface]
    loads: list[Loaded]

    @property
    def output(self) -> Output:
        return self.surface.output

    @property
    def code_factors(self) -> LaneFactors | None:
        """AASHTO's, whichever method gives the answer."""
        return self.methods["aashto"].lane_factors if "aashto" in self.methods else None

    @property
    def peak(self) -> float:
        """Under the heaviest load, or without any, under one wheel."""
        wheel = WHEEL * larger(self.ordinates.max(), self.ordinates.min())
        return max((loaded.peak for loaded in self.loads), key=lambda peak: (abs(peak), peak), default=wheel)


@dataclass(frozen=True, eq=False)
class Along:
    """One effect along one girder, from its first `section`. `live`, `combined` and `peaks` are by load."""

    name: str
    section: Output
    x: Floats
    dead: dict[str, Floats]
    live: list[Floats]
    combined: list[tuple[Floats, Floats] | None]
    peaks: list[dict[str, float]]

    @property
    def effect(self) -> Effect:
        return self.section.effect


def larger(high: float, low: float) -> float:
    return high if high >= -low else low


def by_rank(found: list[AtOutput]) -> list[AtOutput]:
    """From the governing output."""
    return [found[index] for index in ranked([each.output for each in found], [each.peak for each in found])]


def at_output(plan: Plan, surface: InfluenceSurface) -> AtOutput:
    bridge, output = plan.bridge, surface.output
    methods, companions = {}, {}
    if isinstance(bridge, GirderBridge):
        for method in METHOD_NAMES if output.girder else (surface.method,):
            with suppress(InputError):
                methods[method] = surface if method == surface.method else influence_surface(bridge, output, method)
    for effect in _ACCOMPANYING:
        other = replace(output, effect=effect, fiber="bottom")
        if output.effect not in (effect, "reaction") and has_output(bridge, other):
            with suppress(InputError):
                companions[effect] = influence_surface(bridge, other, plan.method)
    dead = dead_effects(surface, plan.added_pavement)
    loads = []
    for load, combination in zip(plan.loads, plan.combinations, strict=True):
        live, by_method = design_effect(load, surface), {}
        for method, other_surface in methods.items():
            with suppress(InputError):
                found = live if other_surface is surface else design_effect(load, other_surface)
                by_method[method] = found.max, found.min
        with_max, with_min = (
            # To a thousandth of a newton, so that a zero is not printed as rounding noise.
            {str(effect): round(placement.effect_on(other), 3) + 0.0 for effect, other in companions.items()}
            for placement in (live.at_max, live.at_min)
        )
        ends = combination.combine(dead, live.max, live.min) if combination and dead else None
        combined = (float(ends[0]), float(ends[1])) if ends else None
        loads.append(Loaded(live, with_max, with_min, combined, by_method, _distribution_factor(load, live, surface)))
    return AtOutput(surface, *_sampled(surface), dead, methods, loads)


def _distribution_factor(load: LoadModel, live: DesignEffect, surface: InfluenceSurface) -> float | None:
    """None for a load that is not made of equal lanes, and where the girder alone would feel nothing."""
    bridge, output = surface.bridge, surface.output
    if not (isinstance(bridge, GirderBridge) and output.girder) or output.effect == "torsion":
        return None
    if load.pressure or len(load.lanes) > 1:
        return None
    alone = design_effect(load, influence_surface(bridge.line_girder(output.girder), on_line_girder(bridge, output)))
    shared, whole = (live.max, alone.max) if live.max >= -live.min else (live.min, alone.min)
    return shared / whole if abs(whole) > 0.01 * abs(shared) else None


def _sampled(surface: InfluenceSurface) -> tuple[Floats, Floats, Floats]:
    """On both sides of the section, where the line may jump, and on the girder, where it peaks."""
    bridge, section = surface.bridge, surface.bridge.section_of(surface.output)[0]
    x = merge_breaks(np.linspace(0, bridge.length, _POINTS_ALONG * len(bridge.spans) + 1), bridge.supports)
    x = merge_breaks(x[np.abs(x - section) > _NUDGE], [section - _NUDGE, section + _NUDGE])
    x = np.clip(x, _NUDGE, bridge.length - _NUDGE)
    y = np.zeros(1)
    if bridge.edges:
        y = merge_breaks(np.linspace(*bridge.edges, _POINTS_ACROSS), [surface.girder_y or 0.0], tolerance=1e-6)
    # A hand method's line lies along its own girder, wherever the load is.
    starts = [bridge.extent(at if surface.along is None else surface.girder_y or 0.0)[0] for at in y]
    return x, y, np.array([surface.line(at)(x + start) for at, start in zip(y, starts, strict=True)])


def along_girders(plan: Plan, context: Context) -> list[Along]:
    found = []
    for sections in plan.stations:
        name, live, dead = _name(sections[0]), [], []
        for section in context.track(sections, label=f"Envelope of {name}"):
            surface = influence_surface(plan.bridge, section, plan.method)
            live.append(_extremes(plan, surface))
            dead.append(dead_effects(surface, plan.added_pavement))
        by_load = list(np.array(live).transpose(1, 2, 0))
        stages = {stage: np.array([effects[stage] for effects in dead]) for stage in dead[0]}
        combined = [
            combination.combine(stages, *ends) if combination and stages else None
            for combination, ends in zip(plan.combinations, by_load, strict=True)
        ]
        peaks = _peaks(plan, dict(zip(sections, live, strict=True)), on_line=surface.along is not None)
        x = np.array([section.x for section in sections])
        found.append(Along(name, sections[0], x, stages, by_load, combined, peaks))
    return found


def _extremes(plan: Plan, surface: InfluenceSurface) -> list[tuple[float, float]]:
    effects = [design_effect(load, surface) for load in plan.loads]
    return [(effect.max, effect.min) for effect in effects]


def _name(section: Output) -> str:
    effect = f"{section.fiber} stress" if section.effect == "stress" else section.effect
    if section.girder:
        return f"{effect} in girder {section.girder}"
    return effect if section.y is None else f"{effect} at y = {section.y:g} m"


def _peaks(plan: Plan, known: dict[Output, list[tuple[float, float]]], on_line: bool) -> list[dict[str, float]]:
    """Each load's extremes along the girder. Where the `known` sections are few, more are loaded to find them."""
    bridge, sections, x = plan.bridge, tuple(known), [section.x for section in known]
    usual = LINE_DIVISIONS if on_line else DECK_DIVISIONS
    spans = np.array(bridge.spans)[np.searchsorted(bridge.supports[1:-1], x[:-1], side="right")]
    if np.any(np.diff(x) > 1.001 * spans / usual):
        sections = sections_along(bridge, sections[0], usual, x)
    live = np.array([known.get(s) or _extremes(plan, influence_surface(bridge, s, plan.method)) for s in sections])
    found = []
    for load, ends in zip(plan.loads, live.transpose(1, 2, 0), strict=True):
        peaks: dict[str, float] = {}
        for key, sign, values in (("max", 1, ends[0]), ("min", -1, ends[1])):

            def negated(at: float, load: LoadModel = load, key: str = key, sign: int = sign) -> float:
                surface = influence_surface(bridge, replace(sections[0], x=at), plan.method)
                return -sign * getattr(design_effect(load, surface), key)

            best = int(np.argmax(sign * values))
            size, at = float(sign * values[best]), sections[best].x
            # A section of a deck is costly, so there the envelope's minor side is left at its sections.
            matters = size > (0.01 if on_line else 0.25) * np.abs(ends).max()
            humps = _humps(sections, sign * values) if matters else []
            for bounds in humps if on_line else humps[:1]:
                options = {"xatol": 0.01 if on_line else (bounds[1] - bounds[0]) / 8}
                closer = minimize_scalar(negated, bounds=bounds, method="bounded", options=options)
                if -closer.fun > size * (1 + 1e-9):
                    size, at = -float(closer.fun), float(closer.x)
            peaks |= {key: sign * size + 0.0, f"{key}_at": at}
        found.append(peaks)
    return found


def _humps(sections: tuple[Output, ...], sizes: Floats) -> list[tuple[float, float]]:
    """The stretches around the highest sections, from the highest, without those at an end or at a jump."""
    x = np.array([section.x for section in sections])
    inner = (x[:-2] < x[1:-1]) & (x[1:-1] < x[2:])
    tops = 1 + np.flatnonzero(inner & (sizes[1:-1] >= np.maximum(sizes[:-2], sizes[2:]).clip(_NEARLY * sizes.max())))
    return [(x[top - 1], x[top + 1]) for top in sorted(tops, key=lambda top: -sizes[top])[:_MOST_HUMPS]]
