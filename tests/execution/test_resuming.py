import signal
import subprocess
import sys
import threading

import numpy as np
import pytest

import vbi
from tests.execution.cases import stored_summary, write_ensemble
from vbi.execution.folder import held_folder
from vbi.execution.pools import Threads
from vbi.runner import prepare_case, run_prepared

posix = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals and resource limits")

# Runs the command, and sends itself a signal as the third batch is recorded.
INTERRUPTED = """
import os, sys
from vbi.cli import main
from vbi.execution.checkpoint import Checkpoint
number, record, calls = int(sys.argv.pop()), Checkpoint.record, []
def interrupting(*arguments):
    record(*arguments)
    calls.append(1)
    if len(calls) == 3:
        os.kill(os.getpid(), number)
Checkpoint.record = interrupting
main()
"""


@pytest.fixture(scope="module")
def unbroken(tmp_path_factory):
    return vbi.run(write_ensemble(tmp_path_factory.mktemp("unbroken")), workers=1)


def stop_after(count):
    def track(items, **_):
        for index, item in enumerate(items):
            if index == count:
                raise KeyboardInterrupt
            yield item

    return track


@pytest.mark.parametrize("workers", [2, 5])
def test_any_number_of_workers_gives_the_same_bits(tmp_path, unbroken, workers):
    result = vbi.run(write_ensemble(tmp_path), workers=workers)
    assert result.summary == unbroken.summary
    for name, array in unbroken.arrays.items():
        np.testing.assert_array_equal(result.arrays[name].values, array.values)


def test_threads_run_batches_at_the_same_time_and_yield_them_in_order():
    meeting = threading.Barrier(2, timeout=30)
    results = Threads(2)(lambda _, batch: {"batch": batch, "met": meeting.wait()}, None, range(20), label="")
    assert [arrays["batch"] for arrays in results] == list(range(20))


@posix
@pytest.mark.parametrize(("name", "status"), [("SIGKILL", -9), ("SIGINT", 130)])
def test_an_interrupted_run_resumes(tmp_path, unbroken, replayed, name, status):
    case, out = write_ensemble(tmp_path), tmp_path / "out"
    command = [sys.executable, "-c", INTERRUPTED, "run", case, "-o", out, str(getattr(signal, name).value)]
    # A shell that starts the tests in the background has them ignore Ctrl-C.
    listen = lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)  # noqa: E731
    stopped = subprocess.run(command, capture_output=True, text=True, preexec_fn=listen)
    assert (stopped.returncode, "Traceback" in stopped.stderr) == (status, False)
    assert not (out / "summary.json").exists()
    vbi.run(case, out)
    assert len(replayed) == 3
    assert stored_summary(out) == unbroken.summary


@posix
@pytest.mark.parametrize("batches_that_fit", [2.5, None], ids=["in the checkpoint", "in the results"])
def test_a_failed_write_keeps_the_old_results_and_resumes(tmp_path, vbi_command, unbroken, replayed, batches_that_fit):
    import resource

    case, out = write_ensemble(tmp_path), tmp_path / "out"
    vbi.run(case, out, set={"ensemble.profiles": 4})
    before = {path: path.read_bytes() for path in out.rglob("*.*") if path.is_file() and ".vbi" not in path.parts}
    with pytest.raises(KeyboardInterrupt):
        run_prepared(prepare_case(case), tmp_path / "probe", track=stop_after(0))
    if batches_that_fit:
        room = int(batches_that_fit * (tmp_path / "probe/.vbi/checkpoint").stat().st_size)
    else:
        vbi.run(case, tmp_path / "probe")
        room = max(path.stat().st_size for path in (tmp_path / "probe").glob("*.*") if path.is_file()) - 1000
    replayed.clear()
    full = vbi_command(
        "run", case, "-o", out, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (room, room))
    )
    assert (full.returncode, "Traceback" in full.stderr) == (1, False)
    assert "resumes" in full.stderr
    assert all(path.read_bytes() == content for path, content in before.items())
    vbi.run(case, out)
    assert len(replayed) >= 2
    assert stored_summary(out) == unbroken.summary


def test_a_changed_case_or_input_file_never_reuses_batches(tmp_path, replayed):
    case, out, profile = write_ensemble(tmp_path), tmp_path / "out", tmp_path / "road.txt"
    settings = {"ensemble.roads": ["A", {"file": profile}]}

    def interrupt(height, **more):
        x = np.arange(-200, 100, 0.25)
        np.savetxt(profile, np.c_[x, height * np.sin(x)], fmt="%9.5f")
        with pytest.raises(KeyboardInterrupt):
            run_prepared(prepare_case(case, settings | more), out, track=stop_after(1))
        return len(replayed)

    assert [interrupt(0.002), interrupt(0.003), interrupt(0.003, seed=5), interrupt(0.003, seed=5)] == [0, 0, 0, 2]


def test_a_second_run_into_a_held_folder_is_refused(tmp_path, vbi_command):
    with held_folder(tmp_path / "out"):
        second = vbi_command("run", "reliability", "-o", "out")
    assert (second.returncode, "another run" in second.stderr) == (2, True)
    assert vbi_command("run", "reliability", "-o", "out").returncode == 0


def test_a_new_run_removes_the_last_runs_files_and_no_others(tmp_path):
    vbi.run("strain-record", tmp_path)
    (tmp_path / "figures/mine.png").write_text("mine")
    earlier = set((tmp_path / "tables").iterdir())
    vbi.run("reliability", tmp_path)
    assert not earlier & set((tmp_path / "tables").iterdir())
    assert (tmp_path / "figures/mine.png").read_text() == "mine"
