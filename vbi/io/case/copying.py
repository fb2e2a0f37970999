"""List the shipped cases and models, and copy them out."""

import shutil
from pathlib import Path

from vbi.checks import suggestion
from vbi.errors import InputError
from vbi.io.case.loading import input_files
from vbi.io.case.toml import read_toml
from vbi.io.shipped import shipped_cases, shipped_models


def catalogue() -> dict[str, list[tuple[str, str]]]:
    """Names and titles, under "cases" and under each kind of model."""
    groups: dict[str, list[tuple[str, str]]] = {}
    for name, path in (*shipped_cases().items(), *shipped_models().items()):
        groups.setdefault(path.parent.name, []).append((name, read_toml(path).get("title", "")))
    return groups


def copy_shipped(name: str, target: Path) -> list[Path]:
    """Copy a case or model, and the data files that it names, to a file or into a folder. Nothing is overwritten."""
    shipped = shipped_models() | shipped_cases()
    source = shipped.get(name.lower().removesuffix(".toml"))
    if source is None:
        raise InputError(f"there is no shipped case or model {name!r}", suggestion(name, shipped))
    if target.is_dir() or not target.suffix:
        target /= source.name
    if target.exists():
        raise InputError("this file exists", "Give another path, or remove it first", file=target)
    copies = {target: source}
    for data in input_files(read_toml(source)):
        copy, original = target.parent / data, source.parent / data
        if not copy.exists():
            copies[copy] = original
        elif copy.read_bytes() != original.read_bytes():
            raise InputError("the case needs a file of this name, and one exists", "Choose another folder", file=copy)
    for copy, original in copies.items():
        copy.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(original, copy)
    return list(copies)
