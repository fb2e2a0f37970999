"""Influence surfaces, and the effects of design loads and dead load: at chosen sections, and along the girders."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import pairwise

import numpy as np
from scipy.optimize import minimize_scalar

from vbi.arrays import Floats
from vbi.batches import Tracker, preparing
from vbi.checks import check_count, check_list, check_not_negative, check_plausible
from vbi.codes.aashto_lrfd.distribution import LaneFactors
from vbi.errors import InputError, under_key
from vbi.structure.basis import mesh_lines
from vbi.structure.beam import Beam
from vbi.structure.bridge import Bridge, Effect, Output
from vbi.structure.deck import GirderBridge
from vbi.structure.governing import ranked
from vbi.structure.lines import merge_breaks
from vbi.traffic.dead_load import dead_effects, dead_load_warnings
from vbi.traffic.design_effects import DesignEffect, Placement, design_effect, loaded_roadway
from vbi.traffic.load_models import LoadModel
from vbi.traffic.surfaces import (
    METHOD_NAMES,
    NOTABLE_SKEW,
    InfluenceSurface,
    Method,
    influence_surface,
    influence_surfaces,
    on_line_girder,
)

WHEEL = 1e5
"""In N: the wheel that stands in where there is no load."""
MAX_PLACINGS = 50_000
"""Sections times load vehicles."""
_DECK_DIVISIONS, _LINE_DIVISIONS = 10, 20
"""Of a span: the default on a finite-element deck and on a line, and the fewest among which a peak is sought."""

_ACCOMPANYING: tuple[Effect, ...] = ("moment", "shear", "torsion")
_POINTS_ALONG, _POINTS_ACROSS, _NUDGE = 60, 25, 1e-7
_MOST_HUMPS, _NEARLY = 3, 0.97
"""How many of an envelope's humps are followed to their tops, and how near the highest section they must come."""


@dataclass(frozen=True)
class MaxMin:
    """The largest and the smallest effect, in its SI unit."""

    max: float
    min: float

    @property
    def positive_governs(self) -> bool:
        return self.max >= -self.min

    @property
    def peak(self) -> float:
        """The larger of the two in size, with its sign."""
        return self.max if self.positive_governs else self.min

    @property
    def range(self) -> float:
        return self.max - self.min


@dataclass(frozen=True)
class LoadEffect(MaxMin):
    """One load on one output, with its dynamic allowance and before load factors."""

    at_max: Placement
    """Where the vehicles stand."""
    at_min: Placement
    with_max: dict[str, float]
    """The section's other effects in that position."""
    with_min: dict[str, float]
    combined: MaxMin | None
    """Factored and with dead load, if the load has a combination and the output a dead load."""
    by_method: dict[Method, MaxMin]
    distribution_factor: float | None
    """In lanes: the peak over that of one lane of the load on the girder alone."""
    warnings: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class SectionEffects:
    """One output: its influence surface, its dead load, and what each load does there."""

    surface: InfluenceSurface = field(repr=False)
    x: Floats = field(repr=False)
    """In m, along the girders."""
    y: Floats = field(repr=False)
    ordinates: Floats = field(repr=False)
    """The effect of a force of 1 N, with a row for each y."""
    dead: dict[str, float]
    """By stage of construction. Empty where the bridge does not know its weight."""
    methods: dict[Method, InfluenceSurface] = field(repr=False)
    """The surface by each method of transverse distribution that applies."""
    loads: dict[str, LoadEffect]

    @property
    def output(self) -> Output:
        return self.surface.output

    @property
    def code_factors(self) -> LaneFactors | None:
        """AASHTO's, whichever method gives the answer."""
        return self.methods["aashto"].lane_factors if "aashto" in self.methods else None

    @property
    def peak(self) -> float:
        """Under the heaviest load, or without any, under one wheel of 100 kN."""
        wheel = WHEEL * MaxMin(self.ordinates.max(), self.ordinates.min()).peak
        return max((each.peak for each in self.loads.values()), key=lambda peak: (abs(peak), peak), default=wheel)

    def deck_shares(self) -> Floats | None:
        """The girder's share, by the finite elements, of a line load at each y on the lengths adverse for it alone."""
        if "lever" not in self.methods:
            return None
        lever, deck = self.methods["lever"], self.methods["deck"]
        bridge, girder_y = lever.bridge, lever.girder_y or 0.0
        alone = lever.line(girder_y)(self.x + bridge.extent(girder_y)[0])
        adverse = np.gradient(self.x) * (alone * (1 if alone.max() >= -alone.min() else -1) > 0)
        if not adverse @ alone:
            return None
        return np.array([adverse @ deck.line(y)(self.x + bridge.extent(y)[0]) for y in self.y]) / (adverse @ alone)


