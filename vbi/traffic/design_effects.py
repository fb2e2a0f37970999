"""The largest and smallest effect of a design load, placed where it is worst along and across the deck.

Along the deck the search is exact. Across it, lanes are tried every few centimeters on an interpolated effect, and the
best arrangement is then evaluated afresh. So the answer is always the effect of a real arrangement of the load.
"""

from dataclasses import dataclass, replace

import numpy as np

from vbi.arrays import Floats
from vbi.errors import InputError, under_key
from vbi.structure.bridge import ON_SUPPORT
from vbi.structure.lines import PiecewiseCubic, merge_breaks
from vbi.traffic.adverse import Side, area_between, covered_lengths
from vbi.traffic.load_models import Lane, LoadModel, Train
from vbi.traffic.placing import LANE_STEP, Stand, lane_centers, worst_lanes, worst_stand
from vbi.traffic.surfaces import InfluenceSurface, in_hogging_zone

# In m: how far apart a vehicle is tried across a finite-element deck, and across a hand method's shares.
DECK_STEP, SHARE_STEP = 0.4, 0.05


@dataclass(frozen=True, eq=False)
class PlacedVehicle:
    """Its center line, the x of each axle, front one first, and the axle loads with every factor applied."""

    y: float
    x: Floats
    loads: Floats
    backward: bool


@dataclass(frozen=True, eq=False)
class Placement:
    """An arrangement of a load, and its signed effect. Spread loads are in N/m on each strip's adverse lengths."""

    effect: float
    train: Train
    vehicles: tuple[PlacedVehicle, ...]
    side: Side
    spread: Floats
    omitted: Floats  # the part of `spread` that is left out under the vehicle
    omitted_x: tuple[float, float] = (0.0, 0.0)

    def effect_on(self, other: InfluenceSurface) -> float:
        """The effect that goes with this one, such as the torsion at peak shear."""
        total = sum(float(v.loads @ other.axle_line(v.y, self.train.track)(v.x)) for v in self.vehicles)
        scales, lines = other.scaled_lines(self.side.strip_y)
        for strip in np.flatnonzero(self.spread):
            lengths = np.array(covered_lengths(self.side.strip_lines[strip]))
            covered = area_between(lines[strip], *lengths).sum()
            under = area_between(lines[strip], *np.clip(lengths, *self.omitted_x)).sum() if self.omitted[strip] else 0
            total += scales[strip] * (self.spread[strip] * covered - self.omitted[strip] * under)
        return float(total)


@dataclass(frozen=True)
class DesignEffect:
    """The extremes, with every factor and the dynamic allowance. The empty bridge counts, so min <= 0 <= max."""

    at_max: Placement
    at_min: Placement
    warnings: tuple[str, ...]

    @property
    def max(self) -> float:
        return self.at_max.effect

    @property
    def min(self) -> float:
        return self.at_min.effect


def design_effect(load: LoadModel, surface: InfluenceSurface) -> DesignEffect:
    load = load.on(surface.bridge)
    roadway = loaded_roadway(load, surface)
    sides = []
    for sign in (1.0, -1.0):
        side = Side(surface, sign, roadway.curbs if load.spreads else None)
        trains = [train for train in load.trains if not train.piers_only or _at_pier(surface, sign)]
        sides.append([_TrainSearch(load, train, side, roadway) for train in trains])
    y = load.y
    if load.fatigue and y is None and surface.places_across and load.lane_rule == "single" and not load.spreads:
        y = _line_of_largest_range(sides)
    high, low = (max((search.place(y) for search in side), key=lambda at: abs(at.effect)) for side in sides)
    return DesignEffect(high, low, (*load.warnings, *surface.warnings, *roadway.warnings))


def _line_of_largest_range(sides: list[list["_TrainSearch"]]) -> float:
    widest = min(sides[0], key=lambda search: search.play)
    room = widest.roadway.lane_width / 2 - widest.play
    low, high = widest.roadway.curbs[0] + room, widest.roadway.curbs[1] - room
    over_girder = [at for search in sides[0] for at in search.over_girder if low < at < high]
    y = merge_breaks(np.linspace(low, high, int((high - low) / LANE_STEP) + 2), over_girder)
    peaks = [np.max([search.train.factor * search.across(y) for search in side], axis=0) for side in sides]
    return float(y[np.argmax(peaks[0] + peaks[1])])


@dataclass(frozen=True)
class Roadway:
    """Where lanes may lie, their width, and the factor for each number of loaded lanes."""

    curbs: tuple[float, float]
    lane_width: float
    presence: list[float]
    warnings: tuple[str, ...] = ()


