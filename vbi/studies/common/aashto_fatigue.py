"""Stop-gap."""

from vbi.codes.aashto_lrfd.fatigue import AashtoChecks
from vbi.descriptions.fatigue import aashto_summary, aashto_table
from vbi.traffic.aashto_fatigue import aashto_checks

AashtoChecks.summary = aashto_summary  # type: ignore[attr-defined]
__all__ = ["AashtoChecks", "aashto_checks", "aashto_table"]