@dataclass(frozen=True, eq=False)
class LoadEnvelope:
    """One load along one girder. Each array has the effect at each section."""

    max: Floats
    min: Floats
    combined: tuple[Floats, Floats] | None
    """The same two, factored and with dead load."""
    highest: tuple[float, float]
    """The largest effect anywhere, which may lie between two sections, and its x in m."""
    lowest: tuple[float, float]

    @property
    def curves(self) -> tuple[Floats, ...]:
        """`max` and `min`, and then the `combined` two, if there are any."""
        return self.max, self.min, *(self.combined or ())


@dataclass(frozen=True, eq=False)
class Envelope:
    """One effect along one girder, at the sections `x`, in m. `section` is the first of them."""

    section: Output
    x: Floats
    dead: dict[str, Floats]
    loads: dict[str, LoadEnvelope]


@dataclass(frozen=True, eq=False)
class Envelopes:
    """The answer of `find_envelopes`. Start from `outputs[name].loads[name].max`.

    Effects are in SI. A load's effect has its `max` and `min`, and is `combined` with the dead load.
    """

    outputs: dict[str, SectionEffects]
    along: dict[str, Envelope] = field(repr=False)
    """One for each effect and girder among the outputs, by a name such as "moment in girder 2"."""
    loads: dict[str, LoadModel] = field(repr=False)
    """As they met this bridge, so that `axle_allowance` is the dynamic factor that was applied."""
    distribution: Method
    skewed_dead_load: bool
    """Whether a dead-load shear or reaction reads low near an obtuse corner, since it ignores the skew."""
    warnings: tuple[str, ...]
    """Those of the bridge, the method of distribution, the loads and the dead load."""

    @property
    def ranked(self) -> list[SectionEffects]:
        """The outputs, from the one that governs."""
        found = list(self.outputs.values())
        return [found[index] for index in ranked([each.output for each in found], [each.peak for each in found])]

    @property
    def governing(self) -> SectionEffects:
        return self.ranked[0]


def find_envelopes(
    bridge: Bridge,
    outputs: Sequence[Output],
    loads: Sequence[LoadModel] = (),
    *,
    distribution: Method = "deck",
    divisions: int | None = None,
    added_pavement: float = 0.0,
) -> Envelopes:
    """Each output's influence surface, the extremes of each load there, and their envelopes along the girders.

    Each load has its dynamic allowance, and is combined with dead load by its own `combination`. A girder deck shares
    it by `distribution`: "deck" for its finite elements, "fauchart", "courbon", "lever" or "aashto". Each span is cut
    into `divisions` parts: by default 10 on finite elements and otherwise 20, and 0 for no envelopes.
    `added_pavement` is dead load on the roadway, in Pa.
    """
    check_not_negative(added_pavement=added_pavement)
    check_plausible("Pa", added_pavement=added_pavement)
    return LoadedSections(bridge, outputs, loads, distribution, divisions, added_pavement).solve(preparing.get())


