"""The crates, the template and the local routes name the same providers."""

import tomllib

from local_stack import ROOT, providers, template

FIX = "functions/ and infra/template.yaml disagree: see the comment at the top of the template"


def test_every_provider_has_a_secret():
    names = template.load()["Mappings"]["Workspace"]["Providers"]["Names"]
    assert sorted(names) == providers.names(), FIX


def test_every_provider_is_switched_on_by_default():
    enabled = template.load()["Parameters"]["Enabled"]["Default"].split(",")
    assert sorted(enabled) == sorted(name.replace("-", "") for name in providers.names()), FIX


def test_every_crate_is_a_function(of_type):
    sources = [function["CodeUri"] for function in of_type("Serverless::Function").values()]
    paths = [s if isinstance(s, str) else "/".join(s["Fn::Join"][1]) for s in sources]
    crates = [*providers.names(), "relay"]
    assert sorted(paths) == sorted(f"../functions/{name}" for name in crates), FIX


def test_every_provider_has_a_local_route():
    manifest = tomllib.loads((ROOT / "Cargo.toml").read_text())
    routes = manifest["workspace"]["metadata"]["lambda"]["watch"]["router"]
    expected = {f"/{name}": f"payhook-{name}" for name in providers.names()}
    assert routes == expected, "functions/ and the router in Cargo.toml disagree"
