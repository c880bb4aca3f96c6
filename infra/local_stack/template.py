"""infra/template.yaml as data."""

from typing import Any

from samtranslator.yaml_helper import yaml_parse

from local_stack import ROOT

PATH = ROOT / "infra" / "template.yaml"


def load() -> dict[str, Any]:
    """The template, with short forms such as `!Ref` spelled out."""
    template: dict[str, Any] = yaml_parse(PATH.read_text())
    return template