def loaded_roadway(load: LoadModel, surface: InfluenceSurface) -> Roadway:
    """Refuses a load that does not fit between the curbs, or that the surface's method cannot distribute."""
    bridge, needed = surface.bridge, load.vehicle_width
    curbs, one_lane = bridge.curbs or bridge.edges, (-needed / 2, needed / 2)
    if curbs is None:
        note = (
            f"The beam has no roadway, so {load.name} loads one lane only, with no multiple presence factor. "
            "Give bridge.roadway to load the whole deck."
        )
        return Roadway(one_lane, needed, [1.0], (note,) if load.lane_rule != "single" or load.pressure else ())
    width, presence = load.lane_layout(curbs[1] - curbs[0])
    if surface.lane_factors:
        if load.pressure or load.lane_rule == "eurocode":
            raise InputError(
                f"AASHTO's factors count AASHTO's lanes, and cannot distribute {load.name}",
                "Choose another `distribution`",
            )
        # The surface has the share of one truck alone. Any but a fatigue truck may have others beside it.
        factors = surface.lane_factors
        return Roadway(one_lane, needed, [1.0 if load.fatigue else factors.design / factors.fatigue])
    track = max(train.track for train in load.trains)
    if load.y is not None and bridge.edges:
        with under_key("y"):
            bridge.check_wheel(load.y - track / 2)
            bridge.check_wheel(load.y + track / 2)
    if width < track:
        raise InputError(
            f"The roadway is narrower than the {track:g} m track of {load.name}", "Check the roadway's width"
        )
    if load.y is not None and load.lane_rule != "single":
        note = f"{load.name} has a y, so it loads one lane only, with no multiple presence factor."
        return Roadway(curbs, width, [1.0], (note,))
    return Roadway(curbs, width, presence)


def _at_pier(surface: InfluenceSurface, sign: float) -> bool:
    """AASHTO LRFD 3.6.1.3.1: where the two-truck rule applies."""
    bridge, output = surface.bridge, surface.output
    if output.effect == "reaction":
        return sign > 0 and ON_SUPPORT < output.x < bridge.length - ON_SUPPORT
    hogging_sign = 1 if output.effect == "stress" and output.fiber != "bottom" else -1
    return output.effect in ("moment", "stress") and sign == hogging_sign and in_hogging_zone(bridge, output.x)


