import pytest

from tests.support import tools


@pytest.fixture
def tool(request, world):
    with tools.opened(request.param, world) as opened:
        yield opened
