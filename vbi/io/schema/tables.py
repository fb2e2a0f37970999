"""The keys that settle how a table is read, wherever a case names one."""

from pathlib import Path
from typing import Annotated, Literal

from pydantic import Field, field_validator

from vbi.errors import InputError
from vbi.io.loggers import logger_format
from vbi.io.schema.base import Schema, one_or_many
from vbi.io.tables import TableFormat
from vbi.io.tables.workbook import is_workbook


class TableOptions(Schema):
    """Each is found from the file. Set one only when a message asks for it."""

    encoding: str | None = Field(None, description='The file\'s code page, such as "cp1250", if it is not Unicode.')
    separator: Literal[",", ";", "|", "tab", "space"] | None = Field(
        None, description="The character between the cells."
    )
    decimal: Literal[".", ","] | None = Field(None, description="The decimal mark.")
    date_order: Literal["dmy", "mdy", "ymd"] | None = Field(None, description="How to read a date such as 03/04/2024.")
    sheet: str | None = Field(None, description="The sheet of a workbook.")
    units: dict[str, str] = Field(
        default_factory=dict, description='Units by column name, in place of the header\'s: `{ load = "kN" }`.'
    )
    ignore: Annotated[list[str], one_or_many(str)] = Field(
        default_factory=list, description="Columns to leave out, where a message asks what they hold."
    )

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, name: str | None) -> str | None:
        try:
            "0".encode(name or "utf-8")
        except (LookupError, ValueError) as error:
            raise InputError(f"there is no encoding {name!r}", "Use a name such as cp1252 or utf-16") from error
        return name

    def table_format(self, path: Path | None = None, dated: bool = True) -> TableFormat:
        """With the file's `path`, only the keys that bear on its kind are read. `dated` is whether it holds dates."""
        workbook = not path or (not logger_format(path) and is_workbook(path))
        text = not path or not workbook
        separator = self.separator if text else None
        return TableFormat(
            self.encoding if text else None,
            {"tab": "\t", "space": " "}.get(separator or "", separator),
            self.decimal,
            self.date_order if dated else None,
            self.sheet if workbook else None,
            self.units,
            tuple(self.ignore),
        )
