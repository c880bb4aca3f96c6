"""What SQS demands of a message for a FIFO queue, and the emulator does not."""

import re
from collections.abc import Mapping
from typing import Any

_ID = re.compile(r"[!-~]{1,128}")
_TEXT = re.compile("[\t\n\r\x20-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]+")


def broken_rules(send: Mapping[str, Any]) -> list[str]:
    """The reasons for which AWS would refuse a SendMessage call with these parameters."""
    attributes = send.get("MessageAttributes", {})
    values = [attribute.get("StringValue", "") for attribute in attributes.values()]
    size = len((send["MessageBody"] + "".join(attributes) + "".join(values)).encode())
    rules = {
        "deduplication id": _ID.fullmatch(send.get("MessageDeduplicationId", "")),
        "group id": _ID.fullmatch(send.get("MessageGroupId", "")),
        "characters of the body": _TEXT.fullmatch(send["MessageBody"]),
        "at most ten attributes": len(attributes) <= 10,
        "attribute values": all(_TEXT.fullmatch(value) for value in values),
        "at most 1 MiB": size <= 1 << 20,
        "no delay of its own": "DelaySeconds" not in send,
    }
    return [rule for rule, holds in rules.items() if not holds]
