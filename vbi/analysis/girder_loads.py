"""The live load on a concrete girder: its largest moment in a period, or a year's cycles of each effect."""

from collections.abc import Iterable, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from functools import cached_property

import numpy as np

from vbi.analysis.concrete_girders import EFFECTS, Member, check_effect
from vbi.analysis.sites import Site, event_peaks, load_effects, prepare_site
from vbi.arrays import DEFAULT_SEED, Floats
from vbi.batches import BatchMap
from vbi.checks import check_between, check_kind, check_list
from vbi.codes.nbr_7188 import vertical_impact_coefficient
from vbi.concrete import limits
from vbi.errors import InputError
from vbi.growth import DAYS_A_YEAR
from vbi.structure.beam import Beam
from vbi.structure.bridge import Bridge, Output
from vbi.traffic import Traffic
from vbi.traffic.dead_load import dead_stages
from vbi.traffic.extrapolation import FEWEST_RECORDS
from vbi.traffic.surfaces import InfluenceSurface, Method
from vbi.traffic.tails import check_records, extrapolate_records, largest_together, tails_by_class

Ends = float | tuple[float, float]
"""The two ends of a live effect. A single value has zero as its other end."""

_LONGEST_SPAN = 200.0  # that NBR 7188's dynamic factor covers
# Bins widen in proportion to the effect: by this share of it for a moment or a shear, and for a torsion.
_FINE, _COARSE = 0.03, 0.15
_AXLE = 200e3  # Below the effect of one such axle the bins stop narrowing.


@dataclass(frozen=True, eq=False)
class GirderTraffic:
    """Traffic over a bridge, and where a girder's section lies on it: one of `outputs` for each effect.

    Traffic with no dynamic factor takes NBR 7188's, which is then `assumed_impact`. `distribution` says how a deck
    shares the load, `tail` is the share of the largest moments that are extrapolated, and `seed` generates the trucks.
    """

    traffic: Traffic
    bridge: Bridge
    outputs: Sequence[Output]
    _: KW_ONLY
    distribution: Method = "deck"
    tail: float = 0.02
    seed: int = DEFAULT_SEED

    def __post_init__(self) -> None:
        check_kind(Traffic, traffic=self.traffic)
        check_kind(Bridge, bridge=self.bridge)
        check_list(Output, outputs=self.outputs)
        check_between(1e-30, 1, "as a ratio: 2% is 0.02", tail=self.tail)

    @property
    def assumed_impact(self) -> float | None:
        if self.traffic.impact is not None or self.traffic.includes_impact:
            return None
        return vertical_impact_coefficient(min(sum(self.bridge.spans) / len(self.bridge.spans), _LONGEST_SPAN))

    @cached_property
    def site(self) -> Site:
        traffic = replace(self.traffic, impact=self.assumed_impact) if self.assumed_impact else self.traffic
        return prepare_site(self.bridge, self.outputs, traffic, distribution=self.distribution, seed=self.seed)

    @property
    def permanent(self) -> dict[str, dict[str, float]]:
        """The bridge's own weight here, as a `Member` takes it, without any secondary moment of prestress."""
        return own_weight(self.site.surfaces)


def own_weight(surfaces: Iterable[InfluenceSurface]) -> dict[str, dict[str, float]]:
    """By effect and stage. A beam whose mass is not split has only a total."""
    found = {}
    for surface in surfaces:
        stages = dead_stages(surface)
        whole = isinstance(surface.bridge, Beam) and stages and not stages["slab"]
        found[surface.output.effect] = {"total": sum(stages.values())} if whole else stages
    return {effect: stages for effect, stages in found.items() if stages}


def check_outputs(outputs: Sequence[Output], effects: Sequence[str]) -> None:
    if not outputs:
        remedy = (
            'Say where the section lies, as in outputs = [{ name = "M", effect = "moment", x = "10 m", girder = 1 }]'
        )
        raise InputError("this key is missing", remedy, key="outputs")
    for index, output in enumerate(outputs):
        if output.effect not in effects or any(output.effect == other.effect for other in outputs[:index]):
            problem = f"this study takes one output of each of: {', '.join(effects)}"
            raise InputError(problem, "Use scenarios for several sections", key=f"outputs[{index}].effect")


