import pytest

from deploy.deployment import SAM, run


@pytest.mark.parametrize("path", ["infra/template.yaml", "examples/consumer/template.yaml"])
def test_the_template_validates_and_passes_cfn_lint(emulator, path):
    assert "is a valid SAM Template" in run(emulator, SAM, "validate", "--lint", "--template", path)
