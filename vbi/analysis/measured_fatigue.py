"""The rainflow cycles of a measured stress record, their damage, and the life that they leave a detail."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple, get_args

import numpy as np
from numpy.typing import ArrayLike

from vbi.arrays import Floats, in_seconds
from vbi.checks import check_between, check_choice, check_finite, check_kind, check_positive
from vbi.errors import InputError
from vbi.fatigue.coverage import Coverage, Standstills
from vbi.fatigue.curves import SNCurve, check_pascals
from vbi.fatigue.damage import equivalent_range, miner_sum
from vbi.fatigue.detail import Detail
from vbi.fatigue.rainflow import Cycles, RainflowCounter, Residue
from vbi.units import conversion

MAX_CYCLES = 30_000_000
HIGHEST_STRESS = 5e9
_YEAR, _WEEK = conversion("year", "s"), 7 * 86400
_DOUBTFUL_RANGE = 500e6
_RESTLESS = 0.05  # cycles a sample: white noise gives a third, and clean pulses far fewer
_MUCH_STILL = 0.02


@dataclass(frozen=True, eq=False)
class ChannelFatigue:
    """One gauge. Stresses are in Pa. A value that needs an S-N curve, or a time, is None without it."""

    name: str
    cycles: Cycles = field(repr=False)
    count_above_cutoff: float
    equivalent_range: float
    """It does the same damage in as many cycles as lie above the cut-off."""
    damage_measure: float | None
    """Σ n·Δσ^m in MPa^m, which means nothing on a curve of several slopes."""
    share_above_threshold: float | None
    duration: float | None
    """The service that the channel stands for, in s. Time in which it measured nothing is left out."""
    damage: float | None
    """Miner's sum."""
    damage_per_year: float | None
    life_years: float | None
    """Until that sum reaches one, if the record repeats. None too if it does no damage."""
    gaps: int
    """The samples that are missing."""
    measured_share: float
    """The part of the record's time in which it measured."""
    dead: bool
    """Whether it never moves."""
    stuck_share: float | None
    """The share of its samples at one value, if it is otherwise restless. They count as service without damage."""
    implausible: bool
    """Whether it holds a range far above any that traffic gives, as a spike or a wrong unit would."""


class RangeSpectrum(NamedTuple):
    """The edges of the bins in Pa, each channel's cycles in them, and their shares of the governing one's damage."""

    edges: Floats
    cycles: dict[str, Floats]
    damage: Floats


@dataclass(frozen=True, eq=False)
class RecordFatigue:
    """The answer of `assess_record`. Start from `governing.life_years`.

    Each of its `channels`, by name, has its `cycles` and its `equivalent_range` in Pa, its Miner `damage` and its
    `life_years`.
    """

    channels: dict[str, ChannelFatigue]
    ranked: tuple[ChannelFatigue, ...] = field(repr=False)
    """From the one that gathers damage fastest."""
    detail: Detail = field(repr=False)
    samples: int
    paused: float
    """The time, in s, in which the whole record has no samples. It counts as service only within a given `duration`."""
    under_a_week: bool
    """Whether the life rests on too short a time to hold the traffic's weekly pattern."""

    @property
    def governing(self) -> ChannelFatigue:
        return self.ranked[0]

    def spectrum(self, bins: int = 20) -> RangeSpectrum:
        """The cycles in equal bins of stress range. The damage and the life do not rest on it."""
        cycles, worst = {name: each.cycles for name, each in self.channels.items()}, self.governing.cycles
        edges = np.linspace(0, max(each.max_range for each in cycles.values()), bins + 1)
        counts = {name: np.histogram(each.range, edges, weights=each.count)[0] for name, each in cycles.items()}
        weights = worst.count * self.detail.counting_curve.damage(worst.range)
        damage = np.histogram(worst.range, edges, weights=weights)[0]
        return RangeSpectrum(edges, counts, damage / (damage.sum() or 1))


