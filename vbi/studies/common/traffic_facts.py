"""Stop-gap."""

# ruff: noqa
# mypy: ignore-errors
from vbi.descriptions.traffic import *
