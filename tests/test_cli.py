import json
import subprocess
import sys

import pytest
from typer.testing import CliRunner

import vbi
from vbi.cli import app
from vbi.errors import InputError
from vbi.extras import require
from vbi.validation import suite
from vbi.validation.check import Check


def test_new_check_run_and_report(tmp_path, vbi_command):
    assert "strain-record" in vbi_command("list").stdout
    assert vbi_command("new", "strain-record", "site/gauges.toml").returncode == 0
    assert vbi_command("new", "strain-record", "site/gauges.toml").returncode == 2
    assert "girder 2" in vbi_command("check", "site/gauges.toml").stdout
    run = vbi_command(
        "run", "site/gauges.toml", "--set", "fatigue.category=E", "--set", "title=[/b] x", "--units", "us"
    )
    assert "category E" in run.stdout
    assert "ksi" in run.stdout
    (tmp_path / "results/gauges/report.html").unlink()
    assert vbi_command("report", "results/gauges").returncode == 0
    assert "MPa" in (tmp_path / "results/gauges/report.html").read_text("utf-8")


def test_quiet_keeps_warnings_and_a_refusal_keeps_the_results(tmp_path, vbi_command):
    quiet = vbi_command("run", "strain-record", "-o", "out", "--quiet")
    assert (quiet.returncode, quiet.stdout) == (0, "")
    assert "Warning: The life rests on less than a week" in quiet.stderr
    before = {path: path.read_bytes() for path in (tmp_path / "out").rglob("*") if path.is_file()}
    refused = vbi_command("run", "strain-record", "-o", "out", "--set", "signal.E=200")
    assert (refused.returncode, "Traceback" in refused.stderr) == (2, False)
    assert "signal.E" in refused.stderr
    assert before == {path: path.read_bytes() for path in (tmp_path / "out").rglob("*") if path.is_file()}


def test_version_and_schema():
    assert CliRunner().invoke(app, ["--version"]).output == f"vbi {vbi.__version__}\n"
    assert "maintenance" in json.loads(CliRunner().invoke(app, ["schema"]).output)["properties"]["study"]["enum"]


def test_the_shell_completes_case_names():
    asked = {"_VBI_COMPLETE": "complete_bash", "COMP_WORDS": "vbi run steel-m", "COMP_CWORD": "2"}
    assert CliRunner().invoke(app, env=asked, prog_name="vbi").output.split() == ["steel-maintenance"]


def test_help_loads_no_numerical_library():
    code = "import sys, vbi.cli; print(sorted({'numpy', 'numba', 'pydantic', 'matplotlib'} & set(sys.modules)))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "[]"


def test_a_missing_extra_names_its_install_command(monkeypatch):
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    with pytest.raises(InputError, match=r"pip install .*\[xlsx\]"):
        require("openpyxl", "xlsx")


@pytest.mark.parametrize(("computed", "status"), [(1.009, 0), (1.011, 1), (float("nan"), 1)])
def test_verify_fails_when_a_check_is_out(monkeypatch, computed, status):
    checks = [Check("Source", "x", 1.0, computed, rel=0.01), Check("Paper", "y", 1.0, 2.0, departure="A misprint.")]
    monkeypatch.setattr(suite, "run_checks", lambda track: checks)
    outcome = CliRunner().invoke(app, ["verify"])
    assert (outcome.exit_code, "A misprint." in outcome.output) == (status, True)
