import pytest

import vbi
from tests.execution.cases import stored_files, write_sweep
from vbi.execution.checkpoint import Checkpoint


@pytest.fixture
def replayed(monkeypatch):
    """The batches that runs in this process take from a checkpoint."""
    found, replay = [], Checkpoint.replay

    def counting(self, label):
        arrays = replay(self, label)
        found.extend([label] * (arrays is not None))
        return arrays

    monkeypatch.setattr(Checkpoint, "replay", counting)
    return found


@pytest.fixture(scope="session")
def sweep(tmp_path_factory):
    """The case, and the files that one core makes of it."""
    case = write_sweep(tmp_path_factory.mktemp("sweep"))
    assert len(vbi.run(case, case.with_name("out"), workers=1)["failed"]) == 2
    files = stored_files(case.with_name("out"))
    assert sum(name.endswith("modes.vtu") for name in files) == 2
    return case, files
