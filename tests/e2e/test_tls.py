import json
import ssl
from contextlib import closing

import pytest
import trustme

from harness.loopback import Response, Server
from harness.senders import Talus


@pytest.mark.parametrize(
    ("variable", "trusted", "name", "status"),
    [
        ("SSL_CERT_FILE", True, "127.0.0.1", 200),
        ("SSL_CERT_DIR", True, "127.0.0.1", 200),
        ("SSL_CERT_FILE", False, "127.0.0.1", 503),
        ("SSL_CERT_FILE", True, "elsewhere.example", 503),
    ],
)
def test_settings_are_taken_only_from_a_server_whose_certificate_holds(
    stack, tmp_path, variable, trusted, name, status
):
    talus, authority = Talus(), trustme.CA()
    tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    (authority if trusted else trustme.CA()).issue_cert(name).configure_cert(tls)
    authority.cert_pem.write_to_path(tmp_path / "roots.pem")
    roots = tmp_path / "roots.pem" if variable == "SSL_CERT_FILE" else tmp_path
    secret = json.dumps({"SecretString": json.dumps(talus.settings())}).encode()

    with closing(Server(lambda _: Response(200, secret), tls)) as server:
        variables = {"AWS_ENDPOINT_URL_SECRETS_MANAGER": server.url, variable: str(roots)}
        assert stack.start("talus", **variables).post(talus.webhook()).status == status
