from functools import partial

import pytest

from tests.reference.tunes import Against


@pytest.fixture
def against(tmp_path):
    return partial(Against, tmp_path)
