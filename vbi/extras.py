"""Imports that wait until they are needed: optional dependencies, and a layer's public names."""

import ast
import importlib
import inspect
import sys
from collections.abc import Callable
from importlib.util import find_spec
from types import ModuleType
from typing import Any

from vbi.errors import InputError


def require(module: str, extra: str) -> ModuleType:
    """Import the module of an extra, or refuse with the command that installs it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise InputError(
            f"this needs the package {module}, which is not installed",
            f'Run pip install "vbi-bridge[{extra}]", or in a checkout pip install ".[{extra}]"',
        ) from error


def on_first_use(package: str) -> tuple[Callable[[str], Any], Callable[[], list[str]]]:
    """A package's `__getattr__` and `__dir__`. They make its imports under `if TYPE_CHECKING` when a name is asked for.

    So one module of a layer can be imported without the others.
    """
    module = sys.modules[package]

    def get(name: str) -> Any:
        if name in module.__all__:
            for node in ast.walk(ast.parse(inspect.getsource(module))):
                if isinstance(node, ast.ImportFrom) and any(each.name == name for each in node.names):
                    setattr(module, name, getattr(importlib.import_module(str(node.module)), name))
                    return getattr(module, name)
        elif name.isidentifier() and not name.startswith("_") and find_spec(f"{package}.{name}"):
            return importlib.import_module(f"{package}.{name}")
        raise AttributeError(f"module {package!r} has no attribute {name!r}")

    return get, lambda: sorted(module.__all__)
