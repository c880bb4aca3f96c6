"""The sizes behind docs/cost.md: every sample, sent through the local stack."""

import json
import math
import statistics
import tempfile
from pathlib import Path
from typing import Any

from deploy.deployment import eventually
from local_stack import cli, ports, stack, template

Item = dict[str, dict[str, Any]]


def size(item: Item) -> int:
    """As DynamoDB bills it: names and values, with two digits of a number to a byte."""
    total = 0
    for name, typed in item.items():
        ((kind, value),) = typed.items()
        length = math.ceil(len(value) / 2) + 1 if kind == "N" else len(value.encode())
        total += len(name) + length
    return total


def projected(item: Item, index: dict[str, Any]) -> Item:
    names = {"pk", *(key["AttributeName"] for key in index["KeySchema"])}
    names.update(index["Projection"].get("NonKeyAttributes", []))
    return {name: value for name, value in item.items() if name in names}


def main() -> None:
    samples = [json.loads(line) for line in cli.run("send", "--list", "--json").splitlines()]
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        log = folder / "functions.log"
        with stack.running(
            folder, port=ports.free(), emulator_port=None, reload=False, log=log
        ) as local:
            for sample in samples:
                answer = cli.Account(sample["provider"], folder).send(local.url, sample["event"])
                assert answer.status == 200, sample

            def log_lines() -> list[str]:
                lines = [line for line in log.read_text().splitlines() if '"outcome"' in line]
                return lines if len(lines) == len(samples) else []

            lines = eventually(log_lines)
            dynamodb = local.emulator.client("dynamodb")
            items = dynamodb.scan(TableName=local.resources.table)["Items"]

    # A record is billed at its largest, which is before it is marked as published.
    items = [item | {"outbox": {"S": "15"}} for item in items]
    sizes = {"record": [size(item) for item in items]}
    for index in template.load()["Resources"]["Table"]["Properties"]["GlobalSecondaryIndexes"]:
        sizes[f"{index['IndexName']} entry"] = [size(projected(item, index)) for item in items]
    sizes["queue message"] = [len(item["message"]["S"].encode()) for item in items]
    sizes["log line"] = [len(line.encode()) for line in lines]

    print(f"{len(samples)} samples, {len(items)} events. Bytes: least, median, most")
    for what, values in sizes.items():
        print(f"{what:<20}{min(values):>6}{statistics.median(values):>6.0f}{max(values):>6}")


if __name__ == "__main__":
    main()
