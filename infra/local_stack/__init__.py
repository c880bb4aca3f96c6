"""Payhook on one machine: an AWS emulator, the template's resources in it, and the functions."""

from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]


class StackError(Exception):
    """A failure whose message names the remedy, and so needs no traceback."""
