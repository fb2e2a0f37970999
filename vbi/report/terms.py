"""The field's abbreviations, each spelled out where a report first uses it."""

import re
from collections.abc import Iterable

_TERMS = {
    "IRI": "International Roughness Index",
    "β": "reliability index",
    "ADTT": "average daily truck traffic",
    "FORM": "first-order reliability method",
    "SORM": "second-order reliability method",
    "CoV": "coefficient of variation",
    "S-N": "stress range against the number of cycles to failure",
    "GEV": "generalized extreme value",
    "AIC": "Akaike's information criterion",
    "LTPP": "Long-Term Pavement Performance program",
    "LRFD": "Load and Resistance Factor Design",
    "NBR": "Brazilian standard",
    "CIV": "the Brazilian standard's coefficient of vertical impact",
    "JTG": "Chinese highway standard",
    "Kg": "AASHTO's longitudinal stiffness parameter",
}


class Terms:
    """Follows a reader through one report."""

    def __init__(self) -> None:
        self._unmet = dict(_TERMS)

    def note(self, texts: Iterable[str]) -> str:
        """The meanings of the terms that these texts are the first to use, and do not spell out themselves."""
        text = " ".join(texts)
        met = {term: self._unmet.pop(term) for term in list(self._unmet) if re.search(rf"\b{term}\b", text)}
        return " ".join(f"{term}: {meaning}." for term, meaning in met.items() if meaning.lower() not in text.lower())
