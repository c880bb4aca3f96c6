"""Who may do what. The emulator checks neither invoke permissions nor DynamoDB's leading keys."""

import re

import pytest

from local_stack import providers


def filled(value):
    """The text of an Fn::Sub, with its own variables filled in."""
    text, variables = value["Fn::Sub"]
    return re.sub(r"\$\{(\w+)\}", lambda match: variables.get(match[1], match[0]), text)


def listed(value):
    return value if isinstance(value, list) else [value]


@pytest.fixture
def function_behind(of_type):
    """The logical id of the function that a provider's route leads to."""

    def follow(provider):
        routes = of_type("ApiGatewayV2::Route").values()
        (route,) = (r for r in routes if filled(r["RouteKey"]) == f"POST /{provider}")
        _, target = route["Target"]["Fn::Join"][1]
        integration = of_type("ApiGatewayV2::Integration")[target["Ref"]]
        return integration["IntegrationUri"]["Fn::GetAtt"][0]

    return follow


@pytest.mark.parametrize("provider", providers.names())
def test_the_gateway_may_invoke_a_function_from_its_route_alone(provider, function_behind, of_type):
    key = function_behind(provider)
    assert of_type("Serverless::Function")[key]["CodeUri"]["Fn::Join"][1][-1] == provider
    permissions = of_type("Lambda::Permission").values()
    (permission,) = (p for p in permissions if p["FunctionName"] == {"Ref": key})
    assert permission["Action"] == "lambda:InvokeFunction"
    assert permission["Principal"] == "apigateway.amazonaws.com"
    assert filled(permission["SourceArn"]) == (
        "arn:${AWS::Partition}:execute-api:${AWS::Region}:${AWS::AccountId}:${Api}"
        f"/*/POST/{provider}"
    )


@pytest.mark.parametrize("provider", providers.names())
def test_a_function_reaches_only_what_is_its_own(provider, function_behind, of_type):
    function = of_type("Serverless::Function")[function_behind(provider)]
    role = of_type("IAM::Role")[function["Role"]["Fn::GetAtt"][0]]
    assert "ManagedPolicyArns" not in role
    (policy,) = role["Policies"]
    grants = [
        (action, statement["Resource"]["Fn::GetAtt"][0], statement.get("Condition"))
        for statement in policy["PolicyDocument"]["Statement"]
        for action in listed(statement["Action"])
    ]

    (secret,) = (
        key
        for key, secret in of_type("SecretsManager::Secret").items()
        if secret["Name"]["Fn::Sub"].endswith(f"/{provider}")
    )
    logs = function["LoggingConfig"]["LogGroup"]["Ref"]
    assert sorted((action, resource) for action, resource, _ in grants) == [
        ("dynamodb:ConditionCheckItem", "Table"),
        ("dynamodb:PutItem", "Table"),
        ("dynamodb:UpdateItem", "Table"),
        ("logs:CreateLogStream", logs),
        ("logs:PutLogEvents", logs),
        ("secretsmanager:GetSecretValue", secret),
        ("sqs:SendMessage", "Queue"),
    ]
    for condition in (condition for _, resource, condition in grants if resource == "Table"):
        keys = condition["ForAllValues:StringLike"]["dynamodb:LeadingKeys"]
        assert [filled(key) for key in keys] == [f"{provider}#*"]


def test_no_role_or_offered_policy_grants_a_wildcard(of_type):
    policies = [policy for role in of_type("IAM::Role").values() for policy in role["Policies"]]
    policies += of_type("IAM::ManagedPolicy").values()
    statements = [s for policy in policies for s in policy["PolicyDocument"]["Statement"]]
    assert statements
    for statement in statements:
        assert "*" not in "".join(listed(statement["Action"]))
        assert "*" not in listed(statement["Resource"])


def test_an_operator_can_delete_rejected_requests_but_not_events(of_type):
    statements = of_type("IAM::ManagedPolicy")["OperatorPolicy"]["PolicyDocument"]["Statement"]
    (delete,) = (s for s in statements if "dynamodb:DeleteItem" in listed(s["Action"]))
    assert delete["Condition"] == {
        "ForAllValues:StringLike": {"dynamodb:LeadingKeys": ["*#rejected#*"]}
    }
