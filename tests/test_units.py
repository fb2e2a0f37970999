import pint
import pytest

from vbi.errors import InputError
from vbi.results.display import plain, q, rounded
from vbi.units import read_quantity

PINT = pint.UnitRegistry()

# As typed, as pint spells it, and the unit wanted.
SPELLINGS = [
    ("55 ft", "55 ft", "m"),
    ("55'", "55 ft", "m"),
    ("8 IN", "8 inch", "m"),
    ("40'-0\"", "40 ft", "m"),
    ("40 ft 0 in", "40 ft", "m"),
    ("-5’ 6”", "-66 inch", "m"),
    ("2'-6 1/2\"", "30.5 inch", "m"),
    ("1-1/4 in", "1.25 inch", "m"),
    ("11/16 in", "0.6875 inch", "m"),
    ("3 yd", "3 yard", "m"),
    ("2 Miles", "2 mile", "m"),
    ("0.5 m4", "0.5 m**4", "m^4"),
    ("0.5 m⁴", "0.5 m**4", "m^4"),
    ("9e4 in^4", "9e4 inch**4", "m^4"),
    ("12 cm**2", "12 cm**2", "m^2"),
    ("7 kN·m", "7 kN*m", "N*m"),
    ("7 kNm", "7 kN*m", "N*m"),
    ("7 KN.m", "7 kN*m", "N*m"),
    ("7 kip-ft", "7 kip*ft", "N*m"),
    ("7 ft-lbs", "7 lbf*ft", "N*m"),
    ("7 tf m", "7 tf*m", "N*m"),
    ("32 K N", "32 kN", "N"),
    ("32 M Pa", "32 MPa", "Pa"),
    ("32 kips", "32 kip", "N"),
    ("32000 lb", "32000 lbf", "N"),
    ("32000 lb", "32000 lb", "kg"),
    ("5 daN", "5 daN", "N"),
    ("5 kgf", "5 kgf", "N"),
    ("50 ksi", "50 ksi", "Pa"),
    ("4000 psi", "4000 psi", "Pa"),
    ("25 psf", "25 lbf/ft**2", "Pa"),
    ("35000Mpa", "35000 MPa", "Pa"),
    ("30 N/mm²", "30 MPa", "Pa"),
    ("0.64 klf", "0.64 kip/ft", "N/m"),
    ("150 pcf", "150 lb/ft**3", "kg/m^3"),
    ("3 tonnes", "3 tonne", "kg"),
    ("3 short tons", "3 short_ton", "kg"),
    ("3 long_ton", "3 long_ton", "kg"),
    ("3 slug ft2", "3 slug*ft**2", "kg*m^2"),
    ("55 mph", "55 mph", "m/s"),
    ("72 KM/H", "72 km/hour", "m/s"),
    ("72 kph", "72 km/hour", "m/s"),
    ("20 m s⁻¹", "20 m/s", "m/s"),
    ("4 kN/(m/s)", "4 kN*s/m", "N*s/m"),
    ("4 kNs/m", "4 kN*s/m", "N*s/m"),
    ("30°", "30 degree", "rad"),
    ("18 months", "18 month", "year"),
    ("170 in/mi", "170 inch/mile", "m/km"),
    ("2%", "0.02 dimensionless", ""),
    ("120 µε", "120e-6 dimensionless", ""),
    ("15,0 m", "15 m", "m"),
    ("0,125 m", "0.125 m", "m"),
    ("1.234,5 kN", "1234.5 kN", "N"),
    ("1,234.5 kN", "1234.5 kN", "N"),
    ("1,234,500 N", "1234.5 kN", "N"),
    ("28\u00a0125 kg", "28125 kg", "kg"),
    ("−30 m", "-30 m", "m"),
]


@pytest.mark.parametrize(("typed", "proper", "unit"), SPELLINGS)
def test_units_as_typed_agree_with_pint(typed, proper, unit):
    assert read_quantity(typed, unit)[0] == pytest.approx(PINT(proper).to(unit).magnitude, rel=1e-12)


def test_a_load_given_as_a_mass_is_its_weight():
    assert read_quantity("10 t", "N", weight=True)[0] == pytest.approx(98_100)


def test_a_cycle_is_one_and_not_two_pi():
    assert read_quantity("0.3 cycles/ft", "cycles/m")[0] == pytest.approx(0.3 / 0.3048)


@pytest.mark.parametrize(
    ("typed", "unit", "words"),
    [
        ("28,125 kg/m", "kg/m", ["28,125", "28125", "28.125"]),
        ("20 ton", "kg", ["two ways", "tonne", "short_ton"]),
        ("35 kN", "Pa", ["kN", "force", "stress"]),
        ("10 t", "N", ["mass", "force"]),
        ("3 furlongs", "m", ["furlongs"]),
        ("1e999 m", "m", ["finite"]),
        ("5 m 0 cm", "m", ["not a known unit"]),
        ("25 kN/m3", "kg/m^3", ["weight", "Divide it by g"]),
        ("[20 m,30 m]", "m", ["Quote each item"]),
        ("9**9**9 m", "m", ["not a known unit"]),
        ("long", "m", ["not a number"]),
    ],
)
def test_what_cannot_be_read_one_way_is_refused(typed, unit, words):
    with pytest.raises(InputError) as refusal:
        read_quantity(typed, unit)
    assert all(word in str(refusal.value) for word in words)


@pytest.mark.parametrize(
    ("value", "unit", "si", "us"),
    [
        (6.894757e6, "MPa", "6.895 MPa", "1.000 ksi"),
        (1355.818, "kN·m", "1.356 kN·m", "1.000 kip·ft"),
        (25.1, "km/h", "90.36 km/h", "56.15 mph"),
        (2.0, "m/km", "2 m/km", "126.7 in/mi"),
        (327.76, "MPa³", "327.8 MPa³", "1.000 ksi³"),
        (907.2, "t", "0.9072 t", "2.000 kip"),
        (11.7, "years", "11.70 years", "11.70 years"),
        (0.021, "%", "2.100%", "2.100%"),
    ],
)
def test_shown_values_by_nist_conversion_factors(value, unit, si, us):
    assert plain(q(value, unit, 4)) == si
    assert plain(q(value, unit, 4), "us") == us


def test_rounding_keeps_whole_numbers():
    assert [rounded(value, 3) for value in (4113464, 0.012345, 2.57e13, -1.5e-7)] == [
        "4113464",
        "0.0123",
        "2.57e13",
        "-1.50e-7",
    ]
