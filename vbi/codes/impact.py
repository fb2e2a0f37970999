"""Every code's dynamic allowance for one setting, as an increment: the load is multiplied by 1 + value.

No standard's own text was read. "Confirmed" means that the formula was seen in a public secondary source, such as
another program; the rest is recalled. Editions, clause numbers and the choice of span on a continuous bridge should
be checked against the standard before they are quoted.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from difflib import get_close_matches
from typing import Literal, TypeVar

from vbi.codes import aashto_mbe, aashto_standard, carneiro_2021, csa_s6, irc_6, jra, jtg_d60, nbr_7187, nbr_7188
from vbi.codes.aashto_lrfd import impact as aashto_lrfd
from vbi.codes.en_1991_2 import impact as en_1991_2
from vbi.codes.setting import Setting
from vbi.errors import InputError

Kind = Literal["peak", "fatigue", "joint"]
Given = TypeVar("Given")


@dataclass(frozen=True)
class Provision:
    """One clause. `kind` says what it is meant for: the peak effect, fatigue, or the deck joint itself.

    `rule` gives the value and what it was read from, or raises `InputError` with the reason that it does not apply.
    """

    key: str
    title: str
    edition: str
    clause: str
    rule: Callable[[Setting], tuple[float, str]] = field(repr=False)
    kind: Kind = "peak"
    confirmed: bool = True

    @property
    def source(self) -> str:
        return f"{self.title}, {self.edition}, {self.clause}" + ("" if self.confirmed else " (unconfirmed)")

    def __reduce__(self) -> tuple[Callable[[str], "Provision"], tuple[str]]:
        """By its key, since a rule cannot be pickled."""
        return provision_named, (self.key,)


@dataclass(frozen=True)
class Allowance:
    """A provision's `value` in one setting, as an increment: 0.33 for a factor of 1.33. `basis` is what it read."""

    provision: Provision
    value: float
    basis: str


def allowance(key: str, setting: Setting) -> Allowance:
    """One code's dynamic allowance, by a key such as "aashto_lrfd" or "nbr_7188".

    It is refused, with the reason, where the code does not apply.
    """
    provision = provision_named(key)
    try:
        return Allowance(provision, *provision.rule(setting))
    except InputError as error:
        raise InputError(
            f"{provision.title} gives no allowance here. {error.problem}", "Give what it needs, or choose another code"
        ) from None


def allowances(setting: Setting) -> tuple[dict[str, Allowance], dict[str, str]]:
    """The allowances that apply, and the reason for each that is left out, both by key."""
    found, left_out = {}, {}
    for key, provision in PROVISIONS.items():
        try:
            found[key] = Allowance(provision, *provision.rule(setting))
        except InputError as error:
            left_out[key] = str(error)
    return found, left_out


def provision_named(key: str) -> Provision:
    """The provision with this key."""
    if key not in PROVISIONS:
        near = get_close_matches(key.lower().replace(" ", "_"), PROVISIONS, n=1)
        remedy = f'Did you mean "{near[0]}"?' if near else f"Choose from {', '.join(PROVISIONS)}"
        raise InputError(f'No code is named "{key}"', remedy)
    return PROVISIONS[key]


def _given(value: Given | None, what: str) -> Given:
    if value is None:
        raise InputError(f"It needs {what}")
    return value


def _at_length(value: float, length: float) -> tuple[float, str]:
    return value, f"L = {length:.4g} m"


def _aashto_standard(setting: Setting) -> tuple[float, str]:
    length = setting.to_far_support if setting.in_shear else setting.span
    return _at_length(aashto_standard.impact_fraction(length), length)


def _mbe_reduced(surface: Literal["smooth", "minor"]) -> Callable[[Setting], tuple[float, str]]:
    def rule(setting: Setting) -> tuple[float, str]:
        if setting.span <= aashto_mbe.SHORT_SPAN:
            raise InputError("It applies to spans over 40 ft (12.2 m)")
        return _at_length(aashto_mbe.legal_load_allowance(setting.span, surface), setting.span)

    return rule