class LoadedSections:
    """The sections and loads of `find_envelopes`, checked and not yet placed."""

    def __init__(
        self,
        bridge: Bridge,
        outputs: Sequence[Output],
        loads: Sequence[LoadModel],
        distribution: Method,
        divisions: int | None,
        added_pavement: float,
    ) -> None:
        self.surfaces = influence_surfaces(bridge, outputs, distribution)
        if loads:
            check_list(LoadModel, loads=loads)
        check_count(0, divisions=divisions)
        if added_pavement and bridge.curbs is None:
            raise InputError("this needs the roadway's width", "Give bridge.roadway", key="envelope.added_pavement")
        self.bridge, self.added_pavement = bridge, added_pavement
        self.method: Method = distribution if bridge.edges else "deck"
        self.loads: dict[str, LoadModel] = {}
        for index, load in enumerate(loads):
            with under_key(f"loads[{index}]"):
                if load.name in self.loads:
                    raise InputError(f"two loads are named {load.name!r}", "Give each its own name", key="name")
                self.loads[load.name] = load.on(bridge)
                for surface in self.surfaces:
                    loaded_roadway(load, surface)
        on_line = bridge.edges is None or self.method != "deck"
        self.stations = _stations(bridge, outputs, divisions, on_line, sum(len(load.trains) for load in loads))

    def solve(self, track: Tracker) -> Envelopes:
        found = [self._at_output(surface) for surface in track(self.surfaces, label="Outputs")]
        in_shear = any(each.dead and each.output.effect in ("shear", "reaction") for each in found)
        warnings = [
            *self.bridge.warnings(tuple(each.output for each in found), dynamic=False),
            *(warning for surface in self.surfaces for warning in surface.warnings),
            *(warning for each in found for effect in each.loads.values() for warning in effect.warnings),
            *(warning for each in found if each.dead for warning in dead_load_warnings(each.surface)),
        ]
        return Envelopes(
            outputs={each.output.name: each for each in found},
            along={_name(sections[0]): self._along(sections, track) for sections in self.stations},
            loads=self.loads,
            distribution=self.method,
            skewed_dead_load=bool(in_shear and abs(self.bridge.skew) > NOTABLE_SKEW),
            warnings=tuple(dict.fromkeys(warnings)),
        )

    def _surface(self, section: Output) -> InfluenceSurface:
        return influence_surface(self.bridge, section, self.method)

    def _at_output(self, surface: InfluenceSurface) -> SectionEffects:
        bridge, output = self.bridge, surface.output
        methods, companions = {}, {}
        if isinstance(bridge, GirderBridge):
            for method in METHOD_NAMES if output.girder else (surface.method,):
                with suppress(InputError):
                    methods[method] = surface if method == surface.method else influence_surface(bridge, output, method)
        for effect in _ACCOMPANYING:
            other = replace(output, effect=effect, fiber="bottom")
            if output.effect not in (effect, "reaction") and _has_output(bridge, other):
                with suppress(InputError):
                    companions[effect] = self._surface(other)
        dead = dead_effects(surface, self.added_pavement)
        loads = {name: _load_effect(load, surface, dead, methods, companions) for name, load in self.loads.items()}
        return SectionEffects(surface, *_sampled(surface), dead, methods, loads)

    def _along(self, sections: tuple[Output, ...], track: Tracker) -> Envelope:
        live, dead = {}, []
        for section in track(sections, label=f"Envelope of {_name(sections[0])}"):
            surface = self._surface(section)
            live[section] = self._extremes(surface)
            dead.append(dead_effects(surface, self.added_pavement))
        stages = {stage: np.array([effects[stage] for effects in dead]) for stage in dead[0]}
        on_line = surface.along is not None
        searched = _enough_sections(self.bridge, sections, on_line)
        live |= {section: self._extremes(self._surface(section)) for section in searched if section not in live}
        loads = {}
        for index, (name, load) in enumerate(self.loads.items()):
            high, low = np.array([live[section][index] for section in sections]).T
            combined = load.combination.combine(stages, high, low) if load.combination and stages else None
            ends = np.array([live[section][index] for section in searched]).T
            highest, lowest = (self._peak(load, searched, ends, sign, on_line) for sign in (1, -1))
            loads[name] = LoadEnvelope(high, low, combined, highest, lowest)
        return Envelope(sections[0], np.array([section.x for section in sections]), stages, loads)

    def _extremes(self, surface: InfluenceSurface) -> list[tuple[float, float]]:
        effects = [design_effect(load, surface) for load in self.loads.values()]
        return [(effect.max, effect.min) for effect in effects]

    def _peak(
        self, load: LoadModel, sections: tuple[Output, ...], ends: Floats, sign: int, on_line: bool
    ) -> tuple[float, float]:
        """The extreme of this sign along the girder, and its x. `ends` holds the rows max and min at the sections."""

        def negated(at: float) -> float:
            effect = design_effect(load, self._surface(replace(sections[0], x=at)))
            return -effect.max if sign > 0 else effect.min

        sizes = ends[0] if sign > 0 else -ends[1]
        size, at = float(sizes.max()), sections[int(sizes.argmax())].x
        # A section of a deck is costly, so there the envelope's minor side is left at its sections.
        matters = size > (0.01 if on_line else 0.25) * np.abs(ends).max()
        humps = _humps(sections, sizes) if matters else []
        for bounds in humps if on_line else humps[:1]:
            options = {"xatol": 0.01 if on_line else (bounds[1] - bounds[0]) / 8}
            closer = minimize_scalar(negated, bounds=bounds, method="bounded", options=options)
            if -closer.fun > size * (1 + 1e-9):
                size, at = -float(closer.fun), float(closer.x)
        return sign * size + 0.0, at


