"""The case file of the `reliability` study. A variable may be of any kind, and keeps the unit that it was given."""

import re
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, ModelWrapValidatorHandler, PrivateAttr, model_validator

from vbi.errors import InputError
from vbi.io.schema.base import InputFile, Number, Schema, StudyCase
from vbi.io.schema.tables import TableOptions
from vbi.io.schema.variables import Family, Method, RandomVariable
from vbi.reliability.fitting import USUAL_FAMILIES, FitMethod
from vbi.units import read_quantity, read_unit

_LEADING_NUMBER = re.compile(r"[\s\d.,_'’+−-]*(?:[eE][-+]?\d+)?")
_DIMENSIONED = ("mean", "std", "location", "scale", "lower", "upper")
_TIME = read_unit("s").dimension


def _unit_of(value: Any) -> str:
    """The unit in text such as "30 MPa"; none for a bare number or a ratio."""
    unit = _LEADING_NUMBER.sub("", value, count=1).strip() if isinstance(value, str) else ""
    return shown_unit(unit) if unit and unit != value.strip() else ""


def shown_unit(unit: str) -> str:
    """`unit`, or none if it is a plain ratio."""
    if read_unit(unit).dimension == _TIME:
        raise InputError(f"in a formula, a time in {unit} could mean seconds or years", "Write it as a bare number")
    return unit if any(read_unit(unit).dimension) else ""


def _in_si(value: Any) -> Any:
    unit = _unit_of(value)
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
        units = [_unit_of(each[key]) for each in tables for key in _DIMENSIONED if each.get(key)]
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
        units = [_unit_of(value) for value in values]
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
        default_factory=lambda: Method.model_validate({}), description="How FORM is checked by sampling."
    )
    target_beta: Number | None = Field(None, ge=0, le=10, description="The reliability index to compare with.")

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
        return self
