"""A model file as an object, outside any case."""

from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from vbi.checks import units_read
from vbi.errors import InputError
from vbi.io.case.checking import validated
from vbi.io.case.loading import load_model
from vbi.io.case.merging import Keys, origin_of
from vbi.io.schema.base import Schema
from vbi.io.schema.bridge import BridgeTable
from vbi.io.schema.loads import LoadModelTable
from vbi.io.schema.mix import MixModel
from vbi.io.schema.vehicle import VehicleModel


class _AnyModel(Schema):
    bridge: BridgeTable | None = None
    mix: MixModel | None = None
    vehicle: VehicleModel | None = None
    load: LoadModelTable | None = None


def build_model(name: str | PathLike[str], changes: Mapping[str, Any]) -> Any:
    try:
        keys = load_model(name, changes)
    except InputError as error:
        error.key = None if error.file is None and error.key == "base" else error.key
        raise
    if "study" in keys:
        raise InputError("this is a case, and not a model", "Run it with vbi.run", file=name)
    kind = _kind(keys)
    try:
        with units_read():
            return getattr(validated(_AnyModel, {kind: keys}), kind).build()
    except InputError as error:
        if error.file is None:
            error.key = (error.key or "").removeprefix(kind).removeprefix(".")
            origin = origin_of(keys, error.key)
            error.file = origin if isinstance(origin, Path) else None
        raise


def _kind(keys: Keys) -> str:
    """A model with axles is a vehicle, unless it has keys that only a design load has."""
    if keys.keys() & {"type", "spans"}:
        return "bridge"
    if "classes" in keys:
        return "mix"
    return (
        "load" if keys.keys() & (LoadModelTable.model_fields.keys() - VehicleModel.model_fields.keys()) else "vehicle"
    )
