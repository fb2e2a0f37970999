"""The [target] table: the reliability to hold, and for how long."""

from pydantic import Field

from vbi.io.schema.base import Number, Schema, Years


class TargetTable(Schema):
    """What a member must hold, and for how long. Each study's page gives its defaults."""

    beta: Number | None = Field(None, ge=0, le=10, description="The target reliability index β.")
    life: Years | None = Field(None, gt=0, le=1000, description="The years for which the traffic acts.")


class MomentTarget(TargetTable):
    """For a check of the largest moment."""

    beta: Number | None = Field(None, gt=0, le=10, description="The target reliability index β.")
    life: Years = Field(50.0, ge=1, le=1000, description="The period of which the live moment is the largest.")
