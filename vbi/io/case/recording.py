"""A case's objects as plain values, so that a stored result says what was run."""

from dataclasses import fields, is_dataclass
from typing import Any


def recorded(node: Any) -> Any:
    """`node` in the types of JSON. An object becomes a table of its class's name and its fields."""
    if isinstance(node, dict):
        return {str(key): recorded(value) for key, value in node.items() if value is not None}
    if isinstance(node, list | tuple):
        return [recorded(item) for item in node]
    if hasattr(node, "tolist"):
        return recorded(node.tolist())
    if node is None or isinstance(node, str | int | float):
        return node
    if is_dataclass(node):
        parts = {field.name: getattr(node, field.name) for field in fields(node) if field.init}
    elif hasattr(node, "dist"):  # a frozen SciPy distribution
        parts = {"name": node.dist.name, "args": node.args, **node.kwds}
    else:
        parts = {"text": str(node)}
    return {"object": type(node).__name__, **recorded(parts)}
