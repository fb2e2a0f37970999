"""The damage of a passage, from one truck that crosses each class at several speeds on many profiles."""

from collections.abc import Sequence

import numpy as np

from vbi.arrays import Floats, Ints
from vbi.descriptions.bridge import SHOWN_UNITS, write_mesh
from vbi.descriptions.road import set_aside_second_track, unmet_bumps
from vbi.descriptions.vehicle import on_springs, vehicle_assumptions, vehicle_facts, vehicle_summary
from vbi.dynamics.ensemble import plan_ensemble, run_ensemble, sample_crossing
from vbi.dynamics.passages import Passages
from vbi.errors import InputError, under_key
from vbi.execution.context import Context
from vbi.reliability.distributions import Lognormal, Normal
from vbi.reliability.goodness import Verdict, chi_square
from vbi.renewal.service import CLASSES, DAYS_PER_YEAR
from vbi.results.charts import Axis, Chart, Line, Mark, Rule
from vbi.results.display import q
from vbi.results.result import Array, Block, Column, Fact, Section, Table
from vbi.road.spectrum import DENG_CLASSES
from vbi.structure.bridge import Bridge, Output
from vbi.studies.maintenance.case import Case
from vbi.studies.maintenance.estimates import Estimate, from_one_truck
from vbi.studies.maintenance.evidence import (
    Cycling,
    Part,
    class_roads,
    damage_axis,
    damage_tables,
    damage_unit,
    given_esals,
    on_log_axis,
)
from vbi.studies.maintenance.precision import Progress, first_profiles
from vbi.studies.maintenance.question import Question
from vbi.studies.maintenance.simulation import shared_part
from vbi.studies.maintenance.watches import DAMAGE, Reducer, Watch, watch_outputs

USUAL_PROFILES = 20
_FEWEST_TO_TEST, _MOST_TO_TEST = 50, 5000
_SHOWN_CLASS = DENG_CLASSES.index("average")


class OneTruck:
    lane_share = 1.0

    def __init__(self, case: Case, bridge: Bridge, outputs: tuple[Output, ...]) -> None:
        assert case.vehicle and case.ensemble
        self.bridge, self.table = bridge, case.ensemble
        with under_key("vehicle"):
            self.vehicle = on_springs(case.vehicle.build())
        set_aside_second_track(case.road, [self.vehicle])
        self.trucks_per_year, self.esals_per_year = DAYS_PER_YEAR * case.traffic.in_lane, given_esals(case)
        table, roads = self.table, class_roads(case)
        profiles = first_profiles(table) if table.precision else table.profiles or USUAL_PROFILES
        if profiles * len(table.speeds) < 2:
            raise InputError("one crossing has no scatter", "Give more profiles", key="ensemble.profiles")
        common = table.speeds, profiles, table.y, table.approach, case.solver.build(), case.seed
        self.plans = [plan_ensemble(bridge, self.vehicle, outputs, each, *common) for each in roads if each]
        self.static = self.plans[0].static
        self.watches = watch_outputs(case, [max(passage.max, passage.min, key=abs) for passage in self.static])

    def facts(self) -> list[Fact]:
        label = "Crossings, to begin with" if self.table.precision else "Crossings"
        return [*vehicle_facts(self.vehicle), Fact(label, sum(plan.crossings for plan in self.plans))]

    def gather(self, question: Question, context: Context) -> "Crossings":
        write_mesh(context, self.plans[0].modes)
        crossings = Crossings(self)
        wanted: Ints | None = np.full(CLASSES, self.plans[0].profiles)
        while wanted is not None:
            crossings.extend(wanted, context)
            if not self.table.precision:
                break
            crossings.progress = Progress(self.table, question, self.watches, crossings.estimates, crossings.today)
            wanted = crossings.progress.next_profiles(crossings.profiles, len(self.plans))
        return crossings