def assess_record(
    stress: ArrayLike | Mapping[str, ArrayLike],
    curve: SNCurve | None = None,
    *,
    time: ArrayLike | None = None,
    sampling_rate: float | None = None,
    duration: float | None = None,
    residue: Residue = "half",
    gaps: Literal["refuse", "join"] = "refuse",
) -> RecordFatigue:
    """Count a record by rainflow, and give its damage and life on `curve`, or without one, Σ n·Δσ³.

    `stress` is in Pa: one channel, which is then named "stress", or several by name. A life needs the samples' `time`
    in s or as dates, their `sampling_rate` in Hz, or the `duration` of service that the record stands for, in s.
    Ranges open at the end count as "half" cycles, or are "closed" or "discard"ed. NaN marks a gap, which is refused
    unless `gaps` is "join".
    """
    check_choice(get_args(Residue), residue=residue)
    check_choice(("refuse", "join"), gaps=gaps)
    check_positive(sampling_rate=sampling_rate, duration=duration)
    if curve is not None:
        check_kind(SNCurve, curve=curve)
    channels = dict(stress) if isinstance(stress, Mapping) else {"stress": stress}
    rows = _checked_stress(list(channels.values()), gaps == "join")
    if time is not None:
        check_finite(time=(time := in_seconds(time)))
        time = np.asarray(time, dtype=float)
        if time.shape != rows.shape[1:] or np.any(np.diff(time) < 0):
            raise InputError("These are not the samples' times", "Give one for each, in order", key="time")
        if sampling_rate:
            raise InputError("The record has its own times", "Leave this out", key="sampling_rate")
    counter = RecordCounter(list(channels), sampling_rate, timed=time is not None or bool(sampling_rate))
    counter.add(time, rows)
    return counter.finish(Detail(curve.slope, curve.cutoff, curve) if curve else Detail(3.0), duration, residue)


def _checked_stress(channels: list[ArrayLike], with_gaps: bool) -> Floats:
    try:
        rows = np.array(channels, dtype=float)
    except (TypeError, ValueError):
        rows = np.empty(0)
    if rows.ndim != 2 or not rows.size:
        raise InputError("This is no record", "Give a row of numbers, or equally long rows by name", key="stress")
    filled = rows[~np.isnan(rows)]
    if filled.size < rows.size and not with_gaps:
        raise InputError("The record has gaps", 'Fill them, or pass gaps="join"', key="stress")
    check_between(-HIGHEST_STRESS, HIGHEST_STRESS, "Pa", stress=filled)
    largest = float(np.abs(filled).max(initial=0.0))
    if 0 < largest <= 1:
        raise InputError("These look like strains", "Multiply them by the modulus, to give Pa", key="stress")
    check_pascals(stress=largest)
    return rows


@dataclass
class _Channel:
    """One channel, as its chunks arrive."""

    name: str
    counter: RainflowCounter = field(default_factory=RainflowCounter)
    cycles: list[Cycles] = field(default_factory=list)
    coverage: Coverage = field(default_factory=Coverage)
    still: Standstills = field(default_factory=Standstills)
    clock: Coverage = field(default_factory=Coverage)
    """Of the times at which it was to be sampled, if it has a clock of its own."""
    samples: int = 0
    gaps: int = 0

    def add(self, time: Floats, stress: Floats) -> None:
        filled = ~np.isnan(stress)
        self.samples += len(stress)
        self.gaps += int((~filled).sum())
        self.cycles.append(self.counter.add(stress[filled]))
        self.coverage.add(time[filled])
        self.still.add(stress[filled])


