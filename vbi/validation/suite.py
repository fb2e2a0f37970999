"""Gather the validation cases, and lay out their results."""

import importlib
import pkgutil
from collections.abc import Iterable, Sequence
from dataclasses import replace

import vbi.validation
from vbi.batches import Tracker, untracked
from vbi.validation.check import Check

DEPARTURE_HEADINGS = ("Quantity", "Reference", "Computed", "Difference")
CHECK_HEADINGS = (*DEPARTURE_HEADINGS, "Tolerance", "Holds")


def run_checks(track: Tracker = untracked) -> list[Check]:
    names = [module.name for module in pkgutil.iter_modules(vbi.validation.__path__)]
    modules = (importlib.import_module(f"vbi.validation.{name}") for name in names)
    groups = track(modules, label="Validation cases", total=len(names))
    found = ((group.__name__.rpartition(".")[2], group.checks()) for group in groups if hasattr(group, "checks"))
    return [replace(check, group=name) for name, checks in found for check in checks]


def failures(checks: Iterable[Check]) -> list[Check]:
    return [check for check in checks if not check.departure and not check.holds]


def tally(checks: Sequence[Check]) -> str:
    held = [check for check in checks if not check.departure]
    departures = len(checks) - len(held)
    return (
        f"{len(held) - len(failures(held))} of {len(held)} checks hold. {departures} known departures are listed apart."
    )


def by_source(checks: Iterable[Check]) -> dict[str, list[Check]]:
    groups: dict[str, list[Check]] = {}
    for check in checks:
        groups.setdefault(check.source, []).append(check)
    return groups


def by_reason(checks: Iterable[Check]) -> dict[tuple[str, str], list[Check]]:
    groups: dict[tuple[str, str], list[Check]] = {}
    for check in checks:
        if check.departure:
            groups.setdefault((check.source, check.departure), []).append(check)
    return groups


def departure_row(check: Check) -> list[str]:
    quantity = check.quantity + (f" [{check.unit}]" if check.unit else "")
    return [quantity, f"{check.reference:.7g}", f"{check.computed:.7g}", f"{check.difference:+.2g}"]


def check_row(check: Check) -> list[str]:
    return [*departure_row(check), f"{check.tolerance:.2g}", "yes" if check.holds else "NO"]
