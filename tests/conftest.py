import os

import pytest
from hypothesis import HealthCheck, Phase, settings

from dfsplit._api.arrays.assign import _answer_to
from tests.tables import LIBRARIES, shrink

os.environ["MPLBACKEND"] = "Agg"

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    phases=[Phase.explicit, Phase.generate],
    max_examples=int(os.environ.get("DFSPLIT_EXAMPLES", "60")),
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def _no_remembered_folds():
    """A splitter must solve, and warn, whichever tests ran before."""
    _answer_to.cache_clear()


@pytest.fixture(params=LIBRARIES)
def make(request):
    """Builds a table from a dict of columns, in each library in turn."""
    return LIBRARIES[request.param]


@pytest.fixture
def small_blocks(monkeypatch):
    """Sends tables of a few hundred rows down the path for large ones."""
    shrink(monkeypatch)
