"""What the traffic does at each output."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from vbi.arrays import Floats
from vbi.batches import BatchMap
from vbi.fatigue.detail import Detail
from vbi.growth import years_of_traffic, years_to_pass
from vbi.io.wim.writing import timestamps
from vbi.structure.bridge import Output
from vbi.studies.common.aashto_fatigue import AashtoChecks, aashto_checks
from vbi.studies.common.traffic import Site, load_effects
from vbi.studies.traffic.plan import Plan
from vbi.traffic.design_effects import DesignEffect
from vbi.traffic.events import Events
from vbi.traffic.records import DAY, Trucks, lane_name
from vbi.traffic.tallies import BlockPeaks, CycleTotals, Largest

SIGNS = {"max": 1.0, "min": -1.0}
NEGLIGIBLE = 1e-9  # of the peak of the other sign


@dataclass(frozen=True)
class Extreme:
    """The vehicles on the bridge at an event's peak, the one that gives most of it first."""

    value: float
    time: float
    trucks: Trucks
    axle_x: Floats  # (vehicles, width)


@dataclass(frozen=True)
class Finding:
    output: Output
    detail: Detail | None
    extremes: dict[str, list[Extreme]]  # by the keys of SIGNS
    blocks: BlockPeaks
    cycles: CycleTotals
    design: DesignEffect | None
    aashto: AashtoChecks | None

    def peak(self, side: str) -> float:
        return self.extremes[side][0].value if self.extremes[side] else 0.0

    @property
    def side(self) -> str:
        """The side of the larger effect."""
        return "max" if self.peak("max") >= -self.peak("min") else "min"


def find_all(plan: Plan, run: BatchMap) -> list[Finding]:
    site, outputs = plan.site, range(len(plan.site.outputs))
    details = [plan.detail_at(output) for output in outputs]
    largest = [{side: Largest(plan.case.extremes) for side in SIGNS} for _ in outputs]
    blocks = [BlockPeaks(plan.case.block * DAY) for _ in outputs]
    totals = [
        CycleTotals(curve, d.threshold if d else None, site.census.trucks > 0)
        for curve, d in zip(plan.damage.curves, details, strict=True)
    ]
    for effects in load_effects(site, run):
        events = effects.events
        time = events.trucks.time[events.first[:-1]]
        for output, (high, low) in enumerate(zip(effects.high, effects.low, strict=True)):
            largest[output]["max"].add(high, events)
            largest[output]["min"].add(-low, events)
            blocks[output].add(time, high, low)
            totals[output].add(effects.cycles[output])
    for each in blocks:
        each.keep_whole(site.intake.period)
    return [
        Finding(
            site.outputs[output],
            details[output],
            {
                side: [_extreme(site, output, event, sign) for _, event in largest[output][side].events]
                for side, sign in SIGNS.items()
            },
            blocks[output],
            totals[output],
            plan.designs[output],
            _aashto(plan, output),
        )
        for output in outputs
    ]


def _aashto(plan: Plan, output: int) -> AashtoChecks | None:
    site, detail = plan.site, plan.detail_at(output)
    if not (detail and site.adtt and site.census.trucks):
        return None
    in_lane = max(site.census.lane_trucks.values()) * site.per_year
    return aashto_checks(
        site.surfaces[output], detail, in_lane * years_of_traffic(plan.case.target.life or 75.0, site.growth)
    )


def _extreme(site: Site, output: int, event: Events, sign: float) -> Extreme:
    values, times, leaders, _ = site.lines.history(event, output)
    peak, trucks = int(np.argmax(sign * values)), event.trucks
    axle_x = site.lines.fronts(event, times[peak])[:, None] - event.heading[:, None] * trucks.offsets
    first, last = site.lines.entries.min(), site.lines.entries.max()
    present = np.flatnonzero((axle_x.max(axis=1) >= first) & (axle_x.min(axis=1) <= last))
    rows = np.array([leaders[peak], *present[present != leaders[peak]]])
    # A vehicle alone crosses outside the record's time, and keeps its timestamp.
    elapsed = 0.0 if event.arrangement == "alone" else times[peak]
    return Extreme(float(values[peak]), trucks.time[0] + elapsed, trucks.take(rows), axle_x[rows])


