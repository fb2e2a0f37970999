"""The damage of a passage from a table, in place of a simulation."""

from collections.abc import Sequence

import numpy as np

from vbi.arrays import Floats
from vbi.errors import InputError
from vbi.execution.context import Context
from vbi.fatigue.detail import Detail
from vbi.io.schema.fatigue import Fatigue, OwnCurve
from vbi.io.tables import open_table
from vbi.renewal.accrual import PassageDamage
from vbi.renewal.service import CLASSES, DAYS_PER_YEAR
from vbi.results.result import Column, Fact, Section, Table
from vbi.road.spectrum import DENG_CLASSES
from vbi.studies.maintenance.case import Case
from vbi.studies.maintenance.estimates import Estimate
from vbi.studies.maintenance.evidence import Part, class_chart, damage_unit, given_esals
from vbi.studies.maintenance.question import Question
from vbi.studies.maintenance.tables import LARGEST_COV, DamageTable
from vbi.studies.maintenance.watches import Watch, steel_detail

_SUMMED = "a table's damage is already summed"
_FALLS = "The damage falls as the road gets worse. The table runs from very good to very poor."
_SLOPE = (
    "A table does not tell where its cycles lie on the S-N curve, so its damage is taken to grow as the stress to the "
    "power {:.3g}, a cautious guess{}. Copy damage.exponent from the simulation's summary."
)
_CUTOFF = " that allows for fatigue.cutoff, which takes nothing off the table's damage"


class GivenDamage:
    """Both the source and its evidence, since there is nothing to solve."""

    today: Sequence[Estimate] = ()
    lane_share = 1.0

    def __init__(self, case: Case, table: DamageTable) -> None:
        detail = steel_detail(case.fatigue, "fatigue")
        self.watches: tuple[Watch, ...] = (Watch("the detail", detail),)
        self.trucks_per_year, self.esals_per_year = DAYS_PER_YEAR * case.traffic.in_lane, given_esals(case)
        self.origin = table.file.name if table.file else "the case"
        columns = _read(table, damage_unit(self.watches[0])) if table.file else {}
        self.warnings = [
            f"The column {key} of {self.origin} is not used: damage.{key} replaces it."
            for key in columns
            if getattr(table, key)
        ]
        columns |= {key: np.array(value) for key in ("mean", "cov", "profile_cov") if (value := getattr(table, key))}
        if "cov" not in columns:
            raise InputError("the table has no column cov", "Add one, or give damage.cov", file=table.file)
        averaged, known = case.assessment.scatter == "averaged", "profile_cov" in columns
        if averaged and not known:
            raise InputError(
                "the averaged scatter needs the part of each `cov` that is the profile's, since the rest averages out",
                "Copy damage.profile_cov from the simulation's summary. If all of it is the profile's, repeat `cov`",
                key="damage.profile_cov",
            )
        guessed = table.exponent is None and (averaged or case.assessment.roughness == "continuous")
        _set_aside_curve_keys(case.fatigue, detail, guessed)
        mean = columns["mean"]
        if mean.any() and detail.one_slope == (mean.max() < 1e-2):
            wanted = f"Σ n·Δσ^m in {damage_unit(self.watches[0])}" if detail.one_slope else "the Miner damage Σ n/N"
            problem = f"a damage of {mean.max():g} a passage is not plausible"
            raise InputError(problem, f"With this S-N curve, give {wanted}", key="damage.mean")
        exponent = table.exponent or self.watches[0].cautious_exponent(mean)
        damage = PassageDamage(mean, columns["cov"], columns.get("profile_cov", columns["cov"]), exponent)
        self.estimates: Sequence[Estimate] = [Estimate(damage, profile_unknown=not known)]
        self.warnings += [_FALLS] * bool(np.any(np.diff(mean) < 0))
        own_cutoff = bool(case.fatigue and "cutoff" in case.fatigue.model_fields_set)
        if guessed and (detail.cutoff or not detail.one_slope):
            self.warnings.append(_SLOPE.format(exponent, _CUTOFF * own_cutoff))

    def facts(self) -> list[Fact]:
        return [Fact("Damage per passage", f"from {self.origin}")]

    def gather(self, question: Question, context: Context) -> "GivenDamage":
        return self

    def part(self, governing: int) -> Part:
        (watch,), damage = self.watches, self.estimates[0].damage
        columns = [Column("Class"), Column("Mean", damage_unit(watch), 3), Column("CoV", digits=3)]
        table = Table("Damage per passage", columns, list(zip(DENG_CLASSES, damage.mean, damage.cov, strict=True)))
        charts = [class_chart(watch, self.estimates[0])] if damage.mean.any() else []
        sections = [Section("The damage of a passage", [*charts, table])]
        return Part({"crossings": 0}, [{}], sections, self.facts(), warnings=self.warnings)


def _set_aside_curve_keys(table: Fatigue | None, detail: Detail, guessed: bool) -> None:
    """A `guessed` exponent rests on the cut-off."""
    assert table
    idle = not (guessed and detail.cutoff)
    table.set_aside(*["cutoff"] * idle, "threshold", because=_SUMMED)
    if isinstance(table.curve, OwnCurve):
        table.curve.set_aside(*["cutoff_cycles"] * idle, *["cycles", "knees"] * (not detail.one_slope), because=_SUMMED)
    if not detail.one_slope:
        table.set_aside("strength_factor", "diameter", because=_SUMMED)


def _read(options: DamageTable, unit: str) -> dict[str, Floats]:
    assert options.file
    table = open_table(options.file, options.table_format(options.file, dated=False))
    rows = next(iter(table.chunks(CLASSES + 1)), None)
    if rows is None or len(rows.lines) != CLASSES or not table.find("mean"):
        remedy = f"Give a header with mean and cov, then a row for each of: {', '.join(DENG_CLASSES)}"
        raise InputError("this is no damage table", remedy, file=options.file)
    order = list(range(CLASSES))
    if named := table.find("class", "road class", "road"):
        names = [" ".join(text.lower().replace("_", " ").split()) for text in rows.texts(named)]
        if sorted(names) != sorted(DENG_CLASSES):
            raise InputError("the classes are not Deng's five", f"Use {', '.join(DENG_CLASSES)}", file=options.file)
        order = [names.index(name) for name in DENG_CLASSES]
    found = {}
    for key in ("mean", "cov", "profile_cov"):
        if column := table.find(key):
            values = rows.numbers(column, unit if key == "mean" and column.unit else "")
            good = (values >= 0) & (values <= (np.inf if key == "mean" else LARGEST_COV))
            if not good.all():
                remedy = "Give zero or more" + (", as a ratio or with [%] in the header" if key != "mean" else "")
                line = int(rows.lines[np.argmin(good)])
                raise InputError(f"the {column.name} is missing or out of range", remedy, file=options.file, line=line)
            found[key] = values[order]
    return found
