"""The thirteen filters of Carneiro et al. (2021), section 3.2, which drop light vehicles and implausible records."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np

from vbi.arrays import Bools, Floats, Ints
from vbi.checks import check_not_negative, suggestion
from vbi.errors import InputError
from vbi.traffic.groups import JUST_ABOVE, heaviest_groups
from vbi.traffic.records import Trucks

KEPT = -1


@dataclass(frozen=True)
class FilterLimits:
    """The limits of the filters that drop implausible records, which Carneiro et al. (2021) set for Brazil's fleet.

    Loads are in N, lengths in m and the speed in m/s.
    """

    min_gross: float = 62e3
    min_axle: float = 22e3
    max_tandem: float = 320e3
    min_spacing: float = 0.92
    max_length: float = 36.0
    long_length: float = 15.4
    long_min_gross: float = 104.3e3
    max_axle: float = 180e3
    gross_tolerance: float = 0.1
    min_length: float = 5.0
    max_speed: float = 170 / 3.6
    max_front_axle: float = 100e3
    max_gross: float = 1500e3

    def __post_init__(self) -> None:
        check_not_negative(**vars(self))


@dataclass(frozen=True)
class Filter:
    rejects: Callable[[Trucks, FilterLimits], Bools]
    rule: str  # in words, with the limits' names in braces
    needs: str | None = None  # a column without which a record is not tested in full

    @property
    def limits(self) -> list[str]:
        return re.findall(r"{(\w+)}", self.rule)


def _above(value: Floats | float, limit: Floats | float) -> Bools:
    return np.greater(value, JUST_ABOVE * limit)


def _at_most(value: Floats, limit: Floats | float) -> Bools:
    return value <= JUST_ABOVE * limit


def _gross(trucks: Trucks) -> Floats:
    return np.where(np.isnan(trucks.gross), trucks.weight, trucks.gross)


def _least_length(trucks: Trucks) -> Floats:
    return np.where(np.isnan(trucks.length), trucks.wheelbase, trucks.length)


def _any_at_most(values: Floats, counts: Ints, limit: float) -> Bools:
    width = values.shape[1]
    return (_at_most(values, limit) & (np.arange(width) < counts[:, None])) @ np.ones(width, bool)


def _gross_differs(trucks: Trucks, limits: FilterLimits) -> Bools:
    weight = trucks.weight
    return _at_most(limits.gross_tolerance * weight, np.abs(trucks.gross - weight))


FILTERS = {
    "light": Filter(lambda t, to: _at_most(_gross(t), to.min_gross), "gross weight of {min_gross} or less"),
    "light_axle": Filter(lambda t, to: _any_at_most(t.loads, t.axles, to.min_axle), "an axle of {min_axle} or less"),
    "heavy_tandem": Filter(lambda t, to: _above(heaviest_groups(t)[:, 1], to.max_tandem), "a tandem over {max_tandem}"),
    "close_axles": Filter(
        lambda t, to: _any_at_most(t.spacings, t.axles - 1, to.min_spacing), "a spacing of {min_spacing} or less"
    ),
    "long": Filter(lambda t, to: _above(_least_length(t), to.max_length), "longer than {max_length}", "length"),
    "long_and_light": Filter(
        lambda t, to: _above(_least_length(t), to.long_length) & _at_most(_gross(t), to.long_min_gross),
        "longer than {long_length} at {long_min_gross} or less",
        "length",
    ),
    "heavy_axle": Filter(lambda t, to: _above(t.loads.max(axis=1), to.max_axle), "an axle over {max_axle}"),
    "gross_mismatch": Filter(_gross_differs, "gross weight {gross_tolerance} or more off the axles' sum", "gross"),
    "length_mismatch": Filter(lambda t, to: _above(t.wheelbase, t.length), "wheelbase over the length", "length"),
    "short": Filter(lambda t, to: _above(to.min_length, t.length), "shorter than {min_length}", "length"),
    "fast": Filter(lambda t, to: _above(t.speed, to.max_speed), "faster than {max_speed}", "speed"),
    "heavy_front_axle": Filter(
        lambda t, to: _above(t.loads[:, 0], to.max_front_axle), "a front axle over {max_front_axle}"
    ),
    "heavy": Filter(lambda t, to: _above(_gross(t), to.max_gross), "gross weight over {max_gross}"),
}
PRESETS = {"carneiro": tuple(FILTERS)}


def filter_names(choices: Iterable[str]) -> tuple[str, ...]:
    """The filters meant by a list of presets and single names, in order and once each."""
    names: list[str] = []
    for choice in choices:
        name = choice.strip().lower()
        if name not in PRESETS and name not in FILTERS:
            raise InputError(f"There is no filter {choice!r}", suggestion(name, [*PRESETS, *FILTERS]), key="filters")
        names += PRESETS.get(name, [name])
    return tuple(dict.fromkeys(names))


def screen(trucks: Trucks, names: tuple[str, ...], limits: FilterLimits) -> Ints:
    """For each vehicle, the place in `names` of the first filter that rejects it, or KEPT."""
    verdict = np.full(len(trucks), KEPT)
    for place in reversed(range(len(names))):
        verdict[FILTERS[names[place]].rejects(trucks, limits)] = place
    return verdict