def output_summary(site: Site, finding: Finding, dynamic: dict[str, Any]) -> dict[str, Any]:
    """`dynamic` holds the keys from sprung vehicles, whose peaks and damage then take the static ones' place."""
    peaks = {side: finding.peak(side) for side in SIGNS}
    summary: dict[str, Any] = {"effect": finding.output.effect, **peaks}
    if dynamic:
        summary |= dynamic | {f"static_{side}": peak for side, peak in peaks.items()}
        if site.census.trucks < site.census.vehicles:
            # Cars are not sprung, so what they add to the static peak comes on top of the trucks' dynamic one.
            summary |= {side: dynamic[side] + peak - dynamic[f"static_{side}"] for side, peak in peaks.items()}
    _, high, low = finding.blocks.arrays()
    summary |= {
        "extremes": {side: [_extreme_summary(site, each) for each in finding.extremes[side]] for side in SIGNS},
        "blocks": {"count": len(high), "max": _moments(high), "min": _moments(low)},
        **_fatigue_summary(site, finding, dynamic),
    }
    if finding.aashto:
        summary["aashto"] = finding.aashto.summary()
    if finding.design:
        design = {"max": finding.design.max, "min": finding.design.min}
        summary["design"] = design
        scale = max(design["max"], -design["min"])
        biases = {
            side: summary[side] / value if abs(value) > NEGLIGIBLE * scale else None for side, value in design.items()
        }
        summary |= {"bias": biases[finding.side], "bias_by_side": biases}
    return summary


def _fatigue_summary(site: Site, finding: Finding, dynamic: dict[str, Any]) -> dict[str, Any]:
    cycles, detail = finding.cycles, finding.detail
    per_year = None if site.adtt is None else site.per_year
    summary: dict[str, Any] = {
        "cycles": {
            "count": cycles.count,
            "count_above_cutoff": cycles.damaging,
            "count_above_threshold": cycles.exceeding if cycles.threshold else None,
            "per_year": per_year and cycles.count * per_year,
            "max_range": cycles.max_range,
            "equivalent_range": cycles.equivalent_range(cycles.damaging),
            "range_per_truck": cycles.equivalent_range(site.census.trucks),
            "damage_measure": cycles.damage if detail and detail.one_slope else None,
            "share_above_threshold": cycles.exceeding / cycles.damaging
            if cycles.threshold and cycles.damaging
            else None,
        }
    }
    shares = {
        "by_class": _shares(cycles.by_class, site.class_name),
        "by_lane": _shares(cycles.by_lane, lane_name),
    }
    summary |= {f"damage_share_{key}": parts for key, parts in shares.items()}
    if not (detail and detail.to_miner and per_year):
        return summary | {"damage_per_year": None, "life_years": None}
    yearly = cycles.damage * detail.to_miner * per_year
    if dynamic:
        summary["static_damage_per_year"] = yearly
        # Where every static range is below the cut-off there is no ratio, and the dynamic ones may yet do damage.
        ratio = dynamic["damage_ratio"]
        yearly = dynamic["damage_sum"] * detail.to_miner * per_year if ratio is None else yearly * ratio
    summary |= {
        f"damage_per_year_{key}": {k: yearly * share for k, share in parts.items()} for key, parts in shares.items()
    }
    life = years_to_pass(1 / yearly, site.growth) if yearly else np.inf
    return summary | {"damage_per_year": yearly, "life_years": life if life < np.inf else None}


def _shares(sums: Counter[int], name: Callable[[int], str]) -> dict[str, float]:
    total = sums.total()
    return {name(key): value / total for key, value in sums.most_common()} if total else {}


def _moments(values: Floats) -> dict[str, float | None]:
    return {"mean": values.mean() if len(values) else None, "std": values.std(ddof=1) if len(values) > 1 else None}


def _extreme_summary(site: Site, extreme: Extreme) -> dict[str, Any]:
    trucks = extreme.trucks
    return {
        "value": extreme.value,
        "time": timestamps(np.array([extreme.time]))[0] or None,
        "vehicles": [
            {
                "record": trucks.number[row] + 1,
                "source": site.intake.origin(trucks, row),
                "class": site.class_name(trucks.category[row]),
                "lane": lane_name(trucks.lane_key[row]),
                "speed": None if np.isnan(trucks.speed[row]) else trucks.speed[row],
                "weight": trucks.weight[row],
                "loads": trucks.loads[row, :axles],
                "axle_x": extreme.axle_x[row, :axles],
            }
            for row, axles in enumerate(trucks.axles)
        ],
    }
