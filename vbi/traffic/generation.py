"""Traffic drawn from a mix of truck classes, for a site without records.

Trucks arrive at random (a Poisson stream, by hour of the day if the mix says so), and a truck that would follow the
one before it too closely is held back. Each keeps its own speed; none brakes or changes lane.
"""

from collections.abc import Iterator
from dataclasses import KW_ONLY, dataclass, replace

import numpy as np

from vbi.arrays import Floats
from vbi.checks import (
    check_between,
    check_count,
    check_kind,
    check_list,
    check_not_negative,
    check_plausible,
    check_positive,
)
from vbi.errors import InputError
from vbi.reliability.distributions import Constant, Distribution, Lognormal
from vbi.traffic.records import DAY, LIGHTEST_TRUCK, MOST_AXLES, Trucks, lane_name, make_trucks
from vbi.traffic.sources import FASTEST, HEAVIEST_AXLE, LONGEST_SPACING, MOST_LANES, SLOWEST

BLOCK = 20_000  # trucks drawn from one seed. Changing it changes every generated stream.
START = 1_704_067_200.0  # Monday 1 January 2024
FULLEST = 0.9  # of a lane's capacity; nearer to it, the queue dictates the headways
_NEVER = 1e-12  # a probability that no run can reach


@dataclass(frozen=True)
class TruckClass:
    """One class of a mix, with its `share` of the vehicles, its axle `loads` in N and their `spacings` in m.

    With a random gross `weight` in N, the loads only give the proportions in which the axles share it. `load_cov` and
    `spacing_cov` scatter each axle's part and each spacing. `overhang` is the length less the wheelbase, in m.
    """

    name: str
    share: float
    loads: tuple[float, ...]
    spacings: tuple[float, ...]
    weight: Distribution | None = None
    load_cov: float = 0.0
    spacing_cov: float = 0.0
    overhang: float = 3.0

    def __post_init__(self) -> None:
        check_not_negative(share=self.share)
        check_positive(loads=self.loads, spacings=self.spacings)
        check_between(1, MOST_AXLES, "axles", loads=len(self.loads))
        check_between(0, HEAVIEST_AXLE, "in N", loads=self.loads)
        check_between(0, LONGEST_SPACING, "in m", spacings=self.spacings)
        check_between(0, 1, "as a ratio", load_cov=self.load_cov, spacing_cov=self.spacing_cov)
        check_between(0, 20, "in m", overhang=self.overhang)
        if len(self.spacings) != len(self.loads) - 1:
            problem = f"{len(self.loads)} axles have {len(self.loads) - 1} spacings, and {len(self.spacings)} are given"
            raise InputError(problem, "Give the distance from each axle to the next", key="spacings")
        if self.weight is not None:
            _check_above(self.weight, 0.0, "weight")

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
    """Classes of trucks, and how they arrive. Shares of classes, lanes and hours need not add up to one.

    `speed` is in m/s. `lanes` pairs each lane's number, negative for a backward lane, with its share. `gap` is the
    least time in s from one truck's tail to the next one's front, and `hourly` the relative flow in each hour from
    midnight. `adtt` is the trucks a day in all lanes. With `includes_impact`, the loads hold a dynamic allowance.
    """

    classes: tuple[TruckClass, ...]
    speed: Distribution = Constant(80 / 3.6)  # noqa: RUF009 (it is frozen)
    lanes: tuple[tuple[int, float], ...] = ((1, 1.0),)
    gap: float = 1.0
    hourly: tuple[float, ...] = (1.0,) * 24
    _: KW_ONLY
    adtt: float | None = None
    includes_impact: bool = False
    assumed: tuple[str, ...] = ()  # what is not from the source, in words
    title: str | None = None
    source: str | None = None

    def __post_init__(self) -> None:
        check_list(TruckClass, classes=self.classes)
        if not any(kind.share for kind in self.classes):
            raise InputError("every class has a share of zero", "Give one of them a share", key="classes")
        if max(kind.weight.mean if kind.weight else sum(kind.loads) for kind in self.classes) < LIGHTEST_TRUCK / 10:
            raise InputError(
                "no class weighs as much as a car", "Give the loads in N, or check their unit", key="classes"
            )
        refuse_repeats([kind.name for kind in self.classes], "classes", "class")
        check_list(tuple, lanes=self.lanes)
        check_lanes([key for key, _ in self.lanes])
        check_positive(lanes=[share for _, share in self.lanes] or 0, hourly=self.hourly, adtt=self.adtt)
        check_between(24, 24, "hours", hourly=len(self.hourly))
        check_not_negative(gap=self.gap)
        _check_above(self.speed, SLOWEST, "speed")
        check_between(SLOWEST, FASTEST, "in m/s", speed=self.speed.mean)
        check_plausible("m/s", speed=self.speed.mean)

    @property
    def vehicles_per_truck(self) -> float:
        """One, unless the mix holds cars beside its trucks."""
        trucks = sum(kind.share * kind.truck_share for kind in self.classes)
        return round(sum(kind.share for kind in self.classes) / trucks, 6) if trucks else 1.0


def refuse_repeats(names: list[str] | list[int], key: str, what: str) -> None:
    for index, name in enumerate(names):
        if name in names[:index]:
            raise InputError(f"this {what} is given twice", "Keep one of the two", key=f"{key}[{index}]")


def check_lanes(keys: list[int]) -> None:
    for key in keys:
        check_count(-MOST_LANES, lanes=key)
        check_between(1, MOST_LANES, "for a lane, or its negative for a backward one", lanes=abs(key))
    refuse_repeats(keys, "lanes", "lane")


def _check_above(distribution: Distribution, least: float, key: str) -> None:
    check_kind(Distribution, **{key: distribution})
    if not distribution.quantile(_NEVER) > least:
        raise InputError(f"this distribution can give a {key} of zero or less", "Truncate it with `lower`", key=key)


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
