"""The steps that every kind of run takes before solving: choosing the modes, the step and the tail, and refusing."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from vbi.arrays import Floats
from vbi.dynamics.deck import ModalDeck
from vbi.dynamics.lineup import Lineup, Timetable
from vbi.dynamics.schedule import Page, Schedule, Survey
from vbi.dynamics.settings import (
    LEAST_APPROACH,
    MAX_STEPS,
    NEAR_TIME,
    Chosen,
    Method,
    Rates,
    Settings,
    accurate_step,
    check_step,
    choose_modes,
    choose_tail,
    coupled_rate,
    far_stride,
    misses_hop,
    rings_on,
    settles,
    settling_distance,
    tail_stride,
)
from vbi.dynamics.trips import MAX_DISTANCE
from vbi.errors import InputError, under_key
from vbi.road.surface import Road
from vbi.structure.bridge import Bridge, Modes, Output

MAX_CROSSINGS = 50_000_000
MAX_RESULTS = 100_000_000
"""Crossings times outputs."""
SMOOTH = Road()
_COARSE_STEP = 2.5


@dataclass(frozen=True, eq=False)
class Plan:
    """What every plan tells about itself."""

    outputs: tuple[Output, ...]
    modes: Modes
    chosen: Chosen
    warnings: tuple[str, ...]
    deck: ModalDeck


class Approach(NamedTuple):
    """The run-up that each of many crossings is given: the user's under this key, or so many time constants."""

    asked: float | None
    key: str
    constants: float


