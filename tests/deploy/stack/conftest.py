import pytest

from deploy.deployment import Consumer, Payhook
from local_stack.emulator import Emulator


@pytest.fixture(scope="session")
def emulator():
    with Emulator(enforce_iam=True) as running:
        yield running


@pytest.fixture(scope="session")
def payhook(emulator, tmp_path_factory):
    parameters = "PARAMETERS=AlarmEmail=alarms@example.com"
    return Payhook(emulator, "deploy-test", tmp_path_factory.mktemp("accounts"), parameters)


@pytest.fixture(scope="session")
def consumer(payhook):
    return Consumer(payhook)
