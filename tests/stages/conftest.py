import pytest

from tests.support.stages import Day


@pytest.fixture
def day(tmp_path):
    return Day(tmp_path)
