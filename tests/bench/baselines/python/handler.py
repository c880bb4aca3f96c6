"""A Talus receiver as one would write it in Python: boto3, and Powertools for idempotency."""

import base64
import hashlib
import hmac
import json
import os
from datetime import UTC, datetime
from typing import Any

import boto3
from aws_lambda_powertools.utilities.idempotency import (
    DynamoDBPersistenceLayer,
    IdempotencyConfig,
    idempotent_function,
)
from aws_lambda_powertools.utilities.parameters import SecretsProvider

TYPES = {"charge.succeeded": "payment.succeeded", "charge.failed": "payment.failed"}

# One session for all three clients, so that botocore loads its data once.
session = boto3.Session()
sqs = session.client("sqs")
secrets = SecretsProvider(boto3_client=session.client("secretsmanager"))
store = DynamoDBPersistenceLayer(
    os.environ["PAYHOOK_TABLE"], key_attr="pk", boto3_client=session.client("dynamodb")
)
config = IdempotencyConfig(event_key_jmespath="id", expires_after_seconds=30 * 86400)


def send(payload: dict[str, Any]) -> str:
    event_id = hashlib.sha256(f"talus#{payload['id']}".encode()).hexdigest()
    event_type, subject = TYPES.get(payload["type"], "other"), payload["data"]["object"]["id"]
    message = {
        "specversion": "1.0",
        "id": event_id,
        "source": "/payhook/talus",
        "type": event_type,
        "subject": subject,
        "time": payload["created"],
        "data": {
            "provider": "talus",
            "received_at": datetime.now(UTC).isoformat(),
            "payload": payload,
        },
    }
    sqs.send_message(
        QueueUrl=os.environ["PAYHOOK_QUEUE_URL"],
        MessageBody=json.dumps(message),
        MessageDeduplicationId=event_id,
        MessageGroupId=subject,
        MessageAttributes={
            "provider": {"DataType": "String", "StringValue": "talus"},
            "type": {"DataType": "String", "StringValue": event_type},
        },
    )
    return event_id


send_once = idempotent_function(
    send, data_keyword_argument="payload", persistence_store=store, config=config
)


def handler(event: dict[str, Any], context: Any) -> dict[str, Any]:
    config.register_lambda_context(context)
    settings = secrets.get(
        os.environ["PAYHOOK_SECRET_PREFIX"] + "talus", max_age=60, transform="json"
    )
    body = base64.b64decode(event["body"]) if event["isBase64Encoded"] else event["body"].encode()
    signature = event["headers"].get("x-talus-signature", "")
    digests = (hmac.digest(key.encode(), body, "sha256").hex() for key in settings["secrets"])
    if any(hmac.compare_digest(digest, signature) for digest in digests):
        status, answer = 200, {"outcome": "accepted", "id": send_once(payload=json.loads(body))}
    else:
        status, answer = 401, {"outcome": "rejected"}
    print(json.dumps({**answer, "request_id": context.aws_request_id}))
    return {"statusCode": status, "body": json.dumps(answer)}
