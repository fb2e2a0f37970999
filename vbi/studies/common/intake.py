"""Stop-gap."""

# ruff: noqa
# mypy: ignore-errors
from vbi.traffic.intake import *
from vbi.traffic.records import DAYS_A_YEAR
