"""ministack, the local AWS, on a loopback port."""

import contextlib
import os
import sys
import tempfile
from pathlib import Path
from typing import Any, Self

import boto3
from botocore.config import Config

from local_stack import ports, server

REGION = "us-east-1"
CREDENTIAL = "test"


class Emulator:
    """A running ministack, for the length of a `with` block. Its state ends with it.

    With `enforce_iam` it serves HTTPS, because the template's policies refuse plain HTTP.
    """

    def __init__(self, port: int | None = None, *, enforce_iam: bool = False) -> None:
        self.port = port or ports.free()
        self.url = f"{'https' if enforce_iam else 'http'}://{ports.HOST}:{self.port}"
        self._enforce_iam = enforce_iam
        self._trust: dict[str, str] = {}
        self._clients: dict[str, Any] = {}

    def __enter__(self) -> Self:
        ports.require_free(self.port, "Stop what uses it, or choose another.")
        with contextlib.ExitStack() as stack:
            folder = stack.enter_context(tempfile.TemporaryDirectory(prefix="payhook-emulator-"))
            self.log = Path(folder, "ministack.log")
            if self._enforce_iam:
                certificate = str(Path(folder, "ministack-tls", "server.crt"))
                self._trust = {"AWS_CA_BUNDLE": certificate, "SSL_CERT_FILE": certificate}
            settings = {
                "GATEWAY_PORT": str(self.port),
                "AUTH": str(self._enforce_iam).lower(),
                "USE_SSL": str(self._enforce_iam).lower(),
                "TMPDIR": folder,
                # Left alone, ministack listens on every address and looks for Docker.
                "BIND_HOST": ports.HOST,
                "MINISTACK_HOST": ports.HOST,
                "IOT_MTLS_ENABLED": "0",
                "SFTP_ENABLED": "0",
                "DOCKER_HOST": "unix:///nonexistent",
            }
            command = [str(Path(sys.executable).with_name("ministack"))]
            environment = self.process_environment() | settings
            stack.enter_context(server.running(command, environment, self.port, self.log))
            self._cleanup = stack.pop_all()
        return self

    def __exit__(self, *_: object) -> None:
        self._cleanup.close()

    def environment(self) -> dict[str, str]:
        """The variables that point any AWS client here."""
        return {
            "AWS_ENDPOINT_URL": self.url,
            "AWS_REGION": REGION,
            "AWS_ACCESS_KEY_ID": CREDENTIAL,
            "AWS_SECRET_ACCESS_KEY": CREDENTIAL,
            "AWS_EC2_METADATA_DISABLED": "true",
            **self._trust,
        }

    def process_environment(self) -> dict[str, str]:
        """Our own environment for a child, with nothing in it that leads to a real account."""
        inherited = {
            name: value
            for name, value in os.environ.items()
            if not name.startswith(("AWS_", "PAYHOOK_"))
        }
        isolation = {
            "AWS_CONFIG_FILE": os.devnull,
            "AWS_SHARED_CREDENTIALS_FILE": os.devnull,
            "AWS_DEFAULT_REGION": REGION,
        }
        return inherited | isolation | self.environment()

    def client(self, service: str) -> Any:
        """A boto3 client of this emulator."""
        if service not in self._clients:
            self._clients[service] = boto3.client(
                service,
                endpoint_url=self.url,
                region_name=REGION,
                aws_access_key_id=CREDENTIAL,
                aws_secret_access_key=CREDENTIAL,
                verify=self._trust.get("AWS_CA_BUNDLE"),
                config=Config(proxies={}, defaults_mode="standard"),
            )
        return self._clients[service]
