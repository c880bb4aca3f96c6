"""The command behind `make bench`."""

import argparse
import sys
import tempfile
from pathlib import Path

from bench import BenchError, certificates, chart, contenders, report
from bench.measure import COLD_STARTS, Run, measure

PAGE = contenders.ROOT / "docs" / "performance.md"
NAMES = ("payhook", "python", "node")


def arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="python -m bench", description="Measure Payhook beside a Python and a Node receiver."
    )
    add = parser.add_argument
    add(
        "--binary",
        type=Path,
        help="a ready payhook-talus binary or zip, in place of a release build",
    )
    add(
        "--only",
        nargs="+",
        choices=NAMES,
        default=NAMES,
        help="the contenders; Payhook always runs",
    )
    add("--rounds", type=int, default=7, help="runs of each contender (7)")
    add("--events", type=int, default=500, help="measured warm events in a run (500)")
    add("--delay-ms", type=float, default=0, help="how long each AWS call takes (0)")
    add("--write-docs", action="store_true", help="refresh docs/performance.md and its chart")
    options = parser.parse_args()
    if options.rounds < 2 or options.events < 1 or options.delay_ms < 0:
        parser.error("it takes at least 2 rounds and 1 event, and no negative delay")
    if options.write_docs and set(options.only) != set(NAMES):
        parser.error("--write-docs needs every contender: leave --only out")
    return options


def main(options: argparse.Namespace, folder: Path) -> None:
    if sys.platform != "linux":
        raise BenchError(
            "The benchmark runs Lambda's Linux binary and reads /proc. Run it on Linux."
        )
    trust = certificates.create(folder)
    baselines = {"python": contenders.python, "node": contenders.node}
    field = [prepare(trust) for name, prepare in baselines.items() if name in options.only]
    field.insert(0, contenders.payhook(options.binary or contenders.build_payhook(), trust, folder))

    # Unmeasured: fills the page cache, and has Python compile its bytecode.
    for contender in field:
        measure(contender, trust, 1, 0)
    runs: dict[str, list[Run]] = {contender.name: [] for contender in field}
    for turn in range(options.rounds):
        print(f"Round {turn + 1} of {options.rounds}", file=sys.stderr)
        first = turn % len(field)
        for contender in field[first:] + field[:first]:
            runs[contender.name].append(
                measure(contender, trust, options.events, options.delay_ms / 1000)
            )

    figures = (
        f"{report.table(field, runs)}\n\n"
        f"Medians of {options.rounds} interleaved runs, with the quartiles in brackets; "
        f"{COLD_STARTS} cold starts and {options.events} warm events a run;\n"
        f"{options.delay_ms:g} ms added to each AWS call; "
        f"{trust.roots} trusted roots.\nMachine: {report.machine()}.\n"
        f"Contenders: {'; '.join(contender.description for contender in field)}."
    )
    print(figures)
    if options.write_docs:
        write_section("contenders", figures)
        PAGE.with_suffix(".svg").write_text(chart.svg(runs))
        if not options.binary:
            timings = contenders.run("cargo", "bench", "--workspace", "--bench", "verify")
            write_section("verify", timings if timings.startswith("|") else f"```\n{timings}\n```")


def write_section(name: str, text: str) -> None:
    begin, end = f"<!-- {name} -->", f"<!-- /{name} -->"
    page = PAGE.read_text()
    if begin not in page or end not in page:
        raise BenchError(f"{PAGE} has lost its {begin} and {end} lines. Put them back.")
    PAGE.write_text(f"{page.partition(begin)[0]}{begin}\n{text}\n{end}{page.partition(end)[2]}")


if __name__ == "__main__":
    try:
        with tempfile.TemporaryDirectory(prefix="payhook-bench-") as scratch:
            main(arguments(), Path(scratch))
    except BenchError as error:
        sys.exit(str(error))
