import pytest

from harness.senders import SENDERS
from harness.stack import Stack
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


@pytest.fixture(params=SENDERS)
def sender(request):
    """Each provider that has an independent sender, in turn."""
    return SENDERS[request.param]()