class Planner:
    """Times the events of a survey on these roads. With no `approach`, they are one crossing that starts as given."""

    def __init__(
        self,
        bridge: Bridge,
        survey: Survey,
        outputs: Sequence[Output],
        roads: Sequence[Road],
        settings: Settings,
        approach: Approach | None = None,
    ) -> None:
        for index, output in enumerate(outputs):
            with under_key(f"outputs[{index}]"):
                bridge.check_output(output)
        self.bridge, self.outputs, self.roads, self.settings = bridge, tuple(outputs), roads, settings
        self.approach, self.modes = approach, choose_modes(bridge, survey.rates, settings)
        self.deck = ModalDeck.of(bridge, self.modes, outputs, survey.across)
        self.tail = choose_tail(self.modes, settings)
        self.wavenumber = max(road.highest_wavenumber for road in roads)
        self.method: Method = settings.method or ("leapfrog" if approach and self._may_leap(survey) else "rk4")
        self.warnings: dict[str, str] = {}
        if survey.has_forces and not all(road.is_smooth for road in roads):
            self.warnings["forces"] = (
                "A vehicle given as axle loads crosses as constant forces, which do not feel the road, so its effect "
                "is that on a smooth one. Give it bodies and springs, or use the impact study, which assumes them."
            )
        hop = survey.rates.frequency.max() / (2 * math.pi)
        if misses_hop(bridge, self.modes, hop):
            self.warnings["modes"] = (
                f"The {len(self.modes)} modes in use end at {self.modes.frequencies[-1]:.3g} Hz, and the wheels hop at "
                f"up to {hop:.3g} Hz. Dynamic effects may read low without the modes up to twice that."
            )
        self._shortest_step, self._longest_approach = math.inf, 0.0
        self.events = self._schedule(survey)

    @property
    def plan_fields(self) -> tuple[tuple[Output, ...], Modes, Chosen, tuple[str, ...], ModalDeck]:
        """The fields of `Plan`. Runs of many crossings count the cycles of the tail."""
        if self.approach and self.settings.tail is None and rings_on(self.modes):
            self.warnings["tail"] = (
                f"The bridge has so little damping that it still rings after {self.tail:g} s of free vibration, so the "
                "damage depends on solver.tail."
            )
        highest, approach = float(self.modes.frequencies[-1]), self._longest_approach if self.approach else None
        step = self.settings.time_step or self._shortest_step
        chosen = Chosen(len(self.modes), highest, step, self.tail, approach, self.settings, self.method)
        return self.outputs, self.modes, chosen, tuple(self.warnings.values()), self.deck

    def _schedule(self, survey: Survey) -> Schedule:
        pages, begins, reaches = survey.shelf(), [0], []
        for roster, rates in survey.pages:
            lineup = roster.lineup()
            if self.approach:
                distances = self._distances(lineup, rates, self.approach)
                self._longest_approach = max(self._longest_approach, float(distances.max()))
                lineup = lineup.moved_back(distances)
            timetable = self._timetable(lineup, rates)
            pages.append(Page.of(roster, lineup, timetable))
            outward = lineup.stretches(timetable.leaves) * [-1, 1]
            reaches.append([outward.max(axis=0), begins[-1] + lineup.event[outward.argmax(axis=0)]])
            begins.append(begins[-1] + len(roster))
        reach, event = np.array(reaches).swapaxes(0, 1)
        return Schedule(pages, np.array(begins), event[reach.argmax(axis=0), [0, 1]].astype(np.int64))

    def _may_leap(self, survey: Survey) -> bool:
        """Accelerations live in the highest modes, and a long step of the user's own needs RK4's higher order."""
        asked = self.settings.time_step
        if self.deck.accelerations.any():
            return False
        return asked is None or all(
            asked <= self._accurate_steps(roster.lineup(), rates)[1].min() for roster, rates in survey.pages
        )

    def _accurate_steps(self, lineup: Lineup, rates: Rates) -> tuple[Floats, Floats]:
        """Of each event: the fastest coupled motion, and the automatic step."""
        mobility = np.array([path.mobility for path in self.deck.paths.values()])[self.deck.path_numbers(lineup)]
        tires = lineup.by_wheel(lambda stack: np.stack([stack.tire_stiffness, stack.tire_damping], axis=2))
        springs, dampers = lineup.by_event(np.add, lineup.over_wheels(np.add, tires * mobility[:, None])).T
        coupled, speed = coupled_rate(self.modes, rates, springs, dampers), lineup.by_event(np.maximum, lineup.speed)
        return coupled, accurate_step(self.bridge, self.modes, rates, coupled, speed, self.wavenumber, self.deck.jump)

    def _time_steps(self, lineup: Lineup, rates: Rates) -> Floats:
        """The user's step if it is stable for every event, or else the automatic ones."""
        coupled, accurate = self._accurate_steps(lineup, rates)
        asked = self.settings.time_step
        shortest = self._shortest_step = min(self._shortest_step, float(accurate.min()))
        if asked is None:
            return accurate
        check_step(self.method, asked, float(coupled.max()), shortest)
        if asked > _COARSE_STEP * shortest:
            self.warnings["step"] = (
                f"The time step of {asked:g} s is stable but coarse, and may miss peaks: the solver would have chosen "
                f"{shortest:g} s."
            )
        return np.full(len(accurate), float(asked))

    def _timetable(self, lineup: Lineup, rates: Rates) -> Timetable:
        step, (enters, leaves) = self._time_steps(lineup, rates), lineup.times_on(self.bridge)
        enters, duration = lineup.by_event(np.minimum, enters), lineup.by_event(np.maximum, leaves) + self.tail
        if not (duration / step).max() <= MAX_STEPS:
            worst = (duration / step).argmax()
            raise InputError(
                f"A crossing of {duration[worst]:.4g} s in steps of {step[worst]:g} s passes the limit of "
                f"{MAX_STEPS:,} steps",
                "Raise the lowest speed or the step, or lower the modes, the approach or the tail",
                key="solver.time_step",
            )
        stride = in_tail = np.ones(len(step), np.int64)
        strides = stride - 1
        if self.method == "leapfrog" and self.approach:
            stride = far_stride(rates, lineup.by_event(np.maximum, lineup.speed), self.wavenumber, step)
            far = np.minimum(enters, lineup.by_event(np.minimum, -self._past_bumps(lineup) / lineup.speed))
            strides = np.maximum((far - NEAR_TIME) / (stride * step), 0).astype(np.int64)
            in_tail = tail_stride(self.modes, step)
        tail = np.full(len(step), float(self.tail))
        return Timetable(lineup.first, lineup.start, leaves, step, enters, tail, stride, strides, in_tail, self.method)

    def _distances(self, lineup: Lineup, rates: Rates, approach: Approach) -> Floats:
        """How far to move each event's fastest trip back, from where the first of them reaches the bridge."""
        asked, key, constants = approach
        # A vehicle must meet each bump before the bridge, and not start past it.
        clear = np.minimum(lineup.by_event(np.maximum, self._past_bumps(lineup)), MAX_DISTANCE)
        if asked is not None:
            if not 0 <= asked <= MAX_DISTANCE:
                raise InputError(f"{asked:g} m is not an approach from 0 to the limit of {MAX_DISTANCE:g} m", key=key)
            if clear.max() > asked:
                self.warnings["bump"] = (
                    f"An approach of {asked:g} m begins on or after a bump, whose effect is then missed."
                )
            return np.full(len(clear), float(asked))
        if not any(road.spectrum or road.profile for road in self.roads):
            return np.asarray(np.maximum(clear, LEAST_APPROACH))
        if not settles(rates):
            self.warnings["approach"] = (
                "A vehicle has so little damping that its bounce still grows at the end of the approach, so the "
                "results depend on the approach's length. Check its dampers."
            )
        settled = settling_distance(rates, lineup.by_event(np.maximum, lineup.speed), constants)
        distances = np.minimum(np.maximum(settled, clear), lineup.by_event(np.minimum, self._surveyed(lineup)))
        return np.asarray(np.maximum(distances, LEAST_APPROACH))

    def _past_bumps(self, lineup: Lineup) -> Floats:
        """How far each front axle starts past the point where it first feels a bump."""
        past, start = np.full(len(lineup.start), -np.inf), lineup.start
        for road in self.roads:
            for bump in road.bumps:
                beyond = np.where(lineup.direction > 0, start - bump.x, bump.x + bump.length - start)
                past = np.maximum(past, road.contact_length / 2 + beyond)
        return past

    def _surveyed(self, lineup: Lineup) -> Floats:
        """How far back the measured profiles let each trip start."""
        room, rear = np.full(len(lineup.start), MAX_DISTANCE), lineup.rear
        for profile in filter(None, (road.profile for road in self.roads)):
            room = np.minimum(room, np.where(lineup.direction > 0, rear - profile.x[0], profile.x[-1] - rear))
        return room


def check_crossings(crossings: int, outputs: int, key: str) -> None:
    if not outputs:
        raise InputError("There is no output", "Add one to [[outputs]]", key="outputs")
    limit = min(MAX_CROSSINGS, MAX_RESULTS // outputs)
    if not 1 <= crossings <= limit:
        raise InputError(
            f"{crossings:,} crossings are outside the limit of {limit:,} with {outputs} output{'s' * (outputs > 1)}",
            "Ask for fewer" if crossings > 0 else "Ask for at least one",
            key=key,
        )
