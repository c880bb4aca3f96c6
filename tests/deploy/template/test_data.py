"""What the stack keeps, and what it must not. The emulator ignores most of these properties."""

import json
import re


def test_the_table_expires_and_is_encrypted_and_recoverable(of_type):
    table = of_type("DynamoDB::Table")["Table"]
    assert table["TimeToLiveSpecification"] == {"AttributeName": "expires_at", "Enabled": True}
    assert table["SSESpecification"]["SSEEnabled"]
    assert table["PointInTimeRecoverySpecification"]["PointInTimeRecoveryEnabled"]


def test_no_secret_has_a_value_that_a_deploy_could_write(of_type):
    for secret in of_type("SecretsManager::Secret").values():
        assert not {"SecretString", "GenerateSecretString"} & secret.keys()


def test_every_function_logs_to_a_group_that_expires(of_type):
    groups = of_type("Logs::LogGroup")
    for function in of_type("Serverless::Function").values():
        assert "RetentionInDays" in groups[function["LoggingConfig"]["LogGroup"]["Ref"]]


def test_the_access_log_is_json_with_nothing_that_the_caller_writes(of_type):
    line = of_type("ApiGatewayV2::Stage")["Stage"]["AccessLogSettings"]["Format"]["Fn::Sub"]
    assert "\n" not in line, "API Gateway takes a single line"
    assert set(re.findall(r"\$context\.([\w.]+)", " ".join(json.loads(line).values()))) == {
        "error.responseType",
        "identity.sourceIp",
        "integration.integrationStatus",
        "requestId",
        "requestTime",
        "responseLatency",
        "routeKey",
        "status",
    }