class RecordCounter:
    """`assess_record`, chunk by chunk, for a record too long to hold. `timed` says that its times are in seconds."""

    def __init__(self, names: Sequence[str], sampling_rate: float | None, timed: bool) -> None:
        self._channels, self._rate, self._timed = [_Channel(name) for name in names], sampling_rate, timed
        self._coverage, self._start, self._samples, self._found = Coverage(), 0.0, 0, 0

    def add(self, time: Floats | None, stress: Floats) -> Floats:
        """Count a row for each channel. Returns the times from the record's start, or else the sample numbers.

        Channels that differ in rate or length have a row of `time` each, with NaN where they take no sample.
        """
        if time is None:
            time = (self._samples + np.arange(stress.shape[1])) / (self._rate or 1.0)
        if not self._samples:
            self._start = float(np.fmin.reduce(time, axis=None))
        time = time - self._start
        if time.ndim == 1:
            self._coverage.add(time)
        for index, (channel, row) in enumerate(zip(self._channels, stress, strict=True)):
            if time.ndim == 1:
                channel.add(time, row)
            else:
                taken = ~np.isnan(time[index])
                channel.clock.add(time[index, taken])
                channel.add(time[index, taken], row[taken])
            self._found += len(channel.cycles[-1].count)
        self._samples = max(channel.samples for channel in self._channels)
        if time.ndim > 1:
            self._coverage = max((channel.clock for channel in self._channels), key=lambda clock: clock.measured)
        if self._found > MAX_CYCLES:
            problem = f"the record holds more cycles than the limit of {MAX_CYCLES}"
            raise InputError(problem, "Count fewer channels at a time, or split the record")
        return time

    def finish(self, detail: Detail, duration: float | None, residue: Residue) -> RecordFatigue:
        for channel in self._channels:
            if channel.samples - channel.gaps < 2:
                raise InputError(f"{channel.name!r} has fewer than two samples", "Leave it out with `channels`")
        recorded = self._coverage.measured if self._timed else 0.0
        if duration and duration < 0.99 * recorded:
            raise InputError(
                f"{duration:g} s of service is less than the {recorded:.6g} s that the record itself lasts",
                'Write the unit, as in "7 days", or check the unit of the times',
                key="duration",
            )
        found = [self._assess(channel, detail, duration or recorded or None, residue) for channel in self._channels]

        def severity(each: ChannelFatigue) -> tuple[float, float, str]:
            pace = miner_sum(each.cycles, detail.counting_curve) / each.measured_share
            return -pace, -each.cycles.max_range, each.name

        ranked = tuple(sorted(found, key=severity))
        under_a_week = bool(detail.curve and ranked[0].duration and ranked[0].duration < _WEEK)
        paused = self._coverage.lost if self._timed else 0.0
        return RecordFatigue({each.name: each for each in found}, ranked, detail, self._samples, paused, under_a_week)

    def _measured_share(self, channel: _Channel) -> float:
        if not ((channel.gaps or channel.clock.measured) and self._coverage.measured):
            return 1.0
        # A channel may be sampled less often than the rest, and yet cover the whole time.
        return min(channel.coverage.measured / self._coverage.measured, 1.0) or 1 - channel.gaps / channel.samples

    def _assess(self, channel: _Channel, detail: Detail, whole: float | None, residue: Residue) -> ChannelFatigue:
        cycles, share = Cycles.join([*channel.cycles, channel.counter.finish(residue)]), self._measured_share(channel)
        duration = whole and whole * share
        damage = miner_sum(cycles, detail.curve) if detail.curve else None
        yearly = damage * _YEAR / duration if damage is not None and duration else None
        damaging = float(cycles.count[cycles.range > detail.cutoff].sum())
        exceeding = float(cycles.count[cycles.range > (detail.threshold or np.inf)].sum())
        if detail.one_slope:
            equivalent = equivalent_range(cycles, detail.slope, detail.cutoff)
        else:
            equivalent = detail.counting_curve.strength(damaging / damage) if damage else 0.0
        filled, still = channel.samples - channel.gaps, channel.still.samples
        stuck = _MUCH_STILL * filled < still < filled and cycles.total > _RESTLESS * (filled - still)
        return ChannelFatigue(
            name=channel.name,
            cycles=cycles,
            count_above_cutoff=damaging,
            equivalent_range=equivalent,
            damage_measure=miner_sum(cycles, detail.counting_curve) if detail.one_slope else None,
            share_above_threshold=exceeding / damaging if detail.threshold and damaging else None,
            duration=duration,
            damage=damage,
            damage_per_year=yearly,
            life_years=1 / yearly if yearly else None,
            gaps=channel.gaps,
            measured_share=share,
            dead=still == filled,
            stuck_share=still / filled if stuck else None,
            implausible=cycles.max_range > _DOUBTFUL_RANGE,
        )
