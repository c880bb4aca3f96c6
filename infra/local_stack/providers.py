"""The providers of this workspace."""

from local_stack import ROOT


def names() -> list[str]:
    """Every crate under functions/ but the relay, in alphabetical order."""
    crates = (manifest.parent.name for manifest in ROOT.glob("functions/*/Cargo.toml"))
    return sorted(name for name in crates if name != "relay")
