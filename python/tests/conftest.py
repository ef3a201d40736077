import signal

import pytest

import frond


@pytest.fixture(scope="session", autouse=True)
def hearing_ctrl_c():
    """A shell starts a background job with SIGINT ignored, and its children inherit that."""
    signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(scope="session", params=["cpu", "gpu"])
def device(request):
    """Fails where there is no adapter: no test passes without running its shaders."""
    opened = frond.Device(request.param)
    assert opened.backend == request.param
    return opened


@pytest.fixture
def fern():
    return frond.Scene("fern", size=(48, 32), samples=1e4)