def _ends(effect: Ends, key: str) -> tuple[float, float]:
    ends = tuple(effect) if isinstance(effect, tuple | list | np.ndarray) else (effect, 0.0)
    if len(ends) != 2 or None in ends:
        raise InputError("this is no range", "Give one value, or the least and the greatest", key=key)
    for end in ends:
        limits.EFFECT.check(or_zero=False, **{key: end})
    return float(min(ends)), float(max(ends))


@dataclass(frozen=True)
class LiveMoment:
    """The least and the greatest live moment, in N·m.

    If it comes from `traffic`, the period has so many `crossings`, and its records reach `recorded`.
    """

    low: float
    high: float
    traffic: GirderTraffic | None = None
    crossings: int | None = None
    recorded: float | None = None

    @property
    def range(self) -> float:
        return self.high - self.low

    def bending(self, member: Member) -> float:
        """The end that bends the section the way that is assessed."""
        return self.low if member.hogging else self.high

    def reverses(self, member: Member, factor: float = 1.0) -> bool:
        """Whether, times this factor, it overcomes the permanent moment and bends the section the other way."""
        return bool(member.sign * (member.dead("moment") + factor * self.bending(member.turned())) < 0)


def live_moment(member: Member, moment: Ends, key: str) -> LiveMoment:
    """Refuses a moment that never bends the section the way that is assessed."""
    live = LiveMoment(*_ends(moment, key))
    if member.sign * live.bending(member) <= 0:
        remedy = "Sagging is positive. Check the signs of the live and the permanent moment, or set `bending`"
        raise InputError(f"the section is assessed in {member.sense}, and this load causes none", remedy, key=key)
    return live


def check_lifetime(member: Member, load: Ends | GirderTraffic, life: float, key: str) -> None:
    """What `lifetime_moment` would refuse, without its long work."""
    check_kind(Member, member=member)
    check_between(1, 1000, "years", life=life)
    member.require("moment")
    if not isinstance(load, GirderTraffic):
        live_moment(member, load, key)
        check_effect("moment", **{key: load})
        return
    check_outputs(load.outputs, ["moment"])
    if (trucks := load.site.census.trucks) < FEWEST_RECORDS:
        remedy = f"Give {FEWEST_RECORDS} at the very least, or type traffic_moment"
        raise InputError(f"{trucks} crossings are too few to extrapolate", remedy, key="traffic")
    check_records(load.site.intake, 2, [life])


def lifetime_moment(member: Member, load: Ends | GirderTraffic, life: float, map: BatchMap) -> LiveMoment:
    """The traffic's extremes over the period, as in `extreme-traffic`: never below Nowak's lines or the records."""
    if not isinstance(load, GirderTraffic):
        return live_moment(member, load, "traffic_moment")
    highs, lows, categories = event_peaks(load.site, map)
    peaks = -lows[0], highs[0]
    tails = [tails_by_class(side, categories, load.site.intake, load.tail) for side in peaks]
    low, high = (
        float(
            max(extrapolate_records(classes, [life], load.seed).values[0], largest_together(classes, [life])[0], seen)
        )
        if (seen := side.max()) > 0
        else 0.0
        for classes, side in zip(tails, peaks, strict=True)
    )
    side = int(not member.hogging)
    crossings, recorded = round(sum(float(tail.count(life)) for tail in tails[side])), member.sign * peaks[side].max()
    return replace(live_moment(member, (-low, high), "traffic"), traffic=load, crossings=crossings, recorded=recorded)


@dataclass(frozen=True)
class Passage:
    """One kind of crossing, so many times a day, which makes one cycle of each effect, with its impact.

    The `moment` and the `torsion` are in N·m and the `shear` in N. Each runs from zero to a value, or between two.
    """

    per_day: float
    _: KW_ONLY
    moment: Ends | None = None
    shear: Ends | None = None
    torsion: Ends | None = None

    def __post_init__(self) -> None:
        check_between(1e-30, 1e7, "a day", per_day=self.per_day)
        for effect in EFFECTS:
            if getattr(self, effect) is not None:
                vars(self)[effect] = _ends(getattr(self, effect), effect)


