"""One module for each engineering question: objects go in, and a frozen answer comes out."""

from vbi.extras import on_first_use

# Loaded on first use, so that a study pays only for its own question.
_QUESTIONS = {
    "envelopes": ("find_envelopes", "Envelopes"),
    "impact_factors": ("assess_impact", "ImpactFactors"),
    "measured_fatigue": ("assess_record", "RecordFatigue"),
    "passage_damage": ("simulate_damage", "PassageDamage"),
    "renewals": ("plan_renewals", "Renewals"),
    "traffic_effects": ("assess_traffic", "TrafficEffects"),
    "site_factors": ("simulate_site", "SiteFactors"),
    "extremes": ("extrapolate_extremes", "Extremes"),
}
_HOMES = {name: module for module, names in _QUESTIONS.items() for name in names}
__all__ = list(_HOMES)
__getattr__, __dir__ = on_first_use(__name__, _HOMES)
