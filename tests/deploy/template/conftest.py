import pytest
from ministack.services.cloudformation import language_extensions

from local_stack import template


@pytest.fixture(scope="session")
def resources():
    """The template's resources with its loops unrolled, for the default parameters."""
    written = template.load()
    defaults = {name: str(spec["Default"]) for name, spec in written["Parameters"].items()}
    return language_extensions.apply(written, defaults)["Resources"]


@pytest.fixture(scope="session")
def of_type(resources):
    """The properties of each resource of a type, by logical id."""
    return lambda kind: {
        key: resource["Properties"]
        for key, resource in resources.items()
        if resource["Type"] == f"AWS::{kind}"
    }
