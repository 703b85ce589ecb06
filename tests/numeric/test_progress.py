import io
import signal
import sys
import threading

import pytest

import dfsplit
from dfsplit._numeric import progress as _progress
from dfsplit._solver import debt, tiling
from tests.tables import skewed


class Stream(io.StringIO):
    terminal = False

    def isatty(self):
        return self.terminal


@pytest.mark.parametrize(
    ("progress", "terminal", "delay", "shown"),
    [
        (True, False, 60, True),
        (None, True, 0, True),
        (None, True, 60, False),
        (None, False, 0, False),
        (False, True, 0, False),
    ],
)
def test_when_the_bar_shows(monkeypatch, progress, terminal, delay, shown):
    stream = Stream()
    stream.terminal = terminal
    monkeypatch.setattr(sys, "stderr", stream)
    monkeypatch.delitem(sys.modules, "ipykernel", raising=False)
    monkeypatch.setattr(_progress, "DELAY", delay)
    dfsplit.support(skewed(100, 2), progress=progress)
    assert ("dfsplit:" in stream.getvalue()) == shown
    assert not progress or "100%" in stream.getvalue()


@pytest.mark.usefixtures("small_blocks")
def test_ctrl_c_drops_the_remaining_work_and_leaves_no_thread(monkeypatch):
    built, build = [], tiling.build_blocks
    monkeypatch.setattr(tiling, "build_blocks", lambda *a, **k: built.append(1) or build(*a, **k))
    monkeypatch.setattr(tiling, "BATCH_PAIRS", 1)
    monkeypatch.setattr(
        debt.Debt, "add", lambda *args: signal.default_int_handler(signal.SIGINT, None)
    )
    with pytest.raises(KeyboardInterrupt):
        dfsplit.support(skewed(8000, 2), n_jobs=2)
    assert len(built) <= 4
    assert not [thread for thread in threading.enumerate() if thread.name.startswith("dfsplit")]
