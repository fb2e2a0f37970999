"""The random variables of a concrete girder: factors on its nominal quantities, with each study's defaults."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from vbi.checks import suggestion
from vbi.concrete.girder import SIZES
from vbi.errors import InputError, under_key
from vbi.io.schema.concrete import Scatter
from vbi.reliability.families import by_moments
from vbi.reliability.joint import Joint
from vbi.results.result import Cell, Column, Table
from vbi.studies.common.concrete import WEIGHTS, Member


@dataclass(frozen=True)
class Factor:
    """The law of a factor on a nominal value. A length may have a deviation of its own, `std`, in place of `cov`."""

    distribution: str = "normal"
    bias: float = 1.0
    cov: float = 0.0
    source: str = ""
    std: float | None = None


def choose_factors(member: Member, defaults: Mapping[str, Factor], given: Mapping[str, Scatter]) -> dict[str, Factor]:
    """The study's variables that this girder has, with the case's changes."""
    lengths = _lengths(member)
    names = [name for name in defaults if _applies(member, name, lengths)]
    for name, scatter in given.items():
        if name not in defaults:
            raise InputError("this study has no such variable", suggestion(name, names), key=f"variables.{name}")
        if scatter.std is not None and name not in SIZES and not name.endswith("_depth"):
            raise InputError("only a size or a depth takes std", "Give its cov", key=f"variables.{name}.std")
    chosen = {name: _changed(defaults[name], given.get(name)) for name in names}
    for name, scatter in given.items():
        if name not in chosen:
            scatter.set_aside(*Scatter.model_fields, because="this girder and its loads have no such quantity")
        elif not (chosen[name].cov or chosen[name].std):
            scatter.set_aside("distribution", because="a variable without scatter has no distribution")
    return {
        name: factor if factor.std is None else replace(factor, cov=factor.std / (factor.bias * lengths[name]))
        for name, factor in chosen.items()
        if factor.cov or factor.std or factor.bias != 1
    }


def joint(factors: Mapping[str, Factor]) -> Joint:
    if not any(factor.cov for factor in factors.values()):
        raise InputError("nothing scatters", "Give at least one variable a cov above zero", key="variables")
    laws = {}
    for name, factor in factors.items():
        with under_key(f"variables.{name}"):
            laws[name] = by_moments(factor.distribution, factor.bias, factor.bias * factor.cov)
    return Joint(laws)


def factors_table(factors: Mapping[str, Factor]) -> Table:
    columns = [Column("Variable"), Column("Distribution"), Column("Bias"), Column("CoV", "%", 3), Column("Source")]
    rows: list[list[Cell]] = [
        [name, f.distribution if f.cov else "fixed", f.bias, f.cov, f.source] for name, f in factors.items()
    ]
    caption = "Each is an independent factor on the nominal value, and the bias is its mean."
    return Table("Random variables", columns, rows, caption)


def _changed(default: Factor, scatter: Scatter | None) -> Factor:
    changes = scatter.model_dump(exclude_none=True) if scatter else {}
    if "cov" in changes:
        changes["std"] = None
    changed = replace(default, **changes)
    return default if changed == default else replace(changed, source="the case")


def _lengths(member: Member) -> dict[str, float]:
    """The girder's sizes, and the greatest effective depth of its bars and of its tendons."""
    girder, section = member.table.build(), member.facing
    lengths = {name: size for name in SIZES if (size := getattr(girder, name)) is not None}
    for kind, layers in (("bar", section.bars), ("tendon", section.tendons)):
        if layers:
            lengths[f"{kind}_depth"] = max(float(layer.depth) for layer in layers)
    return lengths


def _applies(member: Member, name: str, lengths: Mapping[str, float]) -> bool:
    section = member.table
    if name in SIZES:
        return name in lengths
    if name == "slab_strength":
        return section.slab is not None
    if name.startswith("tendon_") or name in ("initial_stress", "losses"):
        return bool(section.tendons)
    if name == "stirrup_area":
        return section.stirrups is not None
    if name in WEIGHTS.values():
        return any(WEIGHTS[stage] == name for stages in member.stages.values() for stage in stages)
    return bool(section.bars) or not name.startswith("bar_")
