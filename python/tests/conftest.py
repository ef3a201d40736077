import pytest

import frond


@pytest.fixture(scope="session", params=["cpu", "gpu"])
def device(request):
    """Fails where there is no adapter: no test passes without running its shaders."""
    opened = frond.Device(request.param)
    assert opened.backend == request.param
    return opened


@pytest.fixture
def fern():
    return frond.Scene("fern", size=(48, 32), samples=1e4)
