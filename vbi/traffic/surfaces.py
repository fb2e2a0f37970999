"""An output's influence surface, by the finite elements of the deck or by a hand method of transverse distribution."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache, partial
from typing import Literal

import numpy as np

from vbi.arrays import Floats
from vbi.checks import check_choice, check_kind
from vbi.codes.aashto_lrfd import distribution as aashto
from vbi.codes.setting import Setting
from vbi.errors import InputError
from vbi.ranks import minor
from vbi.structure.beam import Beam, BeamSection
from vbi.structure.bridge import ON_SUPPORT, Bridge, Output
from vbi.structure.deck import GirderBridge
from vbi.structure.distribution import Fauchart, courbon_shares, fauchart_springs, lever_shares
from vbi.structure.lines import PiecewiseCubic
from vbi.traffic.placing import lane_centers, worst_lanes

Method = Literal["deck", "fauchart", "courbon", "lever", "aashto"]
Share = Callable[[Floats], Floats]

NOTABLE_SKEW = np.radians(20)
METHOD_NAMES: dict[Method, str] = {
    "deck": "Finite elements",
    "fauchart": "Fauchart",
    "courbon": "Courbon",
    "lever": "Lever rule",
    "aashto": "AASHTO factors",
}


@dataclass(frozen=True, eq=False)
class InfluenceSurface:
    """With `along` and `share`, the surface is their product. Without them the bridge gives each line.

    AASHTO's factors are not a function of y: `share` is then that of one truck, and `lane_factors` hold the rest.
    """

    bridge: Bridge
    output: Output
    method: Method = "deck"
    along: PiecewiseCubic | None = None
    share: Share = np.ones_like
    lane_factors: aashto.LaneFactors | None = None
    warnings: tuple[str, ...] = ()
    _lines: dict[tuple[float, float], PiecewiseCubic] = field(default_factory=dict, repr=False)

    def line(self, y: float = 0.0) -> PiecewiseCubic:
        """For a unit wheel load at y."""
        return self.axle_line(y, 0.0)

    def axle_line(self, y: float, track: float) -> PiecewiseCubic:
        """For a unit load shared by two wheels, centered on y."""
        scales, lines = self.scaled_lines(np.array([y]), track)
        return lines[0] * float(scales[0])

    def scaled_lines(self, y: Floats, track: float = 0.0) -> tuple[Floats, list[PiecewiseCubic]]:
        """Each axle line as a factor and a line, so that work on a line that many positions share is done once."""
        if self.along is not None:
            return (self.share(y - track / 2) + self.share(y + track / 2)) / 2, [self.along] * len(y)
        return np.ones(len(y)), [self._deck_line(round(at, 9), track) for at in y.tolist()]

    @property
    def places_across(self) -> bool:
        """Whether a vehicle's y means anything."""
        return self.bridge.edges is not None and self.lane_factors is None

    @property
    def girder_y(self) -> float | None:
        """Where the output lies across the deck, if that is known."""
        if isinstance(self.bridge, GirderBridge) and self.output.girder is not None:
            return float(self.bridge.deck.girders.positions[self.output.girder - 1])
        return self.output.y

    def _deck_line(self, y: float, track: float) -> PiecewiseCubic:
        if (y, track) not in self._lines:
            wheels = [self.bridge.influence(self.output, at) for at in sorted({y - track / 2, y + track / 2})]
            self._lines[y, track] = 0.5 * (wheels[0] + wheels[1]) if track else wheels[0]
        return self._lines[y, track]


def influence_surfaces(bridge: Bridge, outputs: Sequence[Output], distribution: Method) -> tuple[InfluenceSurface, ...]:
    """One for each of a caller's outputs, which are checked first."""
    check_kind(Bridge, bridge=bridge)
    bridge.check_outputs(outputs)
    check_choice(METHOD_NAMES, distribution=distribution)
    for index, output in enumerate(outputs):
        if output.effect == "acceleration":
            remedy = 'Ask for a static effect here, and for accelerations in the study "crossing"'
            raise InputError("an influence line gives no acceleration", remedy, key=f"outputs[{index}].effect")
    return tuple(influence_surface(bridge, output, distribution) for output in outputs)


