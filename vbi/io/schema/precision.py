"""The keys that let a run choose its own number of crossings."""

from pydantic import Field

from vbi.analysis.precision import MOST_CROSSINGS, Precision
from vbi.errors import under_key
from vbi.io.schema.base import Ratio, Schema


class PrecisionTable(Schema):
    """How well the damage of sprung trucks is to be known."""

    precision: Ratio | None = Field(
        None,
        gt=0,
        description="Add crossings until half the 95% confidence interval is this share of the value. For one vehicle "
        "it replaces `profiles`. A site's sample begins at `fleet.sample`, and grows.",
    )
    max_crossings: int = Field(
        MOST_CROSSINGS, ge=1, description="The search for `precision` stops here, with a warning."
    )

    def build_precision(self) -> Precision | None:
        with under_key("ensemble"):
            return Precision(self.precision, self.max_crossings) if self.precision else None
