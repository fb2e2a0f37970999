"""The objects that a script puts in a case, and their plain values, so that a stored result says what was run."""

import inspect
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import is_dataclass
from datetime import date, time
from os import PathLike
from typing import Any

import numpy as np

_YEARS_RECORDED = 50
_OF_A_FILE = (dict, list, tuple, str, int, float, date, time, PathLike, type(None))


def is_object(value: Any) -> bool:
    return not isinstance(value, _OF_A_FILE)


def holds_objects(node: Any) -> bool:
    if isinstance(node, dict | list | tuple):
        return any(map(holds_objects, node.values() if isinstance(node, dict) else node))
    return is_object(node)


def recorded(node: Any) -> Any:
    """`node` in the types of JSON. An object becomes a table of its class's name and its arguments."""
    if isinstance(node, dict):
        return {str(key): recorded(value) for key, value in node.items() if value is not None}
    if isinstance(node, list | tuple):
        return [recorded(item) for item in node]
    if hasattr(node, "tolist"):
        return recorded(node.tolist())
    if node is None or isinstance(node, str | int | float):
        return node
    if hasattr(node, "dist"):  # a frozen SciPy distribution
        parts = {"name": node.dist.name, "args": node.args, **node.kwds}
    elif is_dataclass(node) or type(node).__module__.startswith("vbi."):
        parts = {name: getattr(node, name, None) for name in inspect.signature(type(node)).parameters}
    elif callable(node):
        parts = {"source": _source(node), "iri_by_year": list(_readings(node))}
    else:
        parts = {"text": str(node)}
    return {"object": type(node).__name__, **recorded(parts)}


def _source(function: Any) -> str | None:
    try:
        return inspect.getsource(function).strip()
    except (OSError, TypeError):  # it was typed at a prompt, or is no plain function
        return None


def _readings(law: Callable[[float], Any]) -> Iterator[float]:
    """The only function in a case is a wear law. Its values tell what its source cannot."""
    with suppress(ArithmeticError, LookupError, TypeError, ValueError):  # the run names such a fault, if it meets it
        for age in range(_YEARS_RECORDED + 1):
            yield np.asarray(law(float(age)), dtype=float).item()