def _mbe_permit(setting: Setting) -> tuple[float, str]:
    speed = _given(setting.top_speed or setting.speed, "the speed")
    if speed > aashto_mbe.CRAWL_SPEED:
        raise InputError("It applies at 10 mph (16 km/h) or less")
    return aashto_mbe.permit_load_allowance(speed), "10 mph or less"


def _nbr_7188(setting: Setting) -> tuple[float, str]:
    return _at_length(nbr_7188.vertical_impact_coefficient(setting.mean_span) - 1, setting.mean_span)


def _nbr_7188_lanes(setting: Setting) -> tuple[float, str]:
    lanes = nbr_7188.lane_coefficient(_given(setting.roadway, "the width of the roadway, as bridge.roadway"))
    vertical = nbr_7188.vertical_impact_coefficient(setting.mean_span)
    return vertical * lanes - 1, f"CIV = {vertical:.3f}, CNF = {lanes:.2f}"


def _nbr_7188_joint(setting: Setting) -> tuple[float, str]:
    if setting.to_joint >= nbr_7188.JOINT_REACH:
        raise InputError("It applies less than 5 m from a joint")
    vertical = nbr_7188.vertical_impact_coefficient(setting.mean_span)
    additional = nbr_7188.additional_impact_coefficient(setting.to_joint)
    return vertical * additional - 1, f"CIV = {vertical:.3f}, CIA = {additional:.2f} (concrete or composite)"


def _nbr_7187(setting: Setting) -> tuple[float, str]:
    if setting.material == "steel":
        raise InputError("It covers concrete bridges")
    # Spans within 70% of the longest count as one, at their mean.
    mean = setting.mean_span
    length = mean if min(setting.spans) >= 0.7 * max(setting.spans) else setting.span
    return _at_length(nbr_7187.impact_coefficient(length) - 1, length)


def _en_one_lane(setting: Setting) -> tuple[float, str]:
    factor = en_1991_2.one_lane_shear_factor if setting.in_shear else en_1991_2.one_lane_moment_factor
    return _at_length(factor(setting.span) - 1, setting.span)


def _en_two_lanes(setting: Setting) -> tuple[float, str]:
    return _at_length(en_1991_2.two_lane_factor(setting.span) - 1, setting.span)


def _en_joint(setting: Setting) -> tuple[float, str]:
    if setting.to_joint >= en_1991_2.JOINT_REACH:
        raise InputError("It applies less than 6 m from a joint")
    surface, joint = en_1991_2.fatigue_factor(), en_1991_2.joint_factor(setting.to_joint)
    return surface * joint - 1, f"φfat = {surface:.1f}, Δφfat = {joint:.3f}"


def _jtg_d60(setting: Setting) -> tuple[float, str]:
    frequency = _given(setting.frequency, "the fundamental frequency")
    if setting.hogging and len(setting.spans) > 1:
        raise InputError("For hogging it takes a higher frequency than the fundamental, by a rule not confirmed")
    return jtg_d60.impact_coefficient(frequency), f"f = {frequency:.3g} Hz"


def _csa_s6(setting: Setting) -> tuple[float, str]:
    axles = setting.axles_on_span
    return csa_s6.dynamic_load_allowance(axles), f"{axles} axle{'s' * (axles > 1)} on the span"


def _is_steel(setting: Setting) -> bool:
    return _given(setting.material, "the girders' material, as bridge.material") == "steel"


def _jra(setting: Setting) -> tuple[float, str]:
    if not _is_steel(setting):
        raise InputError("Only its formula for steel bridges is confirmed")
    return _at_length(jra.steel_impact_coefficient(setting.span), setting.span)


def _irc_6(formula: Callable[[float, bool], float]) -> Callable[[Setting], tuple[float, str]]:
    return lambda setting: (
        formula(setting.span, _is_steel(setting)),
        f"L = {setting.span:.4g} m, {setting.material}",
    )


