import json

import pytest

from harness.cli import gateway
from harness.senders import Talus
from local_stack import providers


@pytest.fixture
def serve(stack, cli):
    servers = []

    def serve(provider):
        servers.append(gateway(stack.start(provider)))
        cli.env["PAYHOOK_URL"] = servers[-1].url
        return servers[-1].url

    yield serve
    for server in servers:
        server.close()


@pytest.mark.parametrize("provider", providers.names())
def test_a_sample_is_signed_and_reaches_the_queue_and_a_forgery_does_not(
    stack, cli, serve, provider
):
    settings = cli("settings", "init", provider, "--test", "--key", "private.key").out
    cli("settings", "set", provider, stdin=settings.encode())
    key = ["--key", "private.key"] if (cli.folder / "private.key").exists() else []
    serve(provider)
    last = cli("send", provider, "--list", "--json").objects[-1]["event"]

    assert cli("send", provider, last, *key).out.startswith("200 ")
    assert cli("send", provider, "--forge", "--json", code=1).objects[0]["status"] == 401
    assert [event["data"]["provider"] for event in stack.events()] == [provider]


def test_a_body_of_ones_own_is_sent_as_it_is_with_no_stack_named(stack, cli, serve):
    talus = Talus()
    stack.configure("talus", talus.settings())
    url = serve("talus")
    (cli.folder / "talus.json").write_text(json.dumps(talus.settings()))
    cli.env = {}
    body = b'{ "id": "mine", "total": 10.50 }'
    cli("send", "talus", "--body", "-", "--url", url, "--settings", "talus.json", stdin=body)
    assert body.decode() in stack.messages()[0].text


def test_mistakes_name_their_remedy(stack, cli):
    assert "--list" in cli("send", "talus", "no.such.event", code=1).cause
    assert "--url" in cli("send", "talus", code=1).cause
    assert "settings set talus" in cli("send", "talus", "--url", stack.proxy.url, code=1).cause
    closed = gateway(None)
    closed.close()
    run = cli("send", "talus", "--forge", "--url", f"{closed.url}/talus?token=hunter2", code=1)
    assert "is running" in run.cause
    assert "hunter2" not in run.err


def test_a_sample_is_not_sent_to_a_deployed_stack_unasked(stack, cli):
    stack.configure("talus", Talus().settings())
    # Only plain HTTP on loopback counts as local.
    cli.env["PAYHOOK_URL"] = stack.proxy.url.replace("http:", "https:")
    assert "--yes" in cli("send", "talus", code=1).cause
