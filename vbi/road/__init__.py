"""Roads: spectra, random and measured profiles, bumps, the IRI, and the wear of a pavement."""

from typing import TYPE_CHECKING

from vbi.extras import on_first_use

if TYPE_CHECKING:
    from vbi.road.bumps import Bump
    from vbi.road.deterioration import Pavement, WearLaw
    from vbi.road.iri import expected_iri, level_for_iri, profile_iri
    from vbi.road.measured_wear import MeasuredWear
    from vbi.road.profile import Profile
    from vbi.road.spectrum import CLASS_LEVELS, Spectrum
    from vbi.road.surface import Road
    from vbi.road.synthesis import random_tracks

__all__ = [
    "CLASS_LEVELS",
    "Bump",
    "MeasuredWear",
    "Pavement",
    "Profile",
    "Road",
    "Spectrum",
    "WearLaw",
    "expected_iri",
    "level_for_iri",
    "profile_iri",
    "random_tracks",
]
__getattr__, __dir__ = on_first_use(__name__)
