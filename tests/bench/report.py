"""The runs as a Markdown table, held against the targets."""

import os
import platform
import re
import statistics
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from bench.contenders import NODE, PAYHOOK, PYTHON, Contender
from bench.measure import Run

Runs = Mapping[str, Sequence[Run]]

ROUND_TRIPS = (2, 1, 0)
ZIP_MB = 3


@dataclass(frozen=True)
class Figure:
    title: str
    unit: str
    read: Callable[[Run], list[float]]
    # The target: so many times less than each baseline, or under a limit.
    factors: Mapping[str, int] = field(default_factory=dict)
    limit: int | None = None

    def quartiles(self, runs: Sequence[Run]) -> list[float]:
        samples = [sample for run in runs for sample in self.read(run)]
        return statistics.quantiles(samples, method="inclusive")

    def median(self, runs: Sequence[Run]) -> float:
        return self.quartiles(runs)[1]


COLD = Figure(
    "Process start to first answer", "ms", lambda run: run.cold_ms, {PYTHON: 25, NODE: 10}
)
CPU = Figure("CPU per warm event", "ms", lambda run: [run.cpu_ms], {PYTHON: 5, NODE: 5})
MEMORY = Figure("Peak memory", "MB", lambda run: [run.peak_mb], limit=12)
FIGURES = (
    COLD,
    Figure("Warm event to answer", "ms", lambda run: [run.warm_ms]),
    CPU,
    MEMORY,
    Figure("Peak memory, 256 KiB body", "MB", lambda run: [run.large_peak_mb], limit=24),
)


def number(value: float) -> str:
    return f"{value:.{0 if value >= 100 else 1 if value >= 10 else 2}f}"


def table(contenders: Sequence[Contender], runs: Runs) -> str:
    """Payhook is the first of `contenders`."""
    rows = [["Figure", *runs, "Target", "Result"]]
    for figure in FIGURES:
        cells = [
            "{1} ({0}-{2})".format(*map(number, figure.quartiles(own))) for own in runs.values()
        ]
        rows.append([f"{figure.title}, {figure.unit}", *cells, *_target(figure, runs)])

    trips = [max(run.round_trips for run in own) for own in runs.values()]
    cells = [" / ".join(map(str, counts)) for counts in (*trips, ROUND_TRIPS)]
    title = "AWS calls before the answer: new / duplicate / forged"
    rows.append(
        [title, *cells, _verdict(all(run.round_trips == ROUND_TRIPS for run in runs[PAYHOOK]))]
    )

    zips = [contender.zip_bytes / 1e6 for contender in contenders]
    rows.append(["Zip, MB", *map(number, zips), f"under {ZIP_MB}", _verdict(zips[0] < ZIP_MB)])

    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    rows.insert(1, ["-" * width for width in widths])
    return "\n".join(f"| {' | '.join(map(str.ljust, row, widths))} |" for row in rows)


def machine() -> str:
    model = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    processor = model[1] if model else "an unnamed processor"
    return f"{os.cpu_count()} cores of {processor}, Linux on {platform.machine()}"


def _target(figure: Figure, runs: Runs) -> tuple[str, str]:
    ours = figure.median(runs[PAYHOOK])
    if figure.limit:
        return f"under {figure.limit}", _verdict(ours < figure.limit)
    ratios = {name: figure.median(runs[name]) / ours for name in figure.factors if name in runs}
    target = ", ".join(f"1/{factor} of {name}" for name, factor in figure.factors.items())
    # Rounded down, so that a near miss does not read as the target.
    results = (
        f"1/{int(ratio * 10) / 10} {_verdict(ratio >= figure.factors[name])}"
        for name, ratio in ratios.items()
    )
    return target, ", ".join(results)


def _verdict(met: bool) -> str:
    return "met" if met else "**missed**"
