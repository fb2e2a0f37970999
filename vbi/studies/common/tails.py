"""Stop-gap."""

# ruff: noqa
# mypy: ignore-errors
from vbi.traffic.tails import *
from vbi.analysis.sites import event_peaks
from vbi.descriptions.traffic import paper_chart, period_name
from vbi.io.schema.tails import given_tails
