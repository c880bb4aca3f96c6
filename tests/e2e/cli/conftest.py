import pytest

from harness.cli import Cli


@pytest.fixture
def cli(stack, tmp_path):
    return Cli(stack, tmp_path)
