"""A second stack beside the first: deployed, changed and deleted."""

from deploy.deployment import Payhook, eventually


def test_settings_and_events_outlast_deploys_and_events_outlast_the_stack(payhook, tmp_path):
    emulator = payhook.emulator
    second = Payhook(emulator, "deploy-test-second", tmp_path, "PROVIDERS=talus,standard-webhooks")
    for output in ("BaseUrl", "TableName", "QueueUrl", "SecretPrefix"):
        assert second.outputs[output] != payhook.outputs[output]
    assert second.send("optum").status == 404, "switched off"
    assert second.send("standard-webhooks").status == 503, "not configured"

    def settings():
        secret = second.outputs["SecretPrefix"] + "talus"
        return emulator.client("secretsmanager").get_secret_value(SecretId=secret)["SecretString"]

    second.configure("talus")
    event_id = second.send("talus").member("id")
    eventually(lambda: "outbox" not in second.records()[event_id])
    stored, records = settings(), second.records()

    second.deploy("PROVIDERS=standard-webhooks", "PARAMETERS=RetentionDays=45")
    assert second.send("talus").status == 404
    second.deploy("PROVIDERS=talus")
    second.deploy()
    kept = second.outputs["RetentionDays"], second.outputs["Providers"]
    assert kept == ("45", "talus"), "a parameter not named keeps its value"
    assert (settings(), second.records()) == (stored, records)
    assert second.send("talus").member("outcome") == "duplicate"
    assert "talus" in second.operate("status")

    cloudformation, iam = emulator.client("cloudformation"), emulator.client("iam")
    policy = second.outputs["OperatorPolicyArn"]
    iam.detach_user_policy(UserName=f"{second.name}-operator", PolicyArn=policy)
    cloudformation.delete_stack(StackName=second.name)
    waiter = cloudformation.get_waiter("stack_delete_complete")
    waiter.wait(StackName=second.name, WaiterConfig={"Delay": 1})
    assert second.records() == records
    queued = emulator.client("sqs").receive_message(QueueUrl=second.outputs["QueueUrl"])
    assert event_id in queued["Messages"][0]["Body"]
