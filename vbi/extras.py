"""Optional dependencies."""

import importlib
from types import ModuleType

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
