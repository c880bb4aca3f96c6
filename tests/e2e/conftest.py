import pytest

from harness.senders import SENDERS
from harness.stack import Stack
from local_stack import providers
from local_stack.emulator import Emulator


@pytest.fixture(scope="session")
def emulator():
    with Emulator() as running:
        yield running


@pytest.fixture
def stack(emulator):
    stack = Stack(emulator)
    yield stack
    stack.close()


@pytest.fixture(params=providers.names())
def sender(request):
    """Each provider in turn."""
    if request.param not in SENDERS:
        pytest.fail(f"add a sender for {request.param} to tests/harness/senders.py")
    return SENDERS[request.param]()
