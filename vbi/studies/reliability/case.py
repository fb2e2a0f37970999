"""The case file of the `reliability` study. A variable may be of any kind, and keeps the unit that it was given."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, Self

import numpy as np
from pydantic import BeforeValidator, Field, ModelWrapValidatorHandler, PrivateAttr, model_validator

from vbi.arrays import Floats
from vbi.checks import suggestion
from vbi.errors import InputError, under_key
from vbi.io.schema.base import InputFile, Number, Schema, StudyCase
from vbi.io.schema.tables import TableOptions
from vbi.io.schema.target import TargetTable
from vbi.io.schema.variables import Family, Method, RandomVariable
from vbi.io.tables import open_table
from vbi.reliability.distributions import Constant, Distribution
from vbi.reliability.fitting import USUAL_FAMILIES, Fit, FitMethod, rank_fits
from vbi.reliability.formula import Formula, check_name
from vbi.reliability.goodness import FitTest, fit_tests
from vbi.reliability.joint import Joint
from vbi.units import read_quantity, read_unit, unit_of

MAX_VALUES = 10_000_000
_DIMENSIONED = ("mean", "std", "location", "scale", "lower", "upper")
_TIME = read_unit("s").dimension


def _shown_unit(unit: str) -> str:
    """`unit`, or none if it is a plain ratio."""
    if read_unit(unit).dimension == _TIME:
        raise InputError(f"in a formula, a time in {unit} could mean seconds or years", "Write it as a bare number")
    return unit if any(read_unit(unit).dimension) else ""


def _in_si(value: Any) -> Any:
    unit = _shown_unit(unit_of(value))
    return read_quantity(value, unit)[0] * read_unit(unit).factor if unit else value


AnyQuantity = Annotated[Number, BeforeValidator(_in_si)]


class Variable(RandomVariable[AnyQuantity]):
    """A random variable. Values with units enter the formula in SI. A single value in its place is a constant."""

    _unit: str = PrivateAttr("")

    @property
    def unit(self) -> str:
        return self._unit

    @model_validator(mode="wrap")
    @classmethod
    def _keep_unit(cls, table: Any, build: ModelWrapValidatorHandler[Self]) -> Self:
        if not isinstance(table, dict):
            return build(table)
        parts = table.get("components")
        tables = [table, *(part for part in parts if isinstance(part, dict))] if isinstance(parts, list) else [table]
        units = [_shown_unit(unit_of(each[key])) for each in tables for key in _DIMENSIONED if each.get(key)]
        if len({read_unit(unit).dimension for unit in units}) > 1:
            raise InputError("its values differ in their kind of unit, or only some have one", "Give them all one unit")
        variable = build(table)
        variable._unit = units[0] if units else ""
        return variable


def _as_variable(value: Any) -> Any:
    return {"distribution": "normal", "mean": value, "std": 0} if isinstance(value, int | float | str) else value


class Correlation(Schema):
    """The correlation of two variables."""

    between: tuple[str, str] = Field(description="The two variables' names.")
    rho: Number = Field(ge=-1, le=1, description="Pearson's coefficient of the variables themselves.")


@dataclass(frozen=True)
class FittedData:
    """`values` are in SI, and `unit` is the one to show them in."""

    name: str
    values: Floats
    unit: str
    ranking: list[Fit]
    tests: list[dict[str, FitTest | None]]
    empty_cells: int
    left_out: list[Family]

    @property
    def best(self) -> Distribution:
        return self.ranking[0].distribution


class Data(TableOptions):
    """Observed values. The distribution that fits them best becomes a variable of this name."""

    values: list[AnyQuantity] | None = Field(None, description="The values, in place of a file.")
    unit: str | None = Field(None, description="The unit of bare `values`, or of a column whose header has none.")
    file: InputFile | None = Field(None, description="A table that holds the values.")
    column: str | None = Field(None, description="The column to read, if the table has several.")
    distributions: list[Family] = Field(
        list(USUAL_FAMILIES),  # type: ignore[arg-type]
        min_length=1,
        description="The candidates, which are ranked by Akaike's criterion.",
    )
    by: FitMethod = Field("likelihood", description="How to estimate the parameters.")

    @model_validator(mode="before")
    @classmethod
    def _one_unit(cls, table: Any) -> Any:
        """Give bare values the table's unit, or the table the unit of its values."""
        if not isinstance(table, dict) or not isinstance(table.get("values"), list):
            return table
        values, unit = table["values"], table.get("unit")
        values = [f"{value!r} {unit}" if unit and type(value) in (int, float) else value for value in values]
        units = [_shown_unit(unit_of(value)) for value in values]
        if len({read_unit(each).dimension for each in units}) > 1:
            raise InputError(
                "the values differ in their kind of unit", "Give bare numbers and one `unit`", key="values"
            )
        return table | {"values": values, "unit": units[0] if units else None}

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        self.at_most_one("values", "file")
        if self.values is None and self.file is None:
            raise InputError("there are no data to fit", "Give `values` or a `file`")
        return self

    def fitted(self, name: str) -> FittedData:
        with under_key(f"fits.{name}"):
            cells, unit = self._read_column(self.file) if self.file else (np.array(self.values), self.unit or "")
            values = cells[~np.isnan(cells)]
            ranking = rank_fits(values, dict.fromkeys(self.distributions), self.by)
        tests = [fit_tests(values, fit.distribution, fit.parameter_count) for fit in ranking]
        left_out = [each for each in self.distributions if all(each != fit.distribution.name for fit in ranking)]
        return FittedData(name, values, unit, ranking, tests, cells.size - values.size, left_out)

    def _read_column(self, path: Path) -> tuple[Floats, str]:
        table = open_table(path, self.table_format(path, dated=False))
        column = table.find(self.column) if self.column else table.columns[0] if len(table.columns) == 1 else None
        if column is None:
            problem = (
                f"{path.name} has no column {self.column!r}" if self.column else f"{path.name} has several columns"
            )
            with table.doubting_encoding():
                remedy = suggestion(self.column or "", [each.name for each in table.columns])
                raise InputError(problem, remedy, key="column")
        unit, chunks = column.unit or self.unit or "", [np.empty(0)]
        shown = _shown_unit(unit)
        for chunk in table.chunks():
            chunks.append(chunk.numbers(column, unit, default_unit=unit) * read_unit(unit).factor)
            if sum(map(len, chunks)) > MAX_VALUES:
                raise InputError(f"{path.name} passes the limit of {MAX_VALUES:,} values", "Fit a sample", key="file")
        table.account({column: "values to fit"}, {column: unit}).rows = sum(map(len, chunks))
        return np.concatenate(chunks), shown


