"""Imports that wait until they are needed: optional dependencies, and a layer's public names."""

import importlib
from collections.abc import Callable, Mapping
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


def on_first_use(package: str, homes: Mapping[str, str]) -> tuple[Callable[[str], Any], Callable[[], list[str]]]:
    """A package's `__getattr__` and `__dir__`, for names that `homes` places in its modules."""

    def get(name: str) -> Any:
        if name not in homes:
            raise AttributeError(f"module {package!r} has no attribute {name!r}")
        return getattr(importlib.import_module(f"{package}.{homes[name]}"), name)

    return get, lambda: sorted(homes)
