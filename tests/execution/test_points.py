"""A sweep's points in several processes. The reference is the same sweep on one core."""

import os
import signal
import subprocess
import sys
import threading
import time
from functools import partial

import pytest

import vbi
from tests.execution.cases import stored_files
from vbi.execution import processes
from vbi.execution.pools import Threads
from vbi.execution.processes import SideBySide
from vbi.runner import prepare_case, run_prepared

# Runs the command. Its own first point stands still until another process has recorded a batch of the second.
INTERRUPTED = """
import os, pathlib, sys, time
from vbi.cli import main
from vbi.execution import checkpoint, processes
number, processes.IDLE_SECONDS = int(sys.argv.pop()), 0
def interrupt(*_):
    while not any(path.stat().st_size > 100 for path in pathlib.Path("out/.vbi").glob("checkpoint-2-*")):
        time.sleep(0.01)
    os.kill(os.getpid(), number)
checkpoint.Checkpoint.record = interrupt
# The other process inherits this pipe, which so stays open for as long as either lives.
processes.subprocess.DEVNULL = None
main()
"""


@pytest.fixture(autouse=True)
def no_delay(monkeypatch):
    monkeypatch.setattr(processes, "IDLE_SECONDS", 0)


def test_another_process_gives_the_same_results_files_and_refusals(tmp_path, sweep, monkeypatch):
    (case, files), handed, hand_over, all_taken = sweep, [], SideBySide._hand_over, threading.Event()

    def counting(self, process):
        handed.append(hand_over(self, process))
        if not handed[-1]:
            all_taken.set()
        return handed[-1]

    def hold_the_first_point(items, *, label, total=None):
        assert label.startswith("Points") or all_taken.wait(100)
        return items

    monkeypatch.setattr(SideBySide, "_hand_over", counting)
    run_prepared(prepare_case(case), tmp_path, workers=2, track=hold_the_first_point)
    assert sum(handed) == 5
    assert stored_files(tmp_path) == files
    assert not list(tmp_path.glob(".vbi/checkpoint*"))


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
@pytest.mark.parametrize(("name", "status"), [("SIGKILL", -9), ("SIGINT", 130)])
def test_an_interrupted_sweep_leaves_no_process_and_resumes_inside_a_point(tmp_path, sweep, replayed, name, status):
    case, files = sweep
    arguments = ["run", case, "-o", "out", "--workers", "2", str(getattr(signal, name).value)]
    listen = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)
    options = {"cwd": tmp_path, "capture_output": True, "text": True, "preexec_fn": listen, "timeout": 200}
    stopped = subprocess.run([sys.executable, "-c", INTERRUPTED, *arguments], **options)
    assert (stopped.returncode, "Traceback" in stopped.stderr) == (status, False)
    vbi.run(case, tmp_path / "out", workers=1)
    assert replayed
    assert stored_files(tmp_path / "out") == files


def test_a_job_whose_process_dies_is_run_here():
    handed = threading.Event()

    def elsewhere(index):
        handed.set()
        return sys.exit

    with SideBySide(3, lambda index: handed.wait(100) and (index, os.getpid()), elsewhere, Threads(2)) as outcomes:
        assert list(outcomes) == [(index, os.getpid()) for index in range(3)]


def test_a_case_that_holds_an_object_starts_no_process(monkeypatch):
    started = []
    monkeypatch.setattr(SideBySide, "_start_others", lambda self: started.append(self))
    sweeps = [{"key": "seed", "values": [1, 2]}]
    vbi.run({"study": "modes", "bridge": vbi.load_model("beam-25m"), "sweeps": sweeps}, workers=2)
    assert not started
    vbi.run({"study": "modes", "bridge": "beam-25m", "sweeps": sweeps}, workers=2)
    assert started


def test_threads_keep_to_their_share_of_the_cores():
    threads = Threads(4)
    threads.limit(2)
    found = threads(lambda *_: time.sleep(0.02) or {"running": threads.running}, None, range(12), label="")
    assert max(arrays["running"] for arrays in found) == 2
