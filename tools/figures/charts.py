"""Which chart of which run each figure of the gallery and the tutorials is."""

from dataclasses import dataclass, replace

from matplotlib.figure import Figure

from vbi.results.result import Result


@dataclass(frozen=True)
class Choice:
    """A report's chart by its title: of one `scenario`, counted from 0, and cut to its first `panels`, if given."""

    title: str
    scenario: int | None = None
    panels: int | None = None

    def figure(self, result: Result) -> Figure:
        charts = (result if self.scenario is None else result.scenarios[self.scenario]).charts
        if self.title not in charts:
            raise LookupError(f"There is no chart {self.title!r}. Choose from {list(charts)}")
        chart = charts[self.title]
        return (replace(chart, charts=chart.charts[: self.panels]) if self.panels else chart).figure()


GALLERY = {
    "avila-2022": Choice("Importance of each variable", scenario=0),
    "braz-evangelista": Choice("Distribution of the margin", scenario=0),
    "carneiro-2021": Choice("β against time", scenario=0),
    "cover-plate-bridge": Choice("Fatigue life against the IRI at which the owner repaves"),
    "deck-modes": Choice("Mode shapes", panels=4),
    "deng-2017": Choice("Damage by speed and road class", scenario=0),
    "deng-2017-published": Choice("Reliability against time, by when the pavement is renewed", scenario=0),
    "design-loads": Choice("Envelopes"),
    "extreme-effects": Choice("midspan moment, max, against the return period"),
    "extreme-traffic": Choice("Gross weight, on normal probability paper"),
    "impact-against-span": Choice("Peak impact factor"),
    "impact-factors": Choice("Peak factor against roughness"),
    "oliveira-2023": Choice("Distribution of the total moment", scenario=0),
    "reliability": Choice("Importance of each variable"),
    "road-roughness": Choice("Spectrum"),
    "site-maintenance": Choice("Cost against the interval"),
    "site-traffic": Choice("Rainflow spectra", panels=2),
    "steel-maintenance": Choice("Reliability at the end of the life against the interval"),
    "strain-record": Choice("The spectrum of “girder 2”"),
    "traffic-reliability": Choice("Reliability index against the period"),
    "truck-crossing": Choice("Static and dynamic histories", panels=1),
}

# By the case file that a tutorial writes, and then by the figure's name.
TUTORIALS = {
    "modes": {"section": Choice("Cross-section"), "modes": Choice("Mode shapes", panels=2)},
    "crossing": {"history": Choice("Static and dynamic histories", panels=1)},
    "paving": {
        "roughness": Choice("The roughness of the pavement in use, if it is left"),
        "life": Choice("Fatigue life against the IRI at which the owner repaves"),
        "inputs": Choice("What moves the answer"),
    },
    "impact": {
        "trucks": Choice("Peak factor by vehicle"),
        "factor": Choice("Peak factor against roughness"),
        "speeds": Choice("Against speed: peak factor, 95th percentile"),
    },
}
