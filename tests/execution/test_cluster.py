"""On a real cluster of worker processes, bound to the loopback address."""

import os
import signal
import socket

import pytest

import vbi
from tests.execution.cases import stored_files, write_ensemble
from vbi.errors import AnalysisError, InputError
from vbi.execution import cluster as clusters
from vbi.runner import prepare_case, run_prepared

distributed = pytest.importorskip("distributed")

FLEET = {
    "study": "traffic",
    "bridge": "beam-25m",
    "outputs": [{"name": "M", "effect": "moment", "x": 12.5}],
    "traffic": {"mix": "flm4-local", "trucks": 200, "dynamic": True},
    "road": {"class": "B"},
}

LATE_REFUSAL = """
study = "reliability"
variables.R = { distribution = "lognormal", mean = 10, std = 1 }
scenarios = [{ name = "sound", limit_state = "R - 5" }, { name = "never fails", limit_state = "R * 0 + 1" }]
"""


@pytest.fixture
def cluster(tmp_path):
    options = {"host": "127.0.0.1", "dashboard_address": None, "silence_logs": 100, "local_directory": str(tmp_path)}
    options["scheduler_kwargs"] = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(n_workers=2, threads_per_worker=1, processes=True, **options) as running:
        yield running


def test_the_cluster_gives_the_local_result_though_a_worker_is_lost(tmp_path, cluster):
    case, ended = write_ensemble(tmp_path), []

    def end_a_worker(items, *, label, total=None):
        for index, item in enumerate(items):
            if index == 0 and not ended:
                ended.append(total)
                os.kill(cluster.workers[0].pid, getattr(signal, "SIGKILL", signal.SIGTERM))
            yield item

    remote = run_prepared(prepare_case(case), scheduler=cluster.scheduler_address, track=end_a_worker)
    assert ended[0] > 4
    assert remote.summary == vbi.run(case).summary

    assert vbi.run(FLEET, scheduler=cluster.scheduler_address).summary == vbi.run(FLEET).summary


def test_whole_points_go_to_the_workers_and_resume(tmp_path, cluster, sweep, replayed, monkeypatch):
    (case, files), out, address = sweep, tmp_path / "out", cluster.scheduler_address

    def stop_at_the_fourth(items, **_):
        for index, item in enumerate(items):
            if index == 3:
                raise KeyboardInterrupt
            yield item

    with pytest.raises(KeyboardInterrupt):
        run_prepared(prepare_case(case), out, scheduler=address, track=stop_at_the_fourth)
    vbi.run(case, out, scheduler=address)
    assert ["Points" in label for label in replayed] == [True] * 4
    assert stored_files(out) == files

    # This scenario is refused only as it runs.
    (tmp_path / "late.toml").write_text(LATE_REFUSAL)
    with pytest.raises((InputError, AnalysisError)) as here:
        vbi.run(tmp_path / "late.toml", workers=1)
    with pytest.raises(here.type) as there:
        vbi.run(tmp_path / "late.toml", scheduler=address)
    assert str(there.value) == str(here.value)

    # With fewer points than cores, only batches travel. Losing the cluster is then no failure of one point.
    monkeypatch.setattr(clusters.Cluster, "cores", 100)
    assert vbi.run(case, scheduler=address).summary == vbi.load(out).summary
    monkeypatch.setattr(clusters, "NO_WORKER_SECONDS", 0)
    with pytest.raises(AnalysisError, match="no worker"):
        vbi.run(case, scheduler=address, workers=1)


def test_a_worker_with_another_version_is_refused(tmp_path, cluster):
    def pose_as_older():
        import vbi.execution.cluster as theirs

        theirs.VERSION = "0.9.0"

    with distributed.Client(cluster) as client:
        client.run(pose_as_older, workers=[cluster.workers[0].worker_address])
    with pytest.raises(InputError, match=r"0\.9\.0.*same version"):
        vbi.run(write_ensemble(tmp_path), scheduler=cluster.scheduler_address)


def test_an_unreachable_scheduler_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(clusters, "CONNECT_SECONDS", 0.5)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{ours.getsockname()[1]}"
        with pytest.raises(InputError, match=f"no scheduler answers at {address}"):
            vbi.run(write_ensemble(tmp_path), tmp_path / "out", scheduler=address)
    assert not (tmp_path / "out").exists()
