"""Small maintenance cases."""

SERVICE = {
    "study": "maintenance",
    "traffic": {"adtt": 2000, "lane_fraction": 0.85},
    "pavement": {"esals_per_year": 12.42e6},
    "fatigue": {"constant": {"distribution": "lognormal", "mean": 2.57e13, "cov": 0.35}},
}
MEAN, COV = [2.75e3, 4.30e3, 1.15e4, 6.28e4, 6.53e5], [0.21, 0.52, 0.29, 1.10, 1.25]
PUBLISHED = SERVICE | {"damage": {"mean": MEAN, "cov": COV}}
BEAM = {"type": "beam", "spans": [15], "E": 35e9, "I": 0.5, "mass": 12e3, "damping": 0.05, "section_modulus": 0.02}
SIMULATED = SERVICE | {
    "fatigue": SERVICE["fatigue"] | {"cutoff": "3.45 MPa"},
    "bridge": BEAM,
    "vehicle": "two-axle-truck",
    "outputs": [{"name": "midspan", "effect": "stress", "x": 7.5}],
    "ensemble": {"speeds": [20.0, 25.0], "profiles": 32, "approach": 30},
}
SECTION = {
    "shape": "T",
    "depth": "1.2 m",
    "web_thickness": "40 cm",
    "flange_width": "2 m",
    "flange_thickness": "20 cm",
    "strength": "30 MPa",
    "bars": [{"count": 14, "diameter": "25 mm", "depth": "1.1 m"}],
    "stirrups": {"diameter": "10 mm", "spacing": "15 cm"},
}


def without(case, *keys):
    return {key: value for key, value in case.items() if key not in keys}
