import _thread
import io
import sys
import threading
import time

import dask.dataframe as dd
import pytest

import dfsplit
import dfsplit.dask
from dfsplit._numeric import neighbours
from dfsplit._numeric import progress as _progress
from dfsplit._solver.objective import budget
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


@pytest.mark.parametrize(
    "call",
    [
        lambda data: dfsplit.random(data),
        lambda data: dfsplit.random(data, key=0),
        lambda data: dfsplit.by_time(data, 0),
        lambda data: dfsplit.time_folds(data, 0),
        lambda data: dfsplit.report(data, data[:, 0] > 1),
        lambda data: dfsplit.support_points(data, 3),
        lambda data: dd.from_array(data, 50).split(),
    ],
)
def test_other_calls_show_a_bar_too(monkeypatch, call):
    stream = Stream()
    stream.terminal = True
    monkeypatch.setattr(sys, "stderr", stream)
    monkeypatch.setattr(_progress, "DELAY", 0)
    call(skewed(100, 2))
    assert "dfsplit:" in stream.getvalue()


def test_the_bar_appears_during_a_step_that_counts_nothing(monkeypatch):
    stream = Stream()
    stream.terminal = True
    monkeypatch.setattr(sys, "stderr", stream)
    monkeypatch.setattr(_progress, "DELAY", 0.01)
    with _progress.working(progress=None):
        for _ in range(1000):
            if stream.getvalue():
                break
            time.sleep(0.01)
        assert "dfsplit:   0%" in stream.getvalue()


@pytest.mark.usefixtures("small_blocks")
def test_ctrl_c_drops_the_remaining_work_and_leaves_no_thread(monkeypatch):
    monkeypatch.setattr(budget, "PAIRS_IN_A_SEARCH", 1)
    monkeypatch.setattr(neighbours, "CACHED_PAIRS", budget.SMALLEST_BLOCK**2 * 4)
    searched, nearest = [], neighbours._nearest_in_blocks

    def interrupted(*args):
        searched.append(1)
        if len(searched) == 2:
            _thread.interrupt_main()
        return nearest(*args)

    monkeypatch.setattr(neighbours, "_nearest_in_blocks", interrupted)
    with pytest.raises(KeyboardInterrupt):
        dfsplit.support(skewed(8000, 2), target=0, n_jobs=2, progress=True)
    # The pool does not wait for a thread that it was starting when Ctrl-C came.
    for thread in threading.enumerate():
        if thread.name.startswith("dfsplit"):
            thread.join(timeout=30)
            assert not thread.is_alive()
    assert len(searched) <= 6