class _TrainSearch:
    """The worst arrangement of one of a load's trains, with its lanes, for one sign of the effect."""

    def __init__(self, load: LoadModel, train: Train, side: Side, roadway: Roadway) -> None:
        self.load, self.train, self.side, self.roadway = load, train, side, roadway
        self.loaded_width = min(load.loaded_width, roadway.lane_width)
        self.play = max((roadway.lane_width - train.track) / 2 - load.clearance, 0.0)
        self._stands: dict[PiecewiseCubic, Stand] = {}
        girder = side.surface.girder_y
        self.over_girder = [] if girder is None else [girder - train.track / 2, girder + train.track / 2]

    def place(self, held_at: float | None) -> Placement:
        """In the worst lanes, or with one vehicle held on this center line."""
        load, side = self.load, self.side
        presence, lanes = self._choose_lanes(held_at)
        scale = load.factor * self.train.factor * presence
        spread, omitted, omitted_x = np.full(len(side.widths), load.pressure) * side.widths, 0 * side.widths, (0.0, 0.0)
        vehicles, effect = [], 0.0
        for lane, y, spread_y in lanes:
            spread = spread + self._extra(lane) * side.covered(spread_y, self.loaded_width)
            stand, line = self._stand_at(y)
            if load.footprint:
                stand = self._with_footprint(stand, line, y)
                omitted, omitted_x = self._omitted(y), (float(self._ends(stand.x)[0]), float(self._ends(stand.x)[1]))
            if lane.axles * stand.effect > 0:
                acting = load.relieving_axles | (line(stand.x) > 0)
                loads = scale * load.axle_allowance * lane.axles * np.array(self.train.loads) * acting
                vehicles.append(PlacedVehicle(y, stand.x, loads, stand.backward))
                effect += lane.axles * stand.effect
            else:
                omitted = 0 * omitted
        effect = scale * (effect + load.spread_allowance * float(spread @ side.areas))
        scale *= load.spread_allowance
        signed = side.sign * effect + 0.0
        return Placement(signed, self.train, tuple(vehicles), side, scale * spread, scale * omitted, omitted_x)

    def _choose_lanes(self, held_at: float | None) -> tuple[float, list[tuple[Lane, float, float]]]:
        """The presence factor, and each loaded lane with the y of its vehicle and of its spread load."""
        load, roadway = self.load, self.roadway
        if held_at is not None:
            # A beam and AASHTO's factors give one vehicle the same effect wherever it is.
            y = held_at if self.side.surface.places_across else 0.0
            return roadway.presence[0], [(load.lanes[0], y, y)]
        through = [y + shift for y in self.over_girder for shift in {-self.play, self.play}]
        centers = lane_centers(roadway.curbs, roadway.lane_width, through)
        vehicle_y = centers[:, None] + np.linspace(-self.play, self.play, 13 if self.play > 1e-6 else 1)
        spread_y = centers[:, None] + (roadway.lane_width - self.loaded_width) * np.array([0, -0.5, 0.5])
        vehicle, spread = self.across(vehicle_y), self.side.band_area(spread_y, self.loaded_width)
        effects = [
            lane.axles * vehicle.max(axis=1) + load.spread_allowance * self._extra(lane) * spread.max(axis=1)
            for lane in load.lanes
        ]
        search = worst_lanes(centers, roadway.lane_width, effects)
        everywhere = load.spread_allowance * load.pressure * float(self.side.widths @ self.side.areas)
        options = []
        for count, presence in enumerate(roadway.presence, 1):
            kinds = tuple(min(rank, len(load.lanes) - 1) for rank in range(count))
            if count > 1 and not np.any(effects[kinds[-1] :]):
                break
            total, placed = search(kinds)
            options.append((presence * (total + everywhere), presence, sorted(placed)))
        _, presence, placed = max(options, key=lambda option: option[0])
        return presence, [
            (load.lanes[kind], float(vehicle_y[at, vehicle[at].argmax()]), float(spread_y[at, spread[at].argmax()]))
            for kind, at in placed
        ]

    def across(self, y: Floats) -> Floats:
        """The vehicle's largest effect on each of these center lines, interpolated between a few of them."""
        low, high, surface = y.min(), y.max(), self.side.surface
        if high - low < 1e-6 or surface.bridge.edges is None:
            return np.full(y.shape, self._stand_at(low)[0].effect)
        even = np.linspace(low, high, int((high - low) / (DECK_STEP if surface.along is None else SHARE_STEP)) + 2)
        nodes = merge_breaks(even, [at for at in self.over_girder if low < at < high], tolerance=1e-6)
        scales, lines = self.side.oriented(nodes, self.train.track)
        stands = [self._stand(line) for line in lines]
        values = self.load.axle_allowance * scales * np.array([stand.effect for stand in stands])
        if self.load.footprint:
            under = self.side.area_under(self._omitted(nodes[:, None]), *self._ends(np.array([s.x for s in stands])))
            values -= self.load.spread_allowance * under
        if surface.along is not None:
            return np.interp(y, nodes, values)
        return PiecewiseCubic.hermite(nodes, values, np.gradient(values, nodes))(np.clip(y, nodes[0], nodes[-1]))

    def _stand(self, line: PiecewiseCubic) -> Stand:
        if line not in self._stands:
            loaded = line if self.load.relieving_axles else self.side.positive(line)
            self._stands[line] = worst_stand(loaded, self.train, self.load.direction)
        return self._stands[line]

    def _stand_at(self, y: float) -> tuple[Stand, PiecewiseCubic]:
        """The worst stand on this center line and the line under it, both with the allowance."""
        scales, lines = self.side.oriented(np.array([y]), self.train.track)
        scale, stand = self.load.axle_allowance * float(scales[0]), self._stand(lines[0])
        return replace(stand, effect=scale * stand.effect), lines[0] * scale

    def _with_footprint(self, stand: Stand, line: PiecewiseCubic, y: float) -> Stand:
        """The worst stand, less the spread load that it displaces: each axle on each vertex, and a scan between."""
        behind, nudge = stand.x - stand.x[0], 1e-8
        vertices = np.subtract.outer(line.breaks, behind).ravel()
        whole = np.linspace(vertices.min(), vertices.max(), 200)
        x = np.concatenate([stand.x[0] + np.linspace(-2, 2, 201), vertices - nudge, vertices + nudge, whole])
        x = x[:, None] + behind
        under = self.side.area_under(np.broadcast_to(self._omitted(y), (len(x), len(self.side.widths))), *self._ends(x))
        effects = line(x) @ np.array(self.train.loads) - self.load.spread_allowance * under
        return Stand(float(effects.max()), x[effects.argmax()], stand.backward)

    def _extra(self, lane: Lane) -> float:
        return 0.0 if lane.pressure is None else lane.pressure - self.load.pressure

    def _omitted(self, y: float | Floats) -> Floats:
        return self.load.pressure * self.side.covered(y, (self.load.footprint or (0, 0))[1])

    def _ends(self, axle_x: Floats) -> tuple[Floats, Floats]:
        middle, length = (axle_x[..., 0] + axle_x[..., -1]) / 2, (self.load.footprint or (0, 0))[0]
        return middle - length / 2, middle + length / 2