def _carneiro(setting: Setting) -> tuple[float, str]:
    shortest, longest = carneiro_2021.SPAN_RANGE
    if not shortest <= setting.span <= longest:
        raise InputError(f"It was fitted to spans of {shortest:g} to {longest:g} m")
    speed = _given(setting.speed, "the speed")
    value = carneiro_2021.dynamic_amplification(setting.span, speed) - 1
    return value, f"L = {setting.span:.4g} m, v = {speed * 3.6:.3g} km/h"


def _always(value: float) -> Callable[[Setting], tuple[float, str]]:
    return lambda _: (round(value, 12), "any span")


_LRFD = ("9th edition (2020)", "Table 3.6.2.1-1")
_MBE = "3rd edition (2018)"
_LM1 = ("2003", "background to 4.2.1")
_lrfd, _en_fatigue = aashto_lrfd.dynamic_load_allowance, en_1991_2.fatigue_factor

# fmt: off
PROVISIONS = {provision.key: provision for provision in (
    Provision("aashto_lrfd", "AASHTO LRFD", *_LRFD, _always(_lrfd("strength"))),
    Provision("aashto_lrfd_fatigue", "AASHTO LRFD fatigue", *_LRFD, _always(_lrfd("fatigue")), "fatigue"),
    Provision("aashto_lrfd_joint", "AASHTO LRFD deck joints", *_LRFD, _always(_lrfd("joint")), "joint"),
    Provision("aashto_standard", "AASHTO Standard", "17th edition (2002)", "3.8.2.1", _aashto_standard),
    Provision("aashto_mbe", "AASHTO MBE", _MBE, "6A.4.4.3", _always(aashto_mbe.legal_load_allowance(0.0))),
    Provision("aashto_mbe_minor", "AASHTO MBE, minor deviations", _MBE, "C6A.4.4.3", _mbe_reduced("minor")),
    Provision("aashto_mbe_smooth", "AASHTO MBE, smooth surface", _MBE, "C6A.4.4.3", _mbe_reduced("smooth")),
    Provision("aashto_mbe_permit", "AASHTO MBE, slow permit load", _MBE, "6A.4.5.5", _mbe_permit),
    Provision("nbr_7188", "NBR 7188 CIV", "2024", "5.1.3.1", _nbr_7188),
    Provision("nbr_7188_lanes", "NBR 7188 CIV·CNF", "2024", "5.1.3.1 and 5.1.3.2", _nbr_7188_lanes),
    Provision("nbr_7188_joint", "NBR 7188 CIV·CIA", "2013", "5.1.2.1 and 5.1.2.3", _nbr_7188_joint),
    Provision("nbr_7187", "NBR 7187", "2003", "7.2.1.2", _nbr_7187),
    Provision("en_1991_2", "EN 1991-2, one lane", *_LM1, _en_one_lane, confirmed=False),
    Provision("en_1991_2_two_lanes", "EN 1991-2, two lanes", *_LM1, _en_two_lanes, confirmed=False),
    Provision("en_1991_2_fatigue", "EN 1991-2 fatigue, good surface", "2003", "Annex B",
              _always(_en_fatigue("good") - 1), "fatigue", confirmed=False),
    Provision("en_1991_2_fatigue_medium", "EN 1991-2 fatigue, medium surface", "2003", "Annex B",
              _always(_en_fatigue("medium") - 1), "fatigue", confirmed=False),
    Provision("en_1991_2_fatigue_joint", "EN 1991-2 fatigue, near a joint", "2003", "4.6.1(6) and Annex B",
              _en_joint, "fatigue", confirmed=False),
    Provision("jtg_d60", "JTG D60", "2015", "4.3.2", _jtg_d60),
    Provision("csa_s6", "CSA S6", "2025", "3.8.4.5.3", _csa_s6),
    Provision("jra", "JRA", "2017", "Part I, 8.2", _jra),
    Provision("irc_6", "IRC 6, class A and B", "2017", "208.2", _irc_6(irc_6.class_a_impact)),
    Provision("irc_6_wheeled", "IRC 6, wheeled AA and 70R", "2017", "208.3", _irc_6(irc_6.wheeled_impact)),
    Provision("carneiro", "Carneiro et al.", "2021", "Eq. 10", _carneiro),
)}
# fmt: on
