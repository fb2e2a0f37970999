"""The heaviest truck of a return period and its load effects, class by class, beside Nowak's lines and a GEV."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from vbi.analysis.sites import Site, event_peaks, prepare_site, site_at
from vbi.arrays import DEFAULT_SEED, Floats, Ints
from vbi.batches import BatchMap, in_turn
from vbi.checks import check_between, check_list, check_positive
from vbi.errors import InputError, under_key
from vbi.growth import DAYS_A_YEAR
from vbi.reliability.extremes import GEV
from vbi.structure.bridge import Bridge, Output
from vbi.structure.governing import ranked
from vbi.traffic.extrapolation import FEWEST_BLOCKS, FEWEST_RECORDS, largest_if_exponential, return_levels
from vbi.traffic.far_tail import Extrapolation
from vbi.traffic.intake import Intake, Traffic, take_in
from vbi.traffic.records import is_truck
from vbi.traffic.sources import ROWS
from vbi.traffic.surfaces import Method
from vbi.traffic.tails import Tail, check_lines, check_records, extrapolate_records, largest_together, tails_by_class

WIDEST_USEFUL = 1.5
_USUAL_BLOCKS = 30

NoFit = Literal["given lines", "few trucks", "equal maxima", "short period"]


@dataclass(frozen=True, eq=False)
class BlockFit:
    """A GEV through the `maxima` of blocks of `days` each, and its `values` in periods of `counts` blocks.

    The distribution and the maxima are of magnitudes.
    """

    values: Floats
    low: Floats
    high: Floats
    distribution: GEV
    maxima: Floats
    days: float
    counts: Floats

    @property
    def seen_once_in(self) -> Floats:
        """Of the rising maxima: one with a chance F of not being passed is passed once in 1/(−ln F) blocks."""
        return -1 / np.log(np.arange(1, self.maxima.size + 1) / (self.maxima.size + 1))

    def exceeded_once_in(self, blocks: Floats) -> Floats:
        return self.distribution.quantile(np.exp(-1 / blocks))


@dataclass(frozen=True, eq=False)
class ReturnValues:
    """A gross weight or a load effect in SI, for each return period: the value that one truck is expected to exceed.

    `low` and `high` bound it, and `recorded` is the record's own extreme. For comparison, `by_lines` is Nowak's method,
    `if_exponential` takes the tails as exponential, and `gev` is a fit to block maxima or the reason for none. Given
    lines have no records, and so none of these but `by_lines`. `classes` are of magnitudes: the values times `sign`.
    """

    values: Floats
    by_lines: Floats
    by_class: Floats = field(repr=False)  # (classes, periods)
    classes: Sequence[Tail] = field(repr=False)
    gev: BlockFit | NoFit = field(default="given lines", repr=False)
    sign: int = 1
    low: Floats | None = None
    high: Floats | None = None
    if_exponential: Floats | None = None
    recorded: float | None = None

    @property
    def loose(self) -> bool:
        """Whether some class has so few trucks in its tail that the far bound says little."""
        far = self.high if self.sign > 0 else self.low
        return far is not None and bool(self.sign * far[-1] > WIDEST_USEFUL * self.sign * self.values[-1])


@dataclass(frozen=True, eq=False)
class Extremes:
    """The gross `weights` in N for `periods` in years, with bounds at this `confidence`.

    `outputs` holds each one's "max" and "min" by its name, but for a side that it never takes. `ranking` has the
    governing output first, and leaves out those that are zero under every truck. `intake` accounts for the records.

    Each of these has `values` in SI, one for each period, between the bounds `low` and `high`.
    """

    periods: Sequence[float]
    weights: ReturnValues
    confidence: float | None = None
    outputs: dict[str, dict[str, ReturnValues]] = field(default_factory=dict)
    ranking: tuple[Output, ...] = ()
    intake: Intake | None = field(default=None, repr=False)
    site: Site | None = field(default=None, repr=False)


def extrapolate_extremes(
    traffic: Traffic | Sequence[Tail],
    periods: Sequence[float] = (15, 50, 75),
    *,
    bridge: Bridge | None = None,
    outputs: Sequence[Output] = (),
    distribution: Method = "deck",
    tail: float = 0.02,
    block: float | None = None,
    confidence: float = 0.95,
    seed: int = DEFAULT_SEED,
    map: BatchMap = in_turn,
) -> Extremes:
    """The heaviest truck in each of the rising return `periods`, in years, and with a bridge its outputs' extremes.

    `traffic` may be given lines of gross weight, one `Tail` for each class. Otherwise Nowak's lines are fitted to the
    `tail` share of the largest values, and the GEV to blocks of `block` days: one by default, or less to make 30.
    """
    check_positive(periods=periods)
    if np.ndim(periods) != 1 or not len(periods) or (np.diff(periods) <= 0).any():
        raise InputError("the periods do not rise", "List each once, from the shortest to the longest", key="periods")
    if isinstance(traffic, Traffic):
        return RecordedTails(traffic, periods, bridge, outputs, distribution, tail, block, confidence, seed).solve(map)
    if not isinstance(traffic, Sequence):
        raise InputError("this is no traffic", "Give a Traffic object, or a list of Tail", key="traffic")
    check_list(Tail, traffic=traffic)
    if bridge is not None or outputs:
        raise InputError("given lines hold no trucks to send across", "Give a Traffic object", key="bridge")
    check_lines(traffic, periods)
    together, by_class = largest_together(traffic, periods), np.array([each.largest(periods) for each in traffic])
    return Extremes(periods, ReturnValues(together, together, by_class, traffic))


class RecordedTails:
    """The trucks of `extrapolate_extremes`, on a `site` if there is a bridge: checked, and not yet extrapolated."""

    def __init__(
        self,
        traffic: Traffic,
        periods: Sequence[float],
        bridge: Bridge | None,
        outputs: Sequence[Output],
        distribution: Method,
        tail: float,
        block: float | None,
        confidence: float,
        seed: int,
    ) -> None:
        check_positive(tail=tail, block=block)
        check_between(0, 1, "as a ratio", tail=tail)
        check_between(0.5, 0.99, "as a ratio", confidence=confidence)
        self.periods, self.tail, self.block, self.confidence, self.seed = periods, tail, block, confidence, seed
        self.site: Site | None = None
        if bridge is not None:
            self.site = prepare_site(bridge, outputs, traffic, distribution=distribution, seed=seed)
        elif outputs or traffic.impact is not None:
            raise InputError("this needs a bridge", "Give one", key="outputs" if outputs else "traffic.impact")
        with under_key("traffic"):
            self.intake = self.site.intake if self.site else take_in(traffic, seed)
        check_records(self.intake, 1 + 2 * len(outputs), periods)
        trucks = self.intake.census.trucks
        if block and self._block_count(trucks) < FEWEST_BLOCKS:
            problem = f"{trucks} trucks do not fill {FEWEST_BLOCKS} such blocks of {FEWEST_RECORDS} or more"
            raise InputError(problem, "Choose another length, or leave the key out", key="block")

    def solve(self, map: BatchMap = in_turn) -> Extremes:
        site = self.site
        chunks = (events.trucks for events in site.batches) if site else self.intake.sorter.chunks(ROWS)
        pairs = [(each.weight[is_truck(each)], each.category[is_truck(each)]) for each in chunks]
        weights = self._extrapolated(*(np.concatenate(column) for column in zip(*pairs, strict=True)), sign=1)
        effects = self._effects(site, map) if site else {}
        loaded = [output for output in (site.outputs if site else ()) if effects[output.name]]
        peaks = [max(each.sign * each.values[-1] for each in effects[output.name].values()) for output in loaded]
        ranking = tuple(loaded[index] for index in ranked(loaded, peaks))
        return Extremes(self.periods, weights, self.confidence, effects, ranking, self.intake, site)

    def largest_at(self, outputs: Sequence[Output], map: BatchMap = in_turn) -> list[float]:
        """At each of other outputs, the size of the larger extreme in the longest period. One is held at a time."""
        assert self.site
        found = (self._effects(site_at(self.site, [output]), map)[output.name] for output in outputs)
        return [max((each.sign * each.values[-1] for each in sides.values()), default=0.0) for sides in found]

    def _effects(self, site: Site, map: BatchMap) -> dict[str, dict[str, ReturnValues]]:
        highs, lows, categories = event_peaks(site, map)
        effects = {}
        for output, high, low in zip(site.outputs, highs, lows, strict=True):
            # An effect of one sign alone, such as sagging in a simple span, has nothing on its other side.
            floor = 1e-3 * max(high.max(), -low.min())
            effects[output.name] = {
                side: self._extrapolated(sizes, categories, sign=sign)
                for side, sign, sizes in (("max", 1, high), ("min", -1, -low))
                if sizes.max() > floor
            }
        return effects

    def _extrapolated(self, sizes: Floats, categories: Ints, *, sign: int) -> ReturnValues:
        classes = tails_by_class(sizes, categories, self.intake, self.tail)
        counts = [each.count(self.periods) for each in classes]
        found = extrapolate_records(classes, self.periods, self.seed, self.confidence)
        exponential = [
            largest_if_exponential(each.records, self.tail, count)
            for each, count in zip(classes, counts, strict=True)
            if each.records is not None
        ]
        return ReturnValues(
            sign * found.values,
            sign * largest_together(classes, self.periods),
            sign * found.by_class,
            classes,
            self._fit_blocks(sizes, np.sum(counts, axis=0), found, sign),
            sign,
            *_signed_bounds(sign, found.low, found.high),
            if_exponential=sign * np.max(exponential, axis=0),
            recorded=float(sign * sizes.max()),
        )

    def _block_count(self, values: int) -> int:
        """How many blocks the record fills; none if they would be too small."""
        days = DAYS_A_YEAR / self.intake.per_year
        if self.block:
            count = int(days / self.block + 1e-9)
            return count if count * FEWEST_RECORDS <= values else 0
        return min(max(int(days + 1e-9), _USUAL_BLOCKS), values // FEWEST_RECORDS)

    def _fit_blocks(self, sizes: Floats, in_periods: Floats, by_class: Extrapolation, sign: int) -> BlockFit | NoFit:
        """Blocks hold equal numbers of trucks, so that weekends and gaps in the record leave no block half empty."""
        count = self._block_count(sizes.size)
        if count < FEWEST_BLOCKS:
            return "few trucks"
        maxima = np.maximum.reduceat(sizes, np.arange(count) * sizes.size // count)
        if np.isclose(np.median(maxima), [maxima.min(), maxima.max()], rtol=1e-9, atol=0).any():
            return "equal maxima"
        counts = in_periods * count / sizes.size
        if counts.min() < 1:
            return "short period"
        levels = return_levels(maxima, counts, self.confidence, self.seed)
        # The GEV's own bounds hold only while one class governs, so they are widened to those of the classes.
        low, high = _signed_bounds(sign, np.minimum(levels.low, by_class.low), np.maximum(levels.high, by_class.high))
        days = DAYS_A_YEAR / self.intake.per_year / count
        return BlockFit(sign * levels.values, low, high, levels.distribution, maxima, days, counts)


def _signed_bounds(sign: int, low: Floats, high: Floats) -> tuple[Floats, Floats]:
    """From the bounds of a magnitude to those of the value."""
    return (low, high) if sign > 0 else (-high, -low)