def influence_surface(bridge: Bridge, output: Output, method: Method = "deck") -> InfluenceSurface:
    """A bridge without width has one line, whatever the method. A method that lacks this effect refuses it."""
    if bridge.edges is None:
        return InfluenceSurface(bridge, output, along=bridge.influence(output))
    if method == "deck":
        return InfluenceSurface(bridge, output)
    if isinstance(bridge, GirderBridge) and output.y is not None:
        note = minor(
            f"{METHOD_NAMES[method]}: an output at a y lies on no girder, so the finite elements give it.",
            "the finite elements give an output that lies on no girder",
        )
        return InfluenceSurface(bridge, output, warnings=(note,))
    if not isinstance(bridge, GirderBridge) or output.girder is None:
        raise _lacks(method, "needs the girders of a girder deck, and an output on one of them")
    girder = output.girder - 1
    positions = np.array(bridge.deck.girders.positions, dtype=float)
    if output.effect == "torsion" and method != "fauchart":
        raise _lacks(method, "gives no torsion")

    factors = None
    if method == "aashto":
        factors, faults = _aashto_factors(bridge, output, positions, girder)
        share: Share = partial(np.full_like, fill_value=factors.fatigue)
    else:
        share, faults = partial(_column, _shares(bridge, output, method, positions), girder), _faults(bridge, method)
    warnings = [f"{METHOD_NAMES[method]}: outside the method's range, as {fault}." for fault in faults]
    if method in ("fauchart", "courbon") and output.effect in ("shear", "reaction"):
        warnings.append(
            f"{METHOD_NAMES[method]}: a load near a support goes straight to the nearest girders, so this method can "
            "read shears and reactions low."
        )
    along = _girder_line(bridge, output, girder + 1).shifted(bridge.extent(positions[girder])[0])
    return InfluenceSurface(bridge, output, method, along, share, factors, tuple(warnings))


def on_line_girder(bridge: GirderBridge, output: Output) -> Output:
    """The same section of the output's girder, when that is taken as a beam."""
    return replace(output, girder=None, side=bridge.section_of(output)[1])


def in_hogging_zone(bridge: Bridge, x: float) -> bool:
    """Whether a uniform load on every span puts this section in hogging."""
    return float(_uniform_beam(bridge.spans).influence(Output("", "moment", x)).integral()) < -ON_SUPPORT


@lru_cache(maxsize=8)
def _uniform_beam(spans: tuple[float, ...]) -> Beam:
    return Beam(spans, 1e10, BeamSection(1.0, 1e3), 0.0)


def _lacks(method: Method, reason: str) -> InputError:
    return InputError(f'The method "{method}" {reason}', 'Use "deck", the finite elements', key="distribution")


def _column(shares: Share, girder: int, y: Floats) -> Floats:
    return shares(y)[:, girder]


def _girder_line(bridge: GirderBridge, output: Output, girder: int) -> PiecewiseCubic:
    if output.effect != "torsion":
        return bridge.line_girder(girder).influence(on_line_girder(bridge, output))
    # Each support holds the girder against twisting, so a torque divides as a force does on a simple span. As on the
    # finite-element deck, torsion is the part that the girder below the slab takes.
    x, side = bridge.section_of(output)
    span = int(np.searchsorted(bridge.supports, x, side="right" if side == "after" else "left")) - 1
    start = float(bridge.supports[span])
    simple = _uniform_beam((bridge.spans[span],))
    section = bridge.deck.composite(girder, x, side)
    return (
        -section.girder.torsion
        / section.torsion
        * simple.influence(Output("", "shear", x - start, side=side)).shifted(start)
    )


def _shares(bridge: GirderBridge, output: Output, method: Method, positions: Floats) -> Share:
    if method == "lever":
        return partial(lever_shares, positions)
    deck = bridge.deck
    sections = [deck.composite(girder + 1) for girder in range(len(positions))]
    bending = deck.girders.E * np.array([section.inertia for section in sections])
    if method == "courbon":
        return partial(courbon_shares, positions, bending)
    torsion = deck.girders.G * np.array([section.torsion for section in sections])
    springs = fauchart_springs(Setting(bridge.spans, output.x).span, bending, torsion)
    strip = Fauchart(positions, *springs, deck.slab.E * deck.slab.thickness**3 / 12)
    return strip.torques if output.effect == "torsion" else strip.shares


