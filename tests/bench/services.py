"""Canned DynamoDB, SQS and Secrets Manager, each over TLS on a port of its own."""

import functools
import hashlib
import json
import re
import ssl
import time
import uuid
from dataclasses import dataclass
from typing import Any

from harness.loopback import Request, Response, Server

Json = dict[str, Any]

OPERATIONS = {
    "DYNAMODB": ("PutItem", "UpdateItem"),
    "SQS": ("SendMessage",),
    "SECRETS_MANAGER": ("GetSecretValue",),
}


@dataclass(frozen=True)
class Call:
    operation: str
    parameters: Json
    at: float  # time.monotonic()


class Services:
    """They remember only as much of the table as it takes to tell a duplicate."""

    def __init__(self, tls: ssl.SSLContext, settings: Json, delay_seconds: float) -> None:
        self.calls: list[Call] = []
        self._settings = json.dumps(settings)
        self._delay_seconds = delay_seconds
        self._items: dict[str, Json] = {}
        self._servers = {
            name: Server(functools.partial(self._respond, name), tls) for name in OPERATIONS
        }

    def environment(self) -> dict[str, str]:
        return {
            **{f"AWS_ENDPOINT_URL_{name}": server.url for name, server in self._servers.items()},
            # Whatever overlooks the three above still stays on this machine.
            "AWS_ENDPOINT_URL": self._servers["DYNAMODB"].url,
            "AWS_EC2_METADATA_DISABLED": "true",
            "AWS_REGION": "us-east-1",
            "AWS_DEFAULT_REGION": "us-east-1",
            "AWS_ACCESS_KEY_ID": "test",
            "AWS_SECRET_ACCESS_KEY": "test",
            "PAYHOOK_TABLE": "bench",
            "PAYHOOK_QUEUE_URL": f"{self._servers['SQS'].url}/000000000000/bench.fifo",
            "PAYHOOK_SECRET_PREFIX": "bench/",
        }

    def close(self) -> None:
        for server in self._servers.values():
            server.close()

    def _respond(self, service: str, request: Request) -> Response:
        operation = request.headers.get("x-amz-target", "").rpartition(".")[2]
        status, answer = 404, {"__type": "UnknownOperationException"}
        if operation in OPERATIONS[service]:
            call = Call(operation, json.loads(request.body), time.monotonic())
            self.calls.append(call)
            status, answer = self._answer(call)
        if self._delay_seconds:
            time.sleep(self._delay_seconds)
        headers = {
            "content-type": "application/x-amz-json-1.0",
            "x-amzn-requestid": str(uuid.uuid4()),
        }
        return Response(status, json.dumps(answer).encode(), headers)

    def _answer(self, call: Call) -> tuple[int, Json]:
        parameters = call.parameters
        match call.operation:
            case "GetSecretValue":
                return 200, {"Name": parameters["SecretId"], "SecretString": self._settings}
            case "SendMessage":
                digest = hashlib.md5(parameters["MessageBody"].encode()).hexdigest()
                return 200, {"MessageId": str(uuid.uuid4()), "MD5OfMessageBody": digest}
            case "PutItem":
                item = self._items.setdefault(parameters["Item"]["pk"]["S"], parameters["Item"])
                if item is not parameters["Item"]:
                    return 400, {"__type": "ConditionalCheckFailedException", "Item": item}
            case "UpdateItem":
                _update(self._items[parameters["Key"]["pk"]["S"]], parameters)
        return 200, {}


def _update(item: Json, parameters: Json) -> None:
    """Applies an update expression of plain SET and REMOVE clauses."""
    names = parameters.get("ExpressionAttributeNames", {})
    expression = parameters["UpdateExpression"]
    for name, value in re.findall(r"(#?\w+) *= *(:\w+)", expression):
        item[names.get(name, name)] = parameters["ExpressionAttributeValues"][value]
    for name in re.findall(r"#?\w+", expression.partition("REMOVE")[2].partition("SET")[0]):
        item.pop(names.get(name, name), None)
