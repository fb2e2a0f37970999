"""The damage that the linear model gives on each crossing's road and on many others, as a control variate."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from threadpoolctl import threadpool_limits

from vbi.analysis.linear_crossing import INSTANTS, TERMS, LinearCrossing
from vbi.arrays import Bools, Floats, Ints
from vbi.batches import Arrays, BatchMap
from vbi.dynamics.ensemble import EnsemblePlan, member_numbers, sample_crossing
from vbi.fatigue.counting import count_passages
from vbi.renewal.gauges import Gauge
from vbi.renewal.jackknife import Control

OTHER_ROADS = 16
WORTH_A_MODEL = 400
"""Crossings still to come at one speed. Making a linear model takes as long as a few hundred do."""
_BATCH, _TOGETHER, _STREAM = 128, 32, 0xC0


class LinearControl:
    """It follows the crossings of `plans`, which differ in their bumps alone, on the roads that it has taken up."""

    def __init__(self, plans: Sequence[EnsemblePlan], gauges: Sequence[Gauge]) -> None:
        self._plans, self._gauges = plans, tuple(gauges)
        self._has_friction = bool(plans[0].events[0].trips[0].vehicle.friction.any())
        self._models: dict[int, list[LinearCrossing]] = {}
        self._smooth: Floats | None = None
        self._found: dict[int, Floats] = {}  # by road: (profiles, speeds, plans, gauges, the fields of a Control)

    def take_up(self, more: Floats) -> bool:
        """Take up the roads that want enough `more` profiles to repay it, and say whether any is new.

        One model serves every road, unless the truck has friction.
        """
        worth: Bools = (more > 0) & ((more if self._has_friction else more.sum()) >= WORTH_A_MODEL)
        new = [road for road in np.flatnonzero(worth).tolist() if road not in self._found]
        shape = 0, len(self._plans[0].speeds), len(self._plans), len(self._gauges), len(Control._fields)
        self._found |= {road: np.empty(shape) for road in new}
        return bool(new)

    def catch_up(self, profiles: Ints, map: BatchMap) -> None:
        """With the solver, which has this many profiles on each road."""
        for road, done in self._found.items():
            if len(done) < profiles[road]:
                # Threads of BLAS only slow such small products, and would change the order of their sums.
                with threadpool_limits(1):
                    added = self._follow(road, np.arange(len(done), profiles[road]), map)
                self._found[road] = np.concatenate([done, added])

    def by_road(self, plan: int, gauge: int) -> dict[int, Control]:
        return {road: Control(*found[:, :, plan, gauge].transpose(2, 0, 1)) for road, found in self._found.items()}

    def _follow(self, road: int, profiles: Ints, map: BatchMap) -> Floats:
        plan, parts = self._plans[0], np.split(profiles, range(_BATCH, len(profiles), _BATCH))
        speeds, label = range(len(plan.speeds)), f"Linear model on road {plan.roads[road].name}"
        batches = [(speed, member_numbers(plan, road, speed, part)) for speed in speeds for part in parts]
        setup = _Setup(*self._model(road), plan.roads[road].level, self._gauges, plan.roadways[road].seed)
        found = np.concatenate([each["found"] for each in map(_follow_batch, setup, batches, label=label)])
        return np.stack(np.split(found, len(speeds)), axis=1)

    def _model(self, road: int) -> tuple[list[LinearCrossing], Floats]:
        plan, road = self._plans[0], road if self._has_friction else 0
        if road not in self._models:
            self._models[road] = [LinearCrossing.of(plan.deck, event, plan.roads[road]) for event in plan.events]
        if self._smooth is None:
            by_speed = list(enumerate(self._models[road]))
            self._smooth = np.array([[_smooth_history(each, *pair) for each in self._plans] for pair in by_speed])
        return self._models[road], self._smooth


def _smooth_history(plan: EnsemblePlan, speed: int, model: LinearCrossing) -> Floats:
    """The solver's outputs at the model's times, on a road with the bumps alone."""
    crossing = sample_crossing(replace(plan, roads=(plan.roads[0].at_level(0.0),)), 0, speed)
    time = crossing.time - plan.events[speed].enters
    return np.array([np.interp(model.times, time, history) for history in crossing.dynamic])


class _Setup(NamedTuple):
    models: list[LinearCrossing]  # by speed
    smooth: Floats  # (speeds, plans, outputs, instants)
    level: float
    gauges: tuple[Gauge, ...]
    seed: int


def _follow_batch(setup: _Setup, batch: tuple[int, Ints]) -> Arrays:
    speed, numbers = batch
    model, smooth = setup.models[speed], setup.smooth[speed]
    generator = np.random.default_rng([setup.seed % 2**64, _STREAM, int(numbers[0])])
    others = generator.standard_normal((len(numbers), OTHER_ROADS, TERMS))
    own = np.hstack(
        [model.scores(setup.seed, numbers[at : at + _TOGETHER]) for at in range(0, len(numbers), _TOGETHER)]
    )
    found = np.empty((len(numbers), len(smooth), len(setup.gauges), len(Control._fields)))
    for output, shapes in enumerate(model.shapes):
        scores = np.concatenate([own[output, :, None], others], axis=1).reshape(-1, TERMS)
        rough = scores @ (np.sqrt(setup.level) * shapes)
        for plan, histories in enumerate(smooth):
            low, high, which = count_passages((rough + histories[output]).ravel(), INSTANTS * np.arange(len(rough) + 1))
            for index, gauge in enumerate(setup.gauges):
                if gauge.output == output:
                    cycles = gauge.detail.counting_curve.damage(gauge.ranges(low, high))
                    damage = np.bincount(which, cycles, len(rough)).reshape(len(numbers), -1)
                    rest = damage[:, 1:]
                    found[:, plan, index] = np.column_stack([damage[:, 0], rest.mean(axis=1), (rest**2).mean(axis=1)])
    return {"found": found}
