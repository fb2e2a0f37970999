"""A reinforced T-beam on the shipped 18 m deck, which is none of the papers' girders, and trucks to cross it."""

TEE = {
    "shape": "T",
    "depth": "1.4 m",
    "web_thickness": "40 cm",
    "flange_width": "2.5 m",
    "flange_thickness": "20 cm",
    "strength": "30 MPa",
    "bars": [{"count": 16, "diameter": "25 mm", "depth": "1.28 m"}],
    "stirrups": {"diameter": "10 mm", "spacing": "15 cm"},
}
MORE_STEEL = {"section.bars": [{"count": 20, "diameter": "25 mm", "depth": "1.28 m"}], "section.stirrups.spacing": 0.12}
STRANDS = {
    "strands": 30,
    "strand_area": "1 cm^2",
    "ducts": 3,
    "depth": "1.2 m",
    "stress": "1400 MPa",
    "losses": "20 %",
    "yield_strength": "1700 MPa",
}
MIDSPAN = {"name": "M", "effect": "moment", "x": "9 m", "girder": 1}


def traffic(weight=400):
    lorry = {
        "name": "lorry",
        "share": 1,
        "loads": ["7 t", "11 t", "11 t", "11 t"],
        "spacings": [3.5, 5.0, 1.3],
        "weight": {"distribution": "normal", "mean": f"{weight} kN", "cov": 0.15, "lower": "50 kN"},
    }
    return {"mix": {"classes": [lorry]}, "adtt": 2000, "trucks": 2000, "arrangement": "alone", "impact": 1.2}


def on_the_deck(study, **keys):
    deck = {"bridge": "concrete-tees", "distribution": "courbon", "outputs": [MIDSPAN]}
    return {"study": study, "section": TEE, "traffic": traffic(), **deck, **keys}


def upside_down(case):
    """A rectangular girder's case, mirrored so that it hogs."""
    bars = [{**layer, "depth": case["section"]["depth"] - layer["depth"]} for layer in case["section"]["bars"]]
    moments = {key: -case[key] for key in ("design_moment", "traffic_moment") if key in case}
    permanent = {"moment": -case["permanent"]["moment"]}
    return case | moments | {"section": case["section"] | {"bars": bars}, "permanent": permanent}


RECTANGLE = {
    "shape": "rectangle",
    "depth": 1.0,
    "web_thickness": 0.3,
    "strength": 30e6,
    "bars": [{"area": 20e-4, "diameter": 0.016, "depth": 0.9, "yield_strength": 500e6}],
}
_N_RHO = 10 * 20e-4 / (0.3 * 0.9)
# The bars' stress for a unit moment, M/(As·j·d), with a modular ratio of 10.
RECTANGLE_STRESS = 1 / (20e-4 * 0.9 * (1 - ((2 * _N_RHO + _N_RHO**2) ** 0.5 - _N_RHO) / 3))