class Crossings:
    """Everything simulated so far: for each plan, the passages on each class."""

    def __init__(self, source: OneTruck) -> None:
        self.source, self.plan, self.watches = source, source.plans[0], source.watches
        self.found: list[list[Passages]] = []
        self.profiles = np.zeros(CLASSES, dtype=np.int64)
        self.progress: Progress | None = None
        self.estimates: Sequence[Estimate] = ()
        self.today: Sequence[Estimate] = ()

    def extend(self, profiles: Ints, context: Context) -> None:
        """Simulate until each class has this many profiles."""
        more, total = list(map(range, self.profiles, profiles)), int(profiles.sum()) * len(self.plan.speeds)
        label = f"Crossings, up to {total:,}" if self.found else "Crossings"
        runs = [
            run_ensemble(plan, Reducer(self.watches), context.map, more, label + suffix)
            for plan, suffix in zip(self.source.plans, ("", " before the renewal"), strict=False)
        ]
        if self.found:
            runs = [
                [Passages.join(pair) for pair in zip(*each, strict=True)] for each in zip(self.found, runs, strict=True)
            ]
        self.found, self.profiles = runs, profiles
        self.estimates, self.today = [*([_estimate(watch, run) for watch in self.watches] for run in runs), []][:2]

    def part(self, governing: int) -> Part:
        source, plan, table = self.source, self.plan, self.source.table
        cycling = [self._cycling(watch) for watch in self.watches]
        fits = [[_fits(watch.sums(road.sums)[..., DAMAGE]) for road in self.found[0]] for watch in self.watches]
        lifted, watch = np.array([road.lifted.mean() for road in self.found[0]]), self.watches[governing]
        blocks: list[Block] = [self._history(watch), *self._by_speed_chart(watch, cycling[governing])]
        blocks += [
            *damage_tables(watch, self.estimates[governing], cycling[governing], lifted),
            *_fit_table(fits[governing]),
        ]
        profiles = ", ".join(map(str, self.profiles if np.ptp(self.profiles) else self.profiles[:1]))
        own = Part(
            summary={
                "crossings": len(source.plans) * int(self.profiles.sum()) * len(plan.speeds),
                "ensemble": {"speeds": plan.speeds, "profiles": self.profiles},
                "vehicle": vehicle_summary(source.vehicle),
                **({"precision": self.progress.summary()} if self.progress else {}),
            },
            details=[
                {"mean_by_speed": self._by_speed(each), "chi_square": _fit_summary(tested)}
                for each, tested in zip(self.watches, fits, strict=True)
            ],
            sections=[Section("The damage of a passage", blocks)],
            assumptions=[
                *vehicle_assumptions(source.vehicle),
                Fact("Speeds, equally likely", ", ".join(q(speed, "km/h") for speed in plan.speeds)),
                Fact("Profiles at each speed and class", profiles),
                Fact("Vehicle's center line, y", table.y, "m"),
            ],
            warnings=[
                *source.vehicle.warnings,
                *unmet_bumps(source.plans[-1].roads[0], plan.events),
                *(self.progress.warnings() if self.progress else ()),
            ],
            arrays=self._arrays(),
        )
        return shared_part(own, source.bridge, source.plans, [table.y + source.vehicle.wheel_y], cycling, lifted)

    def _cycling(self, watch: Watch) -> Cycling:
        sums = [watch.sums(road.sums).reshape(road.lifted.size, -1) for road in self.found[0]]
        cycles = self.source.static[watch.output].cycles
        static = watch.ranges(cycles.low, cycles.high)
        at_rest = float(watch.detail.counting_curve.damage(static).sum()), float(static.max(initial=0.0))
        return Cycling.of(
            watch, sums, [watch.largest(road.min, road.max).ravel() for road in self.found[0]], None, at_rest
        )

    def _by_speed(self, watch: Watch) -> Floats:
        return np.array([watch.sums(road.sums)[..., DAMAGE].mean(axis=0) for road in self.found[0]])

    def _by_speed_chart(self, watch: Watch, cycling: Cycling) -> list[Chart]:
        order, means = np.argsort(self.plan.speeds), self._by_speed(watch)
        marks: list[Mark] = [
            Line(np.array(self.plan.speeds)[order], on_log_axis(means[rank, order]), name, "marked", rank)
            for rank, name in reversed(list(enumerate(DENG_CLASSES)))
        ]
        marks += [Rule("y", cycling.static_damage, "static")] if cycling.static_damage else []
        axes = Axis("Speed", "km/h"), damage_axis(watch)
        return [Chart("Damage by speed and road class", *axes, marks, f"The mean at {watch.name}.")] * bool(means.any())

    def _history(self, watch: Watch) -> Chart:
        """The crossing whose damage is nearest the mean, at the middle speed."""
        speed = int(np.argsort(self.plan.speeds)[len(self.plan.speeds) // 2])
        damage = watch.sums(self.found[0][_SHOWN_CLASS].sums)[:, speed, DAMAGE]
        crossing = sample_crossing(self.plan, _SHOWN_CLASS, speed, int(np.argmin(np.abs(damage - damage.mean()))))
        output, static = self.plan.outputs[watch.output], crossing.static[watch.output]
        entry = max(int(np.argmax(static != 0)) - 1, 0)
        time = crossing.time[entry:] - crossing.time[entry]
        marks = [
            Line(time, crossing.dynamic[watch.output, entry:], "Dynamic", "thin", 0),
            Line(time, static[entry:], "Static", color="black"),
        ]
        caption = f"At {output.name}: a typical crossing at {q(self.plan.speeds[speed], 'km/h')} on an average road."
        axis = Axis(output.effect.capitalize(), SHOWN_UNITS[output.effect])
        return Chart("One passage", Axis("Time from entering the bridge", "s"), axis, marks, caption)

    def _arrays(self) -> dict[str, Array]:
        arrays = {"speeds": Array(self.plan.speeds, "m/s")}
        for watch in self.watches:
            for name, road in zip(DENG_CLASSES, self.found[0], strict=True):
                path = f"outputs/{watch.name}/{name.replace(' ', '_')}"
                arrays[f"{path}/damage"] = Array(watch.sums(road.sums)[..., DAMAGE], damage_unit(watch) or "1")
                arrays[f"{path}/largest_range"] = Array(watch.largest(road.min, road.max), "Pa")
        return arrays


def _estimate(watch: Watch, roads: Sequence[Passages]) -> Estimate:
    sums = [watch.sums(road.sums) for road in roads]
    exponent = watch.exponent(np.array([each.mean(axis=(0, 1)) for each in sums]))
    return from_one_truck([each[..., DAMAGE] for each in sums], exponent)


def _fits(damage: Floats) -> dict[str, Verdict]:
    """Both distributions by their moments, as the reliability uses them, under the paper's test and threshold."""
    values = damage.ravel()[:_MOST_TO_TEST]
    if len(values) < _FEWEST_TO_TEST or not values.std() > 0:
        return {}
    moments = values.mean(), values.std(ddof=1)
    return {
        family.name: chi_square(values, family.from_moments(*moments), freedom=10) for family in (Lognormal, Normal)
    }


def _fit_summary(fits: Sequence[dict[str, Verdict]]) -> dict[str, list[float | None]]:
    return {name: [each[name].statistic if each else None for each in fits] for name in ("lognormal", "normal")}


def _fit_table(fits: Sequence[dict[str, Verdict]]) -> list[Table]:
    rows = [
        [name, *(cell for verdict in each.values() for cell in (verdict.statistic, verdict.passed))]
        for name, each in zip(DENG_CLASSES, fits, strict=True)
        if each
    ]
    columns = [Column("Class"), Column("Lognormal χ²", digits=3), Column("Lognormal passes")]
    columns += [Column("Normal χ²", digits=3), Column("Normal passes")]
    caption = (
        f"Ten equally likely bins, on the first {_MOST_TO_TEST:,} crossings at most, against the paper's threshold of "
        "23.21. β always takes the lognormal, with the sample's mean and CoV. Large samples fail any fit."
    )
    return [Table("Chi-square test of the damage's distribution", columns, rows, caption)] if rows else []
