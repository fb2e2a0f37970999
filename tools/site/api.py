"""A hook for MkDocs: fill each page of the API reference with the names in its layer's `__all__`.

The layers import their names on first use, so mkdocstrings, which only reads the source, is told where each one is.
"""

import importlib
import inspect
import json
import re
import sys
from collections.abc import Iterator
from typing import Any, get_args

_LAYER = re.compile(r"<!-- The names of (vbi[\w.]*) -->")
# What the manual shows stays in later releases, so a class shows only the members that a script needs.
MEMBERS = {
    "Result": "answer summary tables charts arrays",
    "Bridge": "modes influence surface",
    "Modes": "shapes values",
    "PiecewiseCubic": "integral",
    "structure.sections.Section": "stacked",
    "concrete.section.Section": "flipped",
    "Vehicle": "frequencies",
    "Pavement": "golden_car_iri",
    "Spectrum": "density",
    "WearLaw": "__call__",
    "Tracks": "at",
    "Crossing": "impact",
    "Detail": "of",
    "RainflowCounter": "add finish",
    "SNCurve": "life strength with_cutoff scaled",
    "Distribution": "from_moments pdf cdf sf quantile sample",
    "Fit": "aic",
    "FormResult": "importance",
    "Girder": "section",
    "Steel": "bars tendons",
    "Combination": "combine",
    "LoadModel": "adjusted",
    "Train": "of",
    "TailLine": "from_equation",
    "GirderTraffic": "permanent",
    "PassageDamage": "from_table",
    "Envelopes": "along warnings",
    "ImpactFactors": "governing codes warnings",
    "Renewals": "interval beta bounds remaining_life next_renewal cheapest saving beta_in stricter_variants "
    "years_past_classes",
    "Repaving": "iri limited_by years next_renewal safe beta_by_detail remaining_life median_life sensitivities",
    "TrafficEffects": "governing warnings",
    "TrafficReliability": "beta deciding",
    "RebarCheck": "beta passes",
}
# Functions make these, so their constructors are not shown.
MADE_FOR_YOU = ("Allowance", "Bridge", "Crossing", "Distribution", "Modes", "PassageDamage", "Passages", "Vehicle")
# These only pass from one function to the next.
OPAQUE = ("Branch", "CrossingPlan", "EnsemblePlan", "FleetPlan", "StressRanges")


def on_page_markdown(markdown: str, **_: Any) -> str:
    return _LAYER.sub(lambda found: "\n\n".join(_reference(found[1])), markdown)


def _reference(layer: str) -> Iterator[str]:
    module = importlib.import_module(layer)
    values = {name: getattr(module, name) for name in sorted(module.__all__, key=str.lower)}
    groups: dict[str, list[str]] = {"Functions": [], "Classes": [], "Constants": []}
    for name, value in values.items():
        group = "Classes" if inspect.isclass(value) else "Functions" if callable(value) else "Constants"
        groups[group].append(_entry(layer, name, value, made=name in MADE_FOR_YOU))
    answers = sorted(_answers(layer, list(values.values())), key=lambda answer: answer.__name__)
    groups["What the functions return"] = [_entry(layer, each.__name__, each, made=True) for each in answers]
    for title, entries in groups.items():
        if entries:
            yield f"## {title}"
            yield from entries


def _answers(layer: str, values: list[Any]) -> set[type]:
    """The classes that the layer's functions return, and that no layer offers by name."""
    if layer == "vbi":
        return {importlib.import_module("vbi.results.result").Result}
    returned = [value.__annotations__["return"] for value in values if inspect.isfunction(value)]
    classes = {each for kind in returned for each in (kind, *get_args(kind)) if inspect.isclass(each)}
    own = {each for each in classes if each.__module__.startswith(layer) and each.__name__ not in OPAQUE}
    return {each for each in own if not any(each is value for value in values)}


def _entry(layer: str, name: str, value: Any, made: bool) -> str:
    home = value.__module__ if callable(value) else _home_of_constant(layer, name)
    members = MEMBERS.get(f"{home.removeprefix('vbi.')}.{name}", MEMBERS.get(name, "")).split()
    options = {"members": members or False, "merge_init_into_class": not made, "show_attribute_values": False}
    return f"::: {home}.{name}\n    options: {json.dumps(options)}"


def _home_of_constant(layer: str, name: str) -> str:
    modules = [layer, *sorted(each for each in sys.modules if each.startswith(f"{layer}."))]
    return next(
        each for each in modules if re.search(rf"^{name}\b", inspect.getsource(sys.modules[each]), re.MULTILINE)
    )
