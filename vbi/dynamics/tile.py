"""A tile: up to `LANES` crossings that are stepped together."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from vbi.arrays import Bools, Floats, Ints, aligned_zeros
from vbi.dynamics import leapfrog, runge_kutta
from vbi.dynamics.deck import ModalDeck
from vbi.dynamics.lanes import LANES
from vbi.dynamics.layout import FAR, MIDDLE_RATE, RANDOM_ORIGIN, RATE, SLOTS, TIRE_ENTRIES, VALUE, State
from vbi.dynamics.packing import pack_equations, pack_wheels
from vbi.dynamics.rig import Rig
from vbi.dynamics.ringing import ring
from vbi.dynamics.roadway import RandomRoads, Roadway, spline_values
from vbi.dynamics.trips import Event
from vbi.errors import AnalysisError

CHUNK = 1024
"""Steps between two looks at the outputs: few enough for the history to stay in the second-level cache."""
_NEGLIGIBLE = 1e-100


class Tile:
    """One event for all lanes, or a rig with an event for each. It can be run again and again on other roads.

    A shorter event waits, at rest and with a step of zero, so that all leave the deck at the same step.
    """

    def __init__(self, deck: ModalDeck, roadway: Roadway, events: Event | Rig, lift_off: bool) -> None:
        self.deck, self.roadway, self.shared = deck, roadway, isinstance(events, Event)
        self.rig = rig = Rig.single(events, deck) if isinstance(events, Event) else events

        approach, loaded, steps = rig.steps
        self._leave, delays = int(loaded.max()), loaded.max() - loaded
        self._enter = int((delays + approach).min())
        self._stops = sorted({*range(0, self._leave, CHUNK), self._enter, self._leave})
        self.steps = np.resize(delays + steps, LANES)

        self.equations = pack_equations(deck, rig, delays, self.shared, lift_off)
        self.surface, self.wheels = pack_wheels(deck, roadway, rig, self.shared)
        self._history = aligned_zeros(deck.outputs, CHUNK, LANES)
        wheels = len(self.wheels.drive)
        *self._begins, size = np.cumsum([0, len(deck.restoring), wheels, len(self.equations.bodies.begins) - 1])
        self.state = State(*(aligned_zeros(rows, LANES) for rows in (size * SLOTS, 2 * wheels, 1, 2 * wheels)))
        # A stretch of random road for each distinct profile of an event, long enough for every lane.
        low, high = rig.stretches
        self._stretches = np.column_stack([np.fmin.reduce(low, axis=1), np.fmax.reduce(high, axis=1)])

    @property
    def lifted(self) -> Bools:
        """Whether a tire on the deck has lost its load in this run, in each lane."""
        return self.state.least[0] <= 0

    def run(self, levels: Floats, shifts: Ints | int = 0, trace: Floats | None = None) -> Iterator[tuple[int, Floats]]:
        """Yield the first step of each chunk, and its outputs (outputs, steps, LANES), which the next overwrites.

        Each lane in use has its Gd(0.1) in `levels`, and its shift is added to its trips' profile numbers. The
        approach, in which all outputs are zero, yields nothing. `trace` is as `advance` has it, for all steps.
        """
        profiles = self.rig.profiles + np.broadcast_to(shifts, len(levels))
        self._start(RandomRoads.draw(self.roadway, self._stretches, profiles, levels, self.shared))
        trace = np.zeros((0, 0)) if trace is None else trace
        leave, history, leaps = self._leave, self._history, self.rig.method == "leapfrog"
        advance = leapfrog.advance if leaps else runge_kutta.advance
        arrays = self.equations, self.surface, self.wheels, self.state
        for first, last in pairwise(self._stops):
            on_bridge = first >= self._enter
            advance(*arrays, first, last, on_bridge, history, trace[first:last])
            if on_bridge:
                yield first, history[:, : last - first]
        end, motion = int(self.steps.max()), self.state.motion
        if not np.abs(motion).max() < FAR:
            raise AnalysisError("The solution grew without bound. Set a shorter solver.time_step.")
        if leaps and end > leave:
            modes = motion.reshape(-1, SLOTS, LANES)[: len(self.deck.restoring)]
            steps = np.resize(self.rig.pace[0], 1 if self.shared else LANES)
            modes[:, RATE] = leapfrog.free_rates(self.deck.restoring, steps, modes[:, VALUE], modes[:, MIDDLE_RATE])
        for first, last in pairwise([*range(leave, end, CHUNK), end]):
            # A mode that has died away is stopped before it reaches the subnormal numbers, which are slow.
            history[:], motion[np.abs(motion) < _NEGLIGIBLE] = 0.0, 0.0
            ring(self.equations, motion, last - first, history, trace[first:last])
            yield first, history[:, : last - first]

    def _start(self, random: RandomRoads) -> None:
        """Put the vehicles on these roads, in static equilibrium and with no force of friction."""
        surface = self.surface = self.surface._replace(random=random.points, random_density=random.density)
        motion = self.state.motion.reshape(-1, SLOTS, LANES)
        tires = self.wheels.tires.reshape(len(self.wheels.drive), TIRE_ENTRIES, -1)
        motion[:], self.state.least[:], self.state.leaves[:], self.wheels.is_loaded[:] = 0.0, FAR, 0.0, 0
        rig, lanes = self.rig, slice(None if self.shared else len(self.rig))
        (_, stretch, track), x, present = rig.routes, rig.wheels.x, rig.wheels.present
        origins = (random.origins[stretch, np.arange(len(rig))] + track) * present
        tires[:, RANDOM_ORIGIN, lanes] = origins
        road = spline_values(random.points, origins, random.density, x)
        if surface.fixed_density:
            origins = self.roadway.fixed_origins(track) * present
            road += spline_values(surface.fixed[:, None], origins, surface.fixed_density, x)
        at_rest = rig.at_rest(road)
        for begin, rest in zip(self._begins, at_rest, strict=True):
            motion[begin : begin + len(rest), VALUE, lanes] = rest
        if rig.wheels.friction.any():
            self.state.leaves[::2, lanes] = rig.strokes(*at_rest[1:])
