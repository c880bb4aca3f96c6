"""The `payhook` command, pointed at a test's stack, and a gateway for it to post to."""

import json
import subprocess
from dataclasses import dataclass
from pathlib import Path

from harness.gateway import Webhook
from harness.loopback import Request, Response, Server
from harness.senders import Json
from harness.stack import Receiver, Stack, binary


@dataclass(frozen=True)
class Run:
    code: int
    out: str
    err: str

    @property
    def objects(self) -> list[Json]:
        return [json.loads(line) for line in self.out.splitlines()]

    @property
    def cause(self) -> str:
        """The one line that says why the command failed."""
        (line,) = (line for line in self.err.splitlines() if line.startswith("error: "))
        return line


class Cli:
    def __init__(self, stack: Stack, folder: Path) -> None:
        self.folder = folder
        self.env = {
            **stack.emulator.environment(),
            **stack.resources.environment(),
            "AWS_ENDPOINT_URL": stack.proxy.url,
            "HOME": str(folder),
        }

    def start(
        self, *arguments: str | Path, stdin: int = subprocess.PIPE
    ) -> subprocess.Popen[bytes]:
        return subprocess.Popen(
            [binary("payhook"), *arguments],
            env=self.env,
            cwd=self.folder,
            stdin=stdin,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
        )

    def __call__(self, *arguments: str | Path, stdin: bytes = b"", code: int = 0) -> Run:
        """Runs the command to its end, which must be with `code`."""
        process = self.start(*arguments)
        out, err = process.communicate(stdin, timeout=300)
        run = Run(process.returncode, out.decode(), err.decode())
        assert run.code == code, run
        return run


def gateway(receiver: Receiver) -> Server:
    """Serves one function over HTTP."""

    def respond(request: Request) -> Response:
        query = request.path.partition("?")[2]
        answer = receiver.post(Webhook(request.body, request.headers, query, request.method))
        return Response(answer.status or 502, answer.text.encode())

    return Server(respond)