def _faults(bridge: GirderBridge, method: Method) -> list[str]:
    deck = bridge.deck
    crossbeams = _has_intermediate_diaphragms(bridge)
    tests = {
        "fauchart": [
            (len(bridge.spans) > 1, "it assumes a simple span"),
            (crossbeams, "it assumes no intermediate diaphragms"),
            (bool(deck.girders.segments), "it assumes girders of constant section"),
        ],
        "courbon": [
            (min(bridge.spans) < 2 * deck.slab.width, "the span is less than twice the deck's width"),
            (not crossbeams, "it assumes stiff intermediate diaphragms, and there are none"),
        ],
        "lever": [(len(deck.girders.positions) > 3, "it ignores the slab's continuity over more than three girders")],
    }[method]
    tests.append((abs(bridge.skew) > NOTABLE_SKEW, "it ignores the skew, which is over 20 degrees"))
    return [reason for broken, reason in tests if broken]


def _has_intermediate_diaphragms(bridge: GirderBridge) -> bool:
    return any(np.abs(bridge.supports - x).min() > 0.5 for row in bridge.deck.diaphragms for x in row.stations)


def _aashto_factors(
    bridge: GirderBridge, output: Output, positions: Floats, girder: int
) -> tuple[aashto.LaneFactors, list[str]]:
    """AASHTO LRFD 4.6.2.2.2 and 4.6.2.2.3. A deflection takes the factors of the moment that causes it."""
    deck, bending = bridge.deck, output.effect not in ("shear", "reaction")
    bays = np.diff(positions)
    layout = aashto.GirderLayout(
        spacing=float(bays[max(girder - 1, 0) : girder + 1].mean()),
        span=Setting(bridge.spans, output.x, hogging=bending and in_hogging_zone(bridge, output.x)).span,
        slab_thickness=deck.slab.thickness,
        stiffness=deck.composite(girder + 1, *bridge.section_of(output)).stiffness_parameter,
        girders=len(positions),
        skew=bridge.skew,
    )
    factors = aashto.interior_moment(layout) if bending else aashto.interior_shear(layout)
    offset = None
    if girder in (0, len(bays)):
        curbs = deck.curbs
        # Distances inward from this girder's own curb.
        inward = positions - curbs[0] if girder == 0 else curbs[1] - positions[::-1]
        offset = float(inward[0])
        ratio = aashto.exterior_moment_ratio(offset) if bending else aashto.exterior_shear_ratio(offset)
        braced = _has_intermediate_diaphragms(bridge)
        factors = aashto.exterior_factors(inward, curbs[1] - curbs[0], ratio * factors.several_lanes, braced)
    skew = aashto.moment_skew_factor(layout) if bending else aashto.shear_skew_factor(layout)
    faults = aashto.outside_range(layout, offset) + (["the girder spacing varies"] if np.ptp(bays) > 1e-3 else [])
    if aashto.needs_lever_rule(layout, bending):
        factors = aashto.LaneFactors(*map(max, factors, _lever_factors(deck.curbs, positions, girder)))
    several = aashto.design_lanes(deck.curbs[1] - deck.curbs[0])[0] > 1
    return aashto.LaneFactors(skew * factors.one_lane, skew * factors.several_lanes * several), faults


def _lever_factors(curbs: tuple[float, float], positions: Floats, girder: int) -> aashto.LaneFactors:
    """The lever rule under the code's trucks in their worst lanes, with multiple presence."""
    count, width = aashto.design_lanes(curbs[1] - curbs[0])
    half = aashto.TRACK / 2
    play = max(width / 2 - half - aashto.WHEEL_CLEARANCE, 0.0)
    centers = lane_centers(curbs, width, [positions[girder] + a + b for a in (-half, half) for b in (-play, play)])
    wheels = centers[:, None, None] + np.linspace(-play, play, 13)[:, None] + [-half, half]
    shares = lever_shares(positions, wheels.ravel())[:, girder].reshape(wheels.shape).mean(axis=2).max(axis=1)
    search = worst_lanes(centers, width, [shares])
    one, *more = (aashto.multiple_presence(lanes) * search((0,) * lanes)[0] for lanes in range(1, count + 1))
    return aashto.LaneFactors(one, max(more, default=0.0))
