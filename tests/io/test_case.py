import pytest

import vbi
from vbi.errors import InputError
from vbi.io.case import load_case, load_model
from vbi.io.case.toml import read_setting
from vbi.runner import prepare_case

BEAM = 'type = "beam"\nspans = ["15 m"]\nE = "35 GPa"\nI = "0.5273 m^4"\nmass = "28125 kg/m"\ndamping = 0.03\n'
CASE = 'study = "modes"\ntitle = "Ponte São João"\n[bridge]\n' + BEAM
FREQUENCY = 3.141592653589793 / (2 * 15**2) * (35e9 * 0.5273 / 28125) ** 0.5


def write(folder, **files):
    for name, text in files.items():
        (folder / f"{name}.toml").write_text(text, "utf-8")
    return folder / f"{next(iter(files))}.toml"


def keys(path, settings=None):
    return load_case(path, settings).scenarios[0].keys


def test_tables_merge_and_lists_are_replaced(tmp_path):
    path = write(tmp_path, top='base = "a.toml"\nt.x = [3]', a="t = { x = [1, 2], y = 5 }")
    assert keys(path) == {"t": {"x": [3], "y": 5}}


@pytest.mark.parametrize("model", ['"other.toml"', '{ base = "other.toml" }'])
def test_a_model_by_path_or_with_a_base_replaces_the_inherited_one(tmp_path, model):
    path = write(tmp_path, top=f'base = "a.toml"\nbridge = {model}', a="bridge.skew = 1", other="E = 2")
    assert keys(path) == {"bridge": {"E": 2}}


def test_a_plain_table_merges_into_a_named_model(tmp_path):
    path = write(tmp_path, top='base = "a.toml"\nbridge.damping = 0.04', a='bridge = "beam-25m"')
    assert keys(path)["bridge"] == load_model("beam-25m") | {"damping": 0.04}


def test_one_alternative_drops_the_inherited_others(tmp_path):
    inherited = 'road = { class = "A", band = [1, 2] }\nvariables = { R = { mean = 1, cov = 0.1 }, std = 1 }'
    path = write(tmp_path, top='base = "a.toml"\nroad.iri = 3\nvariables = { R.std = 2, cov = 2 }', a=inherited)
    assert keys(path) == {
        "road": {"iri": 3, "band": [1, 2]},
        "variables": {"R": {"mean": 1, "std": 2}, "std": 1, "cov": 2},
    }


@pytest.mark.parametrize("typed", ['"data/new.csv"', r'"data\new.csv"', r'"data\\new.csv"', r"'.\data\new.csv'"])
def test_a_path_is_relative_to_the_file_that_holds_it(tmp_path, typed):
    (tmp_path / "site").mkdir()
    write(tmp_path / "site", a=f"road.file = {typed}")
    assert keys(write(tmp_path, top=r'base = "site\a.toml"'))["road"]["file"] == str(tmp_path / "site/data/new.csv")


