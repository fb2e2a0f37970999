"""What published field tests found, beside the stored impact factors. None is a check: no test's road is at hand."""

from collections.abc import Iterable, Sequence

import numpy as np

from vbi.validation.typical_impact import FAIR_IRI, IRIS, PROFILES, SPEEDS, STEP, Row

OURS = (
    "Each bridge is `steel-girders` with another span and girders to suit, at 2% damping. Each truck crosses alone, "
    f"astride girder 2, on {PROFILES} random profiles at each of {len(SPEEDS)} speeds from {SPEEDS[0]} to {SPEEDS[-1]} "
    "km/h. The table gives the mean impact factor of that girder's stress at midspan, which is the dynamic peak over "
    "the static one, less one, for each International Roughness Index (IRI) in m/km. Its sampling error is up to about "
    f"0.005. The last two columns are for an IRI of {FAIR_IRI}. One adds a step of {1000 * STEP:g} mm up to the deck. "
    "The other, the oscillation, is the largest excess over the static stress at any moment, as a share of the static "
    "peak. `python tools/typical_impact.py` computes this table, and `vbi verify` does not."
)
OUR_HEADINGS = ("Span [m]", "Frequency [Hz]", "Truck", *(f"IRI {iri}" for iri in IRIS), "With a step", "Oscillation")
STATUS = (
    '"Seen" means read in the abstract of the work. "Recalled" figures could not be found in any source, and are '
    "unconfirmed: do not quote them from here."
)
FIELD_HEADINGS = ("Field tests", "Finding", "Status", "Here")
DIFFERENCES = (
    "An impact factor is the dynamic peak over the static one, less one. **Our mean factors are about a third of those "
    "recalled for Ontario's steel girders.** The recalled figures are unconfirmed, but the gap is on the unsafe side. "
    "Nothing was tuned to close it, and these are its likely causes.",
    "- **The definition.** A test in open traffic has no static run, so it often takes the size of the oscillation "
    "about the static response for the impact. "
    "Bakht and Pinjarkar (1989) show that one record gives widely different factors in this way. "
    "Here the oscillation is about twice the peak factor or more, and is near the low end of the field's values. "
    "Fatigue damage counts every oscillation, so it does not rest on the peak factor.\n"
    "- **The joint.** A random road has no step or settled approach, and most real bridges have one. A step can more "
    "than double the factor at midspan, or lower it, as the truck's bounce falls in or out of time with its crossing. "
    "Give a real bridge its `road.bumps` or its measured profile.\n"
    "- **The trucks.** These are fully loaded and alone. Traffic holds light trucks too, whose factors are larger "
    "(Kalin, Žnidarič and Kreslin 2015). Their friction and damping are assumed, and matter: on the 20 m span with "
    "an IRI of 4, the stiff and lightly damped `hs20` has a mean factor of 0.23.\n"
    "- **The mean.** Single crossings scatter by as much as the mean, and reports often quote the largest.",
)


def our_rows(rows: Sequence[Row]) -> list[list[str]]:
    return [
        [str(row.span), f"{row.frequency:.1f}", f"`{row.truck}`"]
        + [f"{value:.3f}" for value in (*row.means, row.with_step, row.oscillation)]
        for row in rows
    ]


def field_rows(rows: Sequence[Row]) -> list[list[str]]:
    by_iri = np.mean([row.means for row in rows], axis=0)
    means, swings = _range(mean for row in rows for mean in row.means), _range(row.oscillation for row in rows)
    steel, air = ([row for row in rows if row.truck == f"us-semitrailer-{kind}"] for kind in ("steel", "air"))
    liveliest = sorted(steel, key=lambda row: row.oscillation)[-2:]
    return [
        [
            "Phares and others (2022): 20 bridges in Iowa",
            "Without skew, the factor rises by 0.006 for each 100 in/mile of IRI near the deck: 0.004 for each m/km",
            "Seen",
            f"Steeper: {np.polyfit(IRIS, by_iri, 1)[0]:.3f} for each m/km. Both are slight",
        ],
        [
            "Park, Shin and Chung (2005): 25 highway bridges in Korea",
            "The factor rises about in line with the IRI. Their fitted line was not found, so no figure is given",
            "Recalled",
            f"The same trend: {', '.join(f'{mean:.3f}' for mean in by_iri)} over all spans and trucks",
        ],
        [
            "Billing (1984): 27 bridges in Ontario, of 5 to 122 m",
            "Means of about 0.08 to 0.20 on steel girders, and 0.05 to 0.10 on prestressed ones",
            "The tests seen; the figures recalled",
            f"Lower: {means}, with an oscillation of {swings}",
        ],
        [
            "Nassif and Nowak (1995), Kim and Nowak (1997): steel girders in Michigan",
            "Under about 0.10 for the heaviest trucks, and more for light ones",
            "Recalled",
            f"About that: an oscillation of {swings}, which is the nearer to their definition",
        ],
        [
            "Nassif and Nowak: four steel girder bridges in open traffic",
            "The dynamic part hardly depends on the truck's weight. A lightly loaded girder has a large factor, so "
            "take that of the most stressed one",
            "Seen",
            "The `impact` study takes the most stressed output, and the vehicle with the largest effect",
        ],
        [
            "Cantieni (1983): 226 bridges in Switzerland, mostly of concrete",
            "Single runs reach about 0.7 on bridges of 2 to 4 Hz",
            "The tests seen; the figure recalled",
            "Far lower, though ours are means and that is an upper bound",
        ],
        [
            "Barella and Cantieni: the same tests, and the OECD's DIVINE project of 1994",
            "Bridges of 2.5 to 4 Hz respond most to trucks on leaf springs",
            "Seen",
            "The steel-sprung semitrailer's oscillation is largest at "
            f"{' and '.join(f'{f:.1f}' for f in sorted(row.frequency for row in liveliest))} Hz. Its peak factor "
            "shows no such rise",
        ],
        [
            "Green and Cebon: two bridges in England, and a model checked on them",
            "Air springs give a lower response than leaf springs",
            "Seen",
            f"So does the oscillation: {_range(row.oscillation for row in air)} against "
            f"{_range(row.oscillation for row in steel)}. The peak factors are alike",
        ],
    ]


def _range(values: Iterable[float]) -> str:
    ordered = sorted(values)
    return f"{ordered[0]:.2f} to {ordered[-1]:.2f}"
