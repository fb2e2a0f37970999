"""The damage of a passage, from the site's recorded or generated trucks, each as a sprung vehicle."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np

from vbi.descriptions.bridge import write_mesh
from vbi.errors import InputError
from vbi.execution.context import Context
from vbi.renewal.service import CLASSES
from vbi.results.result import Array, Block, Column, Fact, Section, Table
from vbi.road.deterioration import equivalent_axles
from vbi.road.spectrum import DENG_CLASSES
from vbi.structure.bridge import Bridge, Output
from vbi.studies.common.fleet import FleetRun, prepare_fleet, solve_fleet
from vbi.studies.common.fleet_report import write_vehicles
from vbi.studies.common.traffic import Site, prepare_site, write_traffic
from vbi.studies.common.traffic_facts import traffic_assumptions, traffic_facts, traffic_summary, traffic_warnings
from vbi.studies.maintenance.case import Case
from vbi.studies.maintenance.estimates import MOST_GROUPS, Estimate, Events, from_a_fleet
from vbi.studies.maintenance.evidence import Cycling, Part, class_chart, class_roads, damage_tables, damage_unit
from vbi.studies.maintenance.question import Question
from vbi.studies.maintenance.simulation import shared_part
from vbi.studies.maintenance.watches import DAMAGE, Reducer, Watch, watch_outputs

USUAL_SAMPLE = 2000
_EVENTS_ON_A_PROFILE = 8
_METHOD = (
    "The same events cross each class, several of them on each profile. A class's mean is the exact static damage of "
    "all the traffic for each truck, times the sample's ratio of dynamic to static damage. Vehicles up to 3.5 t add "
    "their static damage, and count as no passage."
)


class SiteTrucks:
    def __init__(self, case: Case, bridge: Bridge, outputs: tuple[Output, ...]) -> None:
        self.site = site = prepare_site(case.traffic.model_copy(update={"dynamic": True}), bridge, outputs, case.seed)
        if not site.census.trucks:
            raise InputError("no vehicle weighs over 3.5 t, so there are no trucks", "Check the units", key="traffic")
        self.trucks_per_year = site.per_year * site.census.trucks
        self.lane_share = max(site.census.lane_trucks.values(), default=0) / site.census.trucks
        given = case.pavement.esals_per_year
        self.esals_per_year = _esals_per_year(site) if given is None else given
        renewed, today = class_roads(case)
        self.fleet = prepare_fleet(
            site, case.fleet, renewed + today, case.solver.build(), case.seed, USUAL_SAMPLE, _profiles
        )
        self.watches = watch_outputs(case, [max(each.max.max(), each.min.min(), key=abs) for each in self.fleet.static])

    def facts(self) -> list[Fact]:
        return [*traffic_facts(self.site), *self.fleet.facts()]

    def gather(self, question: Question, context: Context) -> "FleetCrossings":
        write_mesh(context, self.fleet.plans[0].modes)
        write_traffic(self.site, context)
        runs = solve_fleet(self.fleet, Reducer(self.watches), context.map)
        return FleetCrossings(self, runs, write_vehicles(self.fleet, runs[0], context))


def _profiles(events: int) -> int:
    return min(events, max(MOST_GROUPS, events // _EVENTS_ON_A_PROFILE))


def _esals_per_year(site: Site) -> float:
    """In the lane that wears fastest, since the whole pavement is renewed at once."""
    by_lane: Counter[int] = Counter()
    for events in site.batches:
        lanes, which = np.unique(events.trucks.lane_key, return_inverse=True)
        esals = np.bincount(which, equivalent_axles(events.trucks.loads).sum(axis=1))
        by_lane.update(dict(zip(lanes.tolist(), esals.tolist(), strict=True)))
    return site.per_year * max(by_lane.values())


class FleetCrossings:
    def __init__(self, source: SiteTrucks, runs: Sequence[FleetRun], written: dict[str, Any]) -> None:
        self.written = written
        self.source, self.site, self.fleet, self.runs = source, source.site, source.fleet, runs[:CLASSES]
        self.estimates: Sequence[Estimate] = [self._estimate(watch, self.runs) for watch in source.watches]
        self.today: Sequence[Estimate] = [
            self._estimate(watch, runs[CLASSES:]) for watch in source.watches if runs[CLASSES:]
        ]

    def _static_mean(self, watch: Watch) -> float:
        return float(watch.sums(self.runs[0].static_total)[DAMAGE]) / self.site.census.trucks

    def _estimate(self, watch: Watch, runs: Sequence[FleetRun]) -> Estimate:
        first, sums = runs[0], [watch.sums(run.sums) for run in runs]
        return from_a_fleet(
            [each[:, DAMAGE] for each in sums],
            watch.sums(first.static_sums)[:, DAMAGE],
            self._static_mean(watch),
            Events(first.trucks, first.weights, self.fleet.profile),
            watch.exponent(np.array([first.weights @ each for each in sums])),
        )

    def _cycling(self, watch: Watch) -> Cycling:
        first, ranges = self.runs[0], [watch.largest(run.min, run.max) for run in self.runs]
        static = self._static_mean(watch), float(watch.largest(first.static_min, first.static_max).max())
        return Cycling.of(watch, [watch.sums(run.sums) for run in self.runs], ranges, first.weights, static)

    def part(self, governing: int) -> Part:
        site, fleet, watches = self.site, self.fleet, self.source.watches
        cycling = [self._cycling(watch) for watch in watches]
        lifted = np.array([np.average(run.lifted, weights=run.weights) for run in self.runs])
        shown = watches[governing], self.estimates[governing]
        blocks: list[Block] = [class_chart(*shown, cycling[governing].static_damage)] * bool(shown[1].damage.mean.any())
        blocks += damage_tables(*shown, cycling[governing], lifted)
        if fleet.unsolved:
            columns = [Column("Record"), Column("Origin"), Column("Reason")]
            blocks.append(Table("Records that keep their static effect", columns, fleet.unsolved))
        arrays = {"events/weight": Array(self.runs[0].weights, "1")} | {
            f"outputs/{watch.name}/{name.replace(' ', '_')}/damage": Array(
                watch.sums(run.sums)[:, DAMAGE], damage_unit(watch) or "1"
            )
            for watch in watches
            for name, run in zip(DENG_CLASSES, self.runs, strict=True)
        }
        summary = {
            "crossings": fleet.crossings * len(fleet.roads),
            "traffic": traffic_summary(site),
            "fleet": {"events": len(fleet.events), "unsolved": len(fleet.unsolved), "written": self.written},
        }
        own = Part(
            summary,
            [{}] * len(watches),
            [Section("The damage of a passage", blocks)],
            [
                *traffic_assumptions(site),
                *fleet.assumptions(),
                Fact("Profiles on each class", int(fleet.profile.max()) + 1),
            ],
            [_METHOD],
            [*traffic_warnings(site), *fleet.warnings],
            arrays,
        )
        wheels = [y + site.track * np.array([-0.5, 0.5]) for y in sorted(set(site.lane_y.values()))]
        return shared_part(own, site.bridge, fleet.plans, wheels, cycling, lifted)
