"""Stop-gap for `maintenance`, until it calls vbi.analysis.concrete_girders."""

from types import SimpleNamespace
from typing import Any

from vbi.analysis import concrete_girders
from vbi.descriptions.concrete import bend_warnings, component_warnings

__all__ = ["bend_warnings", "components"]


def components(section: Any, permanent: Any, effect: Any, largest: float) -> list[Any]:
    parts = concrete_girders.components(concrete_girders.Member(section.build(), permanent.build()), effect, largest)
    return [SimpleNamespace(**vars(part), warnings=component_warnings(part)) for part in parts]
