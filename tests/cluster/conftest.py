from contextlib import closing

import pytest

from tests.cluster.network import require
from tests.cluster.rig import Rig


def _rig(folder):
    require("nft")
    rig = Rig(folder)
    with closing(rig.network):
        yield rig


@pytest.fixture
def rig(tmp_path):
    """With nothing started."""
    yield from _rig(tmp_path)


@pytest.fixture(scope="session")
def cluster(tmp_path_factory):
    """A head and two workers, for tests that leave them as they were."""
    for rig in _rig(tmp_path_factory.mktemp("cluster")):
        rig.start_head()
        rig.add_workers("one", "two")
        yield rig
