"""The random variables of a concrete girder, which are independent factors on its nominal quantities."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

from vbi.analysis.concrete_girders import WEIGHTS, Member
from vbi.checks import check_between, check_kind, suggestion
from vbi.concrete.girder import SIZES
from vbi.errors import InputError, under_key
from vbi.reliability.families import by_moments
from vbi.reliability.joint import Joint


@dataclass(frozen=True, kw_only=True)
class Scatter:
    """A change to one of a girder's random variables. What is left out keeps its default.

    `bias` is the mean over the nominal value, and a `cov` of zero fixes the quantity there. A size or a depth may have
    a deviation `std`, in m, in place of `cov`. `distribution` is a family's name, such as "lognormal".
    """

    distribution: str | None = None
    bias: float | None = None
    cov: float | None = None
    std: float | None = None

    def __post_init__(self) -> None:
        check_between(1e-30, 10, "as a factor: 110% is 1.1", bias=self.bias)
        check_between(0, 1, "as a ratio: 10% is 0.1", cov=self.cov)
        check_between(0, 10, "m", std=self.std)
        if self.cov is not None and self.std is not None:
            raise InputError("cov and std are alternatives", "Keep one of them")


@dataclass(frozen=True)
class Factor:
    """The law of a factor on a nominal value. A length may have a deviation of its own, `std`, in place of `cov`."""

    distribution: str = "normal"
    bias: float = 1.0
    cov: float = 0.0
    source: str = ""
    std: float | None = None


def choose_factors(member: Member, defaults: Mapping[str, Factor], given: Mapping[str, Scatter]) -> dict[str, Factor]:
    """The variables that this girder has, with the changes that are given."""
    lengths, names = _lengths(member), quantities(member, defaults)
    for name, scatter in given.items():
        if name not in defaults:
            raise InputError("this study has no such variable", suggestion(name, names), key=f"variables.{name}")
        check_kind(Scatter, **{f"variables.{name}": scatter})
        if scatter.std is not None and name not in SIZES and not name.endswith("_depth"):
            raise InputError("only a size or a depth takes std", "Give its cov", key=f"variables.{name}.std")
    chosen = {name: _changed(defaults[name], given.get(name)) for name in names}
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


def quantities(member: Member, names: Iterable[str]) -> list[str]:
    """Those of these variables that the girder and its loads have."""
    return [name for name in names if _applies(member, name)]


def _changed(default: Factor, scatter: Scatter | None) -> Factor:
    changes = {key: value for key, value in vars(scatter or Scatter()).items() if value is not None}
    if "cov" in changes:
        changes["std"] = None
    changed = replace(default, **changes)
    return default if changed == default else replace(changed, source="the case")


def _lengths(member: Member) -> dict[str, float]:
    """The girder's sizes, and the greatest effective depth of its bars and of its tendons."""
    girder, section = member.section, member.facing
    lengths = {name: size for name in SIZES if (size := getattr(girder, name)) is not None}
    for kind, layers in (("bar", section.bars), ("tendon", section.tendons)):
        if layers:
            lengths[f"{kind}_depth"] = max(float(layer.depth) for layer in layers)
    return lengths


def _applies(member: Member, name: str) -> bool:
    section = member.section
    if name in SIZES:
        return getattr(section, name) is not None
    if name == "slab_strength":
        return section.slab_width is not None
    if name.startswith("tendon_") or name in ("initial_stress", "losses"):
        return bool(section.tendons)
    if name == "stirrup_area":
        return section.stirrups is not None
    if name in WEIGHTS.values():
        return any(WEIGHTS[stage] == name for stages in member.stages.values() for stage in stages)
    return bool(section.bars) or not name.startswith("bar_")
