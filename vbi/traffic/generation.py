"""Traffic drawn from a mix of truck classes, for a site without records.

Trucks arrive at random (a Poisson stream, by hour of the day if the mix says so), and a truck that would follow the
one before it too closely is held back. Each keeps its own speed; none brakes or changes lane.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from vbi.arrays import Floats
from vbi.errors import InputError
from vbi.reliability.distributions import Distribution, Lognormal
from vbi.traffic.records import DAY, LIGHTEST_TRUCK, Trucks, lane_name, make_trucks

BLOCK = 20_000  # trucks drawn from one seed. Changing it changes every generated stream.
START = 1_704_067_200.0  # Monday 1 January 2024
FULLEST = 0.9  # of a lane's capacity; nearer to it, the queue dictates the headways


@dataclass(frozen=True)
class TruckClass:
    """With a `weight`, `loads` only give the proportions in which the axles share it."""

    name: str
    share: float
    loads: tuple[float, ...]
    spacings: tuple[float, ...]
    weight: Distribution | None = None
    load_cov: float = 0.0
    spacing_cov: float = 0.0
    overhang: float = 3.0

    @property
    def truck_share(self) -> float:
        """The share of this class that is heavy enough to count as trucks."""
        return float(self.weight.sf(LIGHTEST_TRUCK) if self.weight else sum(self.loads) > LIGHTEST_TRUCK)

    def draw(self, rng: np.random.Generator, count: int) -> tuple[Floats, Floats]:
        """Axle loads and spacings of `count` trucks."""
        weight = self.weight.sample(rng, count) if self.weight else np.full(count, sum(self.loads))
        loads = self.loads * _scatter(rng, self.load_cov, (count, len(self.loads)))
        spacings = self.spacings * _scatter(rng, self.spacing_cov, (count, len(self.spacings)))
        return loads * (weight / loads.sum(axis=1))[:, None], spacings


@dataclass(frozen=True)
class Mix:
    """`lanes` pairs each lane key with its share. Shares of classes, lanes and hours need not add up to one."""

    classes: tuple[TruckClass, ...]
    speed: Distribution
    lanes: tuple[tuple[int, float], ...] = ((1, 1.0),)
    gap: float = 1.0  # the least time from one truck's tail to the next one's front
    hourly: tuple[float, ...] = (1.0,) * 24

    @property
    def vehicles_per_truck(self) -> float:
        """One, unless the mix holds cars beside its trucks."""
        trucks = sum(kind.share * kind.truck_share for kind in self.classes)
        return round(sum(kind.share for kind in self.classes) / trucks, 6) if trucks else 1.0


def generate(mix: Mix, count: int, per_day: float, seed: int) -> Iterator[Trucks]:
    """`count` vehicles at `per_day` vehicles a day, in chunks that are nearly in order of time."""
    _check_capacity(mix, per_day)
    free_from = {key: -np.inf for key, _ in mix.lanes}
    for block, first in enumerate(range(0, count, BLOCK)):
        rng = np.random.default_rng([seed, block])
        size = min(BLOCK, count - first)
        trucks = _draw(mix, rng, first, size)
        time = _clock(mix, (first + size * np.sort(rng.random(size))) / per_day)
        headway = trucks.length / trucks.speed + mix.gap
        for key in free_from:
            if len(rows := np.flatnonzero(trucks.lane_key == key)):
                # t[i] = max(t[i], t[i - 1] + headway[i - 1]), for all trucks at once.
                queue = np.cumsum(headway[rows]) - headway[rows]
                time[rows] = queue + np.maximum.accumulate(np.maximum(time[rows] - queue, free_from[key]))
                free_from[key] = time[rows[-1]] + headway[rows[-1]]
        yield replace(trucks, time=START + np.round(time, 3))


def _draw(mix: Mix, rng: np.random.Generator, first: int, size: int) -> Trucks:
    kinds = rng.choice(len(mix.classes), size, p=_shares([kind.share for kind in mix.classes]))
    keys, lane_shares = zip(*mix.lanes, strict=True)
    lane = rng.choice(keys, size, p=_shares(lane_shares))
    width = max(len(kind.loads) for kind in mix.classes)
    loads, spacings = np.zeros((size, width)), np.zeros((size, width - 1))
    for index, kind in enumerate(mix.classes):
        rows = np.flatnonzero(kinds == index)
        loads[rows, : len(kind.loads)], spacings[rows, : len(kind.spacings)] = kind.draw(rng, len(rows))
    trucks = make_trucks(
        loads,
        spacings,
        lane=np.abs(lane),
        direction=np.sign(lane),
        speed=mix.speed.sample(rng, size),
        gross=loads.sum(axis=1),
        length=spacings.sum(axis=1) + np.array([kind.overhang for kind in mix.classes])[kinds],
        number=first + np.arange(size),
    )
    return replace(trucks, category=-1 - kinds)


def _clock(mix: Mix, days: Floats) -> Floats:
    """Seconds on the clock, from a time that counts one day for each day's trucks."""
    whole, part = np.divmod(days, 1.0)
    passed = np.concatenate([[0.0], np.cumsum(_shares(mix.hourly))])
    return DAY * (whole + np.interp(part, passed, np.linspace(0, 1, len(passed))))


def _check_capacity(mix: Mix, per_day: float) -> None:
    length = _shares([kind.share for kind in mix.classes]) @ [sum(k.spacings) + k.overhang for k in mix.classes]
    capacity = FULLEST * 3600 / (length / mix.speed.mean + mix.gap)
    key, share = max(mix.lanes, key=lambda lane: lane[1])
    busiest = per_day * share / sum(part for _, part in mix.lanes) * _shares(mix.hourly).max()
    if busiest > capacity:
        raise InputError(
            f"Lane {lane_name(key)} would carry {busiest:.0f} vehicles in an hour, and its limit is {capacity:.0f}",
            "Lower the daily count, or spread it over more lanes",
            key="adtt",
        )


def _shares(weights: tuple[float, ...] | list[float]) -> Floats:
    return np.array(weights) / sum(weights)


def _scatter(rng: np.random.Generator, cov: float, shape: tuple[int, int]) -> Floats:
    return Lognormal.from_moments(1.0, cov).sample(rng, shape) if cov else np.ones(shape)