@dataclass(frozen=True)
class Spectrum:
    """Cycles by their ends: rows of low and high, then those of a second effect. `reach` bounds the first."""

    ends: Floats
    count: Floats
    reach: tuple[float, float]


@dataclass(frozen=True)
class Spectra:
    """`twisting` holds each crossing's largest cycle of shear with that crossing's largest cycle of torsion."""

    moment: Spectrum | None = None
    shear: Spectrum | None = None
    twisting: Spectrum | None = None

    def by_effect(self) -> dict[str, Spectrum]:
        return {effect: each for effect, each in (("moment", self.moment), ("shear", self.shear)) if each}


class _Bins:
    """Gathers cycles batch by batch. Each bin keeps its count and the mean of its cycles' ends."""

    def __init__(self, scales: list[float]) -> None:
        self._scales = np.repeat(scales, 2)[:, None]
        self._steps = np.repeat([_FINE, _COARSE][: len(scales)], 2)[:, None]
        self._keys, self._sums = np.empty(0, np.int64), np.empty((len(self._scales) + 1, 0))
        self._reach = (0.0, 0.0)

    def add(self, *rows: Floats) -> None:
        ends = np.array(rows)
        self._reach = float(ends[0].min(initial=self._reach[0])), float(ends[1].max(initial=self._reach[1]))
        places = np.rint(np.arcsinh(ends / self._scales) / self._steps).astype(np.int64)
        keys = (1 << 15) ** np.arange(len(ends)) @ places
        self._keys, where = np.unique(np.r_[self._keys, keys], return_inverse=True)
        sums = np.hstack([self._sums, np.vstack([ends, np.ones(len(keys))])])
        self._sums = np.array([np.bincount(where, row) for row in sums])

    def spectrum(self, per_year: float) -> Spectrum:
        return Spectrum(self._sums[:-1] / self._sums[-1], self._sums[-1] * per_year, self._reach)


def yearly_spectra(passages: Sequence[Passage] | GirderTraffic, map: BatchMap) -> Spectra:
    """The traffic's cycles are merged with their near neighbors, so that many girders can be run through them."""
    if isinstance(passages, GirderTraffic):
        return _from_traffic(passages.site, map)
    twisting = _typed(passages, "shear", "torsion") if any(passage.torsion for passage in passages) else None
    return Spectra(_typed(passages, "moment"), _typed(passages, "shear"), twisting)


def _typed(passages: Sequence[Passage], *effects: str) -> Spectrum | None:
    if not any(getattr(passage, effects[0]) for passage in passages):
        return None
    ends = np.array([[end for e in effects for end in getattr(passage, e) or (0.0, 0.0)] for passage in passages]).T
    count = DAYS_A_YEAR * np.array([passage.per_day for passage in passages])
    return Spectrum(ends, count, (min(ends[0].min(), 0.0), max(ends[1].max(), 0.0)))


def _from_traffic(site: Site, map: BatchMap) -> Spectra:
    row = {output.effect: index for index, output in enumerate(site.outputs)}
    scale = {effect: _one_axle(site, index) for effect, index in row.items()}
    bins: dict[str, _Bins] = {effect: _Bins([scale[effect]]) for effect in row if effect != "torsion"}
    twisting = _Bins([scale["shear"], scale["torsion"]]) if "torsion" in row else None
    for effects in load_effects(site, map):
        for effect, index in row.items():
            if effect in bins:
                bins[effect].add(effects.cycles[index].low, effects.cycles[index].high)
        if twisting:
            twisting.add(*(peaks[row[e]] for e in ("shear", "torsion") for peaks in (effects.low, effects.high)))
    spectra = {effect: gathered.spectrum(site.per_year) for effect, gathered in bins.items()}
    return Spectra(**spectra, twisting=twisting.spectrum(site.per_year) if twisting else None)


def _one_axle(site: Site, output: int) -> float:
    lines = [site.surfaces[output].axle_line(y, site.traffic.track) for y in site.lane_y.values()]
    peak = max(np.abs(line(np.linspace(line.breaks[0], line.breaks[-1], 500))).max() for line in lines)
    return max(_AXLE * float(peak), 1.0)