def test_settings_win_over_scenarios_and_reach_into_lists(tmp_path):
    text = 'outputs = [{ x = 1 }, { x = 2 }]\n[[scenarios]]\nname = "a"\nroad.class = "A"\nseed = 4'
    settings = dict(map(read_setting, ["road.iri=2.5", "outputs[1].x=3 m", "vehicle=hs20"]))
    (scenario,) = load_case(write(tmp_path, top=text), settings).scenarios
    assert scenario.name == "a"
    assert scenario.keys == {
        "outputs": [{"x": 1}, {"x": "3 m"}],
        "road": {"iri": 2.5},
        "seed": 4,
        "vehicle": load_model("hs20"),
    }


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_windows_encodings_and_any_letter_case_give_the_closed_form_frequency(tmp_path, encoding):
    text = CASE.replace("modes", "Modes").replace("beam", "BEAM").replace("\n", "\r\n")
    (tmp_path / "case.toml").write_bytes(text.encode(encoding))
    result = vbi.run(tmp_path / "case.toml")
    assert result["title"] == "Ponte São João"
    assert result["bridge"]["frequencies"][0] == pytest.approx(FREQUENCY, rel=1e-4)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("damping", "dampnig", ["bridge.dampnig", "Did you mean damping"]),
        ("E =", "e =", ["bridge.e", "Did you mean E"]),
        ('"35 GPa"', "35", ["bridge.E", '"35 GPa"']),
        ('"35 GPa"', '"35 MPa"', ["bridge.E", "limits of 1 to", "GPa"]),
        ("28125 kg/m", "28.125 kg/m", ["bridge.mass", "two ways"]),
        ("0.5273 m^4", "1e90 m^4", ["bridge.I", "limits"]),
        ('"35 GPa"', "true", ["bridge.E", "switch"]),
        ('"35 GPa"', "1979-05-27", ["bridge.E", "not a number"]),
        ('E = "35 GPa"', "", ["bridge.E", "missing"]),
        ("0.03", "3", ["bridge.damping", "0.03"]),
        ('"28125 kg/m"', "nan", ["bridge.mass", "finite"]),
        ('["15 m"]', '["-15 m"]', ["bridge.spans[0]", "-15 m"]),
        ('["15 m"]', "[15 m]", ["line 5", "quotes"]),
        ('"beam"', '"bean"', ["bridge.type", "'beam'"]),
        ('"beam"', "“beam”", ["line 4", "straight quotes"]),
        ('"modes"', '"mode"', ["study", "Did you mean modes"]),
        ("[bridge]", 'base = "case.toml"\n[bridge]', ["itself"]),
        ("[bridge]", 'base = "none.toml"\n[bridge]', ["base", "none.toml"]),
        ("[bridge]", 'scenarios = ["wet"]\n[bridge]', ["scenarios", "list of tables"]),
        ("[bridge]", "scenarios = [{ seed = 1 }]\n[bridge]", ["scenarios[0].name"]),
        ("[bridge]", 'scenarios = [{ name = "b", seed = -1 }]\n[bridge]', ["scenario 'b'", "seed"]),
        ("Ponte", "\\u001b[2J", ["title", "control character"]),
    ],
)
def test_a_refusal_names_the_file_the_key_and_the_remedy(tmp_path, old, new, words):
    with pytest.raises(InputError) as refusal:
        vbi.run(write(tmp_path, case=CASE.replace(old, new)))
    assert all(word in str(refusal.value) for word in ["case.toml", *words]), refusal.value
    assert refusal.value.remedy


def test_a_refusal_names_the_model_file_that_holds_the_key(tmp_path):
    path = write(tmp_path, case='study = "modes"\nbridge = "mine.toml"', mine=BEAM.replace("GPa", "kN"))
    with pytest.raises(InputError, match=r"case\.toml \(through .*mine\.toml\), bridge\.E"):
        vbi.run(path)


@pytest.mark.parametrize(
    ("setting", "words"),
    [
        ("bridge.spans=20,30", r"two ways.*\[20,30\]"),
        ("bridge.girders.section={ area = 0.03, I = 0.004 }", r"section\.area: .*change its shape"),
        ("bridge={ type = 'beam', E = 3e10 }", r"bridge\.deck: .*another type"),
        ("bridge.colour=1", r"bridge\.colour: .*Choose from"),
    ],
)
def test_a_setting_that_does_not_fit_is_explained(setting, words):
    with pytest.raises(InputError, match=words):
        prepare_case("deck-modes", dict([read_setting(setting)]))


def test_a_setting_drops_none_of_the_users_own_names(tmp_path):
    assert keys(write(tmp_path, top="constants.count = 2"), {"constants.x": 1}) == {"constants": {"count": 2, "x": 1}}


def test_a_model_is_not_taken_for_a_case(tmp_path):
    for source in ("steel-girders", write(tmp_path, mine=BEAM)):
        with pytest.raises(InputError, match="a model, and not a case"):
            load_case(source)


def test_a_key_named_like_its_tables_type_keeps_its_place():
    bridge = {"base": "steel-girders", "girders": {"E": 200}}
    with pytest.raises(InputError) as refusal:
        vbi.run({"study": "modes", "bridge": bridge})
    assert refusal.value.key == "bridge.girders.E"