@dataclass(frozen=True)
class Problem:
    """The limit state over its random variables. `units` are to show each variable and constant in."""

    formula: Formula
    variables: Joint
    constants: dict[str, float]
    units: dict[str, str]

    @property
    def mixes_units(self) -> bool:
        powers = {name: read_unit(unit).dimension[:3] if unit else (0, 0, 0) for name, unit in self.units.items()}
        return any(self.units.values()) and self.variables.mixes_units(self.formula, self.constants, powers)


class Case(StudyCase):
    limit_state: str | None = Field(
        None,
        description="Arithmetic on the variables' names. Failure is a value below zero. Leave it out only to fit data.",
    )
    variables: dict[
        str, Annotated[Variable, BeforeValidator(_as_variable, json_schema_input_type=Variable | float | str)]
    ] = Field({}, description="The random variables and constants, by name.")
    fits: dict[str, Data] = Field({}, max_length=100, description="Variables fitted to data, by name.")
    correlations: list[Correlation] = Field([], description="Pairs that are not listed are independent.")
    method: Method = Field(
        default_factory=Method, description="How the first-order reliability method (FORM) is checked by sampling."
    )
    target: TargetTable = Field(default_factory=TargetTable, description="Its `beta` is the index to compare with.")

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        if self.limit_state is None and (self.variables or self.correlations or not self.fits):
            raise InputError("this key is missing", 'Write the margin of safety, such as "R - S"', key="limit_state")
        for name in self.fits.keys() & self.variables.keys():
            raise InputError(f"{name} is also in `variables`", "Keep one of them", key=f"fits.{name}")
        pairs: set[frozenset[str]] = set()
        for index, correlation in enumerate(self.correlations):
            if frozenset(correlation.between) in pairs:
                raise InputError("this pair is already listed", "Give each pair once", key=f"correlations[{index}]")
            pairs.add(frozenset(correlation.between))
        for table, names in (("variables", self.variables), ("fits", self.fits)):
            for name in names:
                with under_key(f"{table}.{name}"):
                    check_name(name)
        return self

    def problem(self, fits: list[FittedData]) -> Problem | None:
        """None when the case only fits distributions."""
        if self.limit_state is None:
            return None
        every = {name: table.build() for name, table in self.variables.items()} | {fit.name: fit.best for fit in fits}
        units = {name: table.unit for name, table in self.variables.items()} | {fit.name: fit.unit for fit in fits}
        constants = {name: each.value for name, each in every.items() if isinstance(each, Constant)}
        random = {name: each for name, each in every.items() if name not in constants}
        joint = Joint(random, {pair.between: pair.rho for pair in self.correlations})
        with under_key("limit_state"):
            formula = Formula(self.limit_state, joint.names, constants)
            joint.check_formula(formula)
        return Problem(formula, joint, constants, units)
