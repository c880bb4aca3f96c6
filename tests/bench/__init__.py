"""Payhook beside a Python and a Node receiver. docs/performance.md has the method."""


class BenchError(Exception):
    """The benchmark cannot run, or a contender did not do the job."""
