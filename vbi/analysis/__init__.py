"""One module for each engineering question: objects go in, and a frozen answer comes out."""

from typing import TYPE_CHECKING

from vbi.extras import on_first_use

if TYPE_CHECKING:
    from vbi.analysis.concrete_fatigue import assess_concrete_fatigue
    from vbi.analysis.concrete_girders import Member
    from vbi.analysis.damage_simulation import simulate_damage
    from vbi.analysis.envelopes import find_envelopes
    from vbi.analysis.extremes import extrapolate_extremes
    from vbi.analysis.girder_loads import GirderTraffic, Passage
    from vbi.analysis.girder_scatter import Scatter
    from vbi.analysis.impact_factors import assess_impact
    from vbi.analysis.measured_fatigue import assess_record
    from vbi.analysis.passage_damage import PassageDamage
    from vbi.analysis.place_measures import design_peak, static_damage, static_peak
    from vbi.analysis.rebar_check import check_rebar_fatigue
    from vbi.analysis.renewals import plan_renewals
    from vbi.analysis.repaving import plan_repaving
    from vbi.analysis.site_factors import simulate_site
    from vbi.analysis.traffic_effects import assess_traffic
    from vbi.analysis.traffic_reliability import BendingResistance, assess_under_traffic
    from vbi.analysis.truck_moments import LoadScatter, WeightClass
    from vbi.analysis.ultimate_bending import assess_bending
    from vbi.analysis.worst_places import Measure, find_worst

__all__ = [
    "BendingResistance",
    "GirderTraffic",
    "LoadScatter",
    "Measure",
    "Member",
    "Passage",
    "PassageDamage",
    "Scatter",
    "WeightClass",
    "assess_bending",
    "assess_concrete_fatigue",
    "assess_impact",
    "assess_record",
    "assess_traffic",
    "assess_under_traffic",
    "check_rebar_fatigue",
    "design_peak",
    "extrapolate_extremes",
    "find_envelopes",
    "find_worst",
    "plan_renewals",
    "plan_repaving",
    "simulate_damage",
    "simulate_site",
    "static_damage",
    "static_peak",
]
__getattr__, __dir__ = on_first_use(__name__)
