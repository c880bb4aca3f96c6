"""Runs the built binaries as Lambda would, and watches them from outside."""