def _load_effect(
    load: LoadModel,
    surface: InfluenceSurface,
    dead: dict[str, float],
    methods: dict[Method, InfluenceSurface],
    companions: dict[Effect, InfluenceSurface],
) -> LoadEffect:
    live, by_method = design_effect(load, surface), {}
    for method, other in methods.items():
        with suppress(InputError):
            found = live if other is surface else design_effect(load, other)
            by_method[method] = MaxMin(found.max, found.min)
    with_max, with_min = (
        # To a thousandth of a newton, so that a zero is not printed as rounding noise.
        {str(effect): round(placement.effect_on(other), 3) + 0.0 for effect, other in companions.items()}
        for placement in (live.at_max, live.at_min)
    )
    ends = load.combination.combine(dead, live.max, live.min) if load.combination and dead else None
    combined = MaxMin(float(ends[0]), float(ends[1])) if ends else None
    factor = _distribution_factor(load, live, surface)
    return LoadEffect(
        live.max, live.min, live.at_max, live.at_min, with_max, with_min, combined, by_method, factor, live.warnings
    )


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


def _name(section: Output) -> str:
    effect = f"{section.fiber} stress" if section.effect == "stress" else section.effect
    if section.girder:
        return f"{effect} in girder {section.girder}"
    return effect if section.y is None else f"{effect} at y = {section.y:g} m"


def _enough_sections(bridge: Bridge, sections: tuple[Output, ...], on_line: bool) -> tuple[Output, ...]:
    """Those among which an extreme is sought: more than these, if these are few."""
    usual, x = _LINE_DIVISIONS if on_line else _DECK_DIVISIONS, [section.x for section in sections]
    spans = np.array(bridge.spans)[np.searchsorted(bridge.supports[1:-1], x[:-1], side="right")]
    return _sections_along(bridge, sections[0], usual, x) if np.any(np.diff(x) > 1.001 * spans / usual) else sections


def _humps(sections: tuple[Output, ...], sizes: Floats) -> list[tuple[float, float]]:
    """The stretches around the highest sections, from the highest, without those at an end or at a jump."""
    x = np.array([section.x for section in sections])
    inner = (x[:-2] < x[1:-1]) & (x[1:-1] < x[2:])
    tops = 1 + np.flatnonzero(inner & (sizes[1:-1] >= np.maximum(sizes[:-2], sizes[2:]).clip(_NEARLY * sizes.max())))
    return [(x[top - 1], x[top + 1]) for top in sorted(tops, key=lambda top: -sizes[top])[:_MOST_HUMPS]]


def _stations(
    bridge: Bridge, outputs: Sequence[Output], divisions: int | None, on_line: bool, trains: int
) -> tuple[tuple[Output, ...], ...]:
    """For each effect and girder among the outputs, the sections of its envelope."""
    usual = _LINE_DIVISIONS if on_line else _DECK_DIVISIONS
    divisions = usual if divisions is None else divisions
    kinds = list(dict.fromkeys(_kind(output) for output in outputs if output.effect != "reaction"))
    if not (divisions and trains and isinstance(bridge, Beam | GirderBridge)):
        kinds = []
    if (len(outputs) + len(kinds) * len(bridge.spans) * (divisions + 1)) * trains > MAX_PLACINGS:
        problem = f"sections times load vehicles pass the limit of {MAX_PLACINGS:,}"
        raise InputError(problem, "Use fewer divisions, outputs or loads", key="envelope.divisions")
    stations = (
        _sections_along(bridge, kind, divisions, [bridge.section_of(own)[0] for own in outputs if _kind(own) == kind])
        for kind in kinds
    )
    return tuple(sections for sections in stations if all(_has_output(bridge, section) for section in sections))


def _sections_along(bridge: Bridge, kind: Output, divisions: int, more: list[float]) -> tuple[Output, ...]:
    """With one on each side of a jump: shear and torsion jump over a pier, and stress at a change of section."""
    even = [np.linspace(start, end, divisions + 1) for start, end in pairwise(bridge.supports)]
    x = merge_breaks(*even, more)
    jumps = mesh_lines(bridge.supports, bridge.section_changes if kind.effect == "stress" else [])
    return tuple(
        replace(kind, x=at, side="before" if at == end else "after")
        for start, end in pairwise(jumps.tolist())
        for at in (start, *x[(x > start + 1e-6) & (x < end - 1e-6)].tolist(), end)
    )


def _kind(output: Output) -> Output:
    return replace(output, name="", x=0.0, side=None)


def _has_output(bridge: Bridge, output: Output) -> bool:
    try:
        bridge.check_output(output)
    except InputError:
        return False
    return True
