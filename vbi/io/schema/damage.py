"""The [damage] table: the damage of one passage on each road class, as keys or in a file."""

from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from vbi.analysis.passage_damage import LARGEST_COV, PassageDamage
from vbi.arrays import Floats
from vbi.errors import InputError
from vbi.fatigue.detail import Detail
from vbi.io.schema.base import InputFile, Number
from vbi.io.schema.renewal import Amount
from vbi.io.schema.tables import TableOptions
from vbi.io.tables import Chunk, TableColumn, TableFile, open_table
from vbi.io.tables.headings import name_key
from vbi.renewal.gauges import LARGEST_EXPONENT
from vbi.renewal.service import CLASSES
from vbi.road.spectrum import DENG_CLASSES

_COLUMNS = ("mean", "cov", "profile_cov")
_OTHER_NAMES = {"profile_cov": ("cov profile", "cov (profile)")}
_CLASS_KEYS = [name_key(name) for name in DENG_CLASSES]

ByClass = Annotated[list[Amount], Field(min_length=CLASSES, max_length=CLASSES)]
Scatters = Annotated[list[Annotated[Amount, Field(le=LARGEST_COV)]], Field(min_length=CLASSES, max_length=CLASSES)]


class DamageTable(TableOptions):
    """The damage of one passage on each class, very good first, in place of a simulation.

    It is Σ n·Δσ^m in MPa^m, or the Miner damage where the S-N curve has several slopes.
    """

    mean: ByClass | None = Field(
        None,
        description="The mean damage on each of the five road classes: Σ n·Δσ^m in MPa^m, or the Miner damage if the "
        "S-N curve has several slopes.",
    )
    cov: Scatters | None = Field(
        None, description="The coefficient of variation of the damage on each class, from passage to passage."
    )
    profile_cov: Scatters | None = Field(
        None,
        description="The part of each `cov` that is the profile's, which the averaged scatter needs.",
    )
    exponent: Number | None = Field(
        None,
        ge=1,
        le=LARGEST_EXPONENT,
        description="The power of the stress by which the damage grows, as in a simulation's summary. By default the "
        "curve's steepest slope, and more where a cut-off lies near.",
    )
    file: InputFile | None = Field(
        None, description="A table with the columns mean and cov, and optionally class and profile cov."
    )

    @model_validator(mode="after")
    def _complete(self) -> Self:
        self.at_most_one("file", "mean")
        for key in () if self.file else ("mean", "cov"):
            if getattr(self, key) is None:
                raise InputError("this key is missing", "Give `mean` and `cov`, or a `file`", key=key)
        return self

    def build(self, detail: Detail, unit: str) -> tuple[PassageDamage, list[str]]:
        """The damage, whose mean is in this unit, and those of the file's columns that a key replaces."""
        columns = self._read(unit)
        replaced = [key for key in columns if getattr(self, key)]
        columns |= {key: np.array(value) for key in _COLUMNS if (value := getattr(self, key))}
        if "cov" not in columns:
            raise InputError("the table has no column cov", "Add one, or give damage.cov", file=self.file)
        mean, cov, profile_cov = columns["mean"], columns["cov"], columns.get("profile_cov")
        return PassageDamage.from_table(detail, mean, cov, profile_cov=profile_cov, exponent=self.exponent), replaced

    def _read(self, unit: str) -> dict[str, Floats]:
        if not self.file:
            return {}
        table = open_table(self.file, self.table_format(self.file, dated=False))
        rows = next(iter(table.chunks(CLASSES + 1)), None)
        if rows is None or len(rows.lines) != CLASSES or not table.find("mean"):
            remedy = f"Give a header with mean and cov, then a row for each of: {', '.join(DENG_CLASSES)}"
            raise InputError("this is no damage table", remedy, file=self.file)
        named = _class_column(table, rows)
        order = list(range(CLASSES))
        if named:
            names = [name_key(text) for text in rows.texts(named)]
            if sorted(names) != sorted(_CLASS_KEYS):
                raise InputError("the classes are not Deng's five", f"Use {', '.join(DENG_CLASSES)}", file=self.file)
            order = [names.index(name) for name in _CLASS_KEYS]
        roles = {named: "road class"} if named else {}
        found = {}
        for key in _COLUMNS:
            if column := table.find(key, *_OTHER_NAMES.get(key, ())):
                roles[column] = key.replace("_", " ")
                values = rows.numbers(column, unit if key == "mean" and column.unit else "")
                good = (values >= 0) & (values <= (np.inf if key == "mean" else LARGEST_COV))
                if not good.all():
                    remedy = "Give zero or more" + (", as a ratio or with [%] in the header" if key != "mean" else "")
                    line = int(rows.lines[np.argmin(good)])
                    raise InputError(f"the {column.name} is missing or out of range", remedy, file=self.file, line=line)
                found[key] = values[order]
        spare = [column for column in table.offered if column not in roles]
        means = found["mean"]
        if not named and (means[0] > means[-1] or (spare and (np.diff(means) < 0).any())):
            problem = "the rows name no class, and their means do not rise from a very good road to a very poor one"
            raise InputError(problem, f"Add a column class, with {', '.join(DENG_CLASSES)}", file=self.file)
        for column in spare:
            if "cov" in column.words and found.keys() != set(_COLUMNS):
                raise table.unexplained(column, "a scatter", "Head it cov or profile cov")
        table.account(roles).rows = CLASSES
        return found


def _class_column(table: TableFile, rows: Chunk) -> TableColumn | None:
    """The one that holds the classes' names, whatever its heading."""
    naming = (column for column in table.offered if set(map(name_key, rows.texts(column))) & set(_CLASS_KEYS))
    return next(naming, None) or table.find("class", "road class", "road")
