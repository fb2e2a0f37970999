"""The `[signal]` table: a measured record of stress or strain."""

from typing import Literal

from pydantic import Field

from vbi.io.schema.base import Frequency, InputFile, Modulus, Number, Time
from vbi.io.schema.tables import TableOptions


class SignalTable(TableOptions):
    """A table with one column for each channel, and usually one of times."""

    file: InputFile = Field(description="The record.")
    channels: list[str] | None = Field(
        None, min_length=1, description="The columns to count. The default is each one that holds stress or strain."
    )
    time: str | None = Field(None, description="The column of times, if it is not called time or t.")
    unit: str | None = Field(None, description='The unit of channels whose header has none: "MPa", "microstrain".')
    E: Modulus | None = Field(None, gt=0, description="The modulus that turns strain into stress.")
    factor: Number = Field(1.0, gt=0, le=100, description="Multiplies every stress, as from the gauge to the detail.")
    sampling_rate: Frequency | None = Field(None, gt=0, description="Samples a second, for a record without times.")
    duration: Time | None = Field(
        None,
        gt=0,
        description='The service time that the record stands for, as "7 days". By default, the time measured.',
    )
    residue: Literal["half", "closed", "discard"] = Field(
        "half",
        description="The ranges still open at the end count as half cycles (ASTM E1049), close as if the record "
        "repeated, or are left out.",
    )
    gaps: Literal["refuse", "join"] = Field(
        "refuse", description="An empty cell stops the run, or the samples on either side of it are joined."
    )
