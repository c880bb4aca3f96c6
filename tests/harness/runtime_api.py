"""The Lambda Runtime API, for one process: start it, invoke it, read what it printed."""

import json
import os
import subprocess
import tempfile
import threading
import time
import uuid
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from harness.loopback import Request, Response, Server

# Only ends a test that has already failed; no promise is measured against it.
PATIENCE_SECONDS = 180
FUNCTION_ARN = "arn:aws:lambda:us-east-1:000000000000:function:payhook"


@dataclass
class Invocation:
    """One event on its way through the process. Times are from `time.monotonic()`."""

    event: bytes
    timeout: float
    deadline_ms: int | None
    request_id: str = field(default_factory=lambda: str(uuid.uuid4()))
    taken_at: float | None = None
    answered_at: float | None = None
    finished_at: float | None = None  # when the next invocation was asked for
    result: Any = None  # None if the process died first, or reported an error
    error: Any = None

    @property
    def seconds_to_answer(self) -> float:
        if self.taken_at is None or self.answered_at is None:
            raise RuntimeError("the process gave no answer")
        return self.answered_at - self.taken_at


class Function:
    """One execution environment. The process sees `env`, Lambda's variables and nothing else.

    An invocation is submitted before `start()` to make a cold start, as on Lambda.
    """

    def __init__(self, command: Sequence[str | Path], env: Mapping[str, str]) -> None:
        self._command = command
        self._env = env
        self._changed = threading.Condition()
        self._pending: Invocation | None = None
        self._running: Invocation | None = None
        self._ready = False
        self._exited = False
        self._server = Server(self._respond)
        descriptor, name = tempfile.mkstemp(prefix="payhook-output-")
        os.close(descriptor)
        self._output = Path(name)

    def start(self) -> "Function":
        env = {
            "AWS_LAMBDA_RUNTIME_API": self._server.address,
            "AWS_LAMBDA_FUNCTION_NAME": "payhook",
            "AWS_LAMBDA_FUNCTION_VERSION": "$LATEST",
            "AWS_LAMBDA_FUNCTION_MEMORY_SIZE": "128",
            "AWS_LAMBDA_INITIALIZATION_TYPE": "on-demand",
            "AWS_LAMBDA_LOG_GROUP_NAME": "/aws/lambda/payhook",
            "AWS_LAMBDA_LOG_STREAM_NAME": "local",
            **self._env,
        }
        with self._changed, self._output.open("ab") as output:
            self.started_at = time.monotonic()
            self.process = subprocess.Popen(
                self._command, env=env, stdin=subprocess.DEVNULL, stdout=output, stderr=output
            )
        threading.Thread(target=self._watch, daemon=True).start()
        return self

    def submit(
        self, event: object, timeout: float = 10, deadline_ms: int | None = None
    ) -> Invocation:
        """Queues an event. Its deadline is `timeout` after it is taken, or else `deadline_ms`."""
        invocation = Invocation(json.dumps(event).encode(), timeout, deadline_ms)
        with self._changed:
            self._pending = invocation
            self._changed.notify_all()
        return invocation

    def finish(self, invocation: Invocation) -> Invocation:
        """Waits until the process asks for the next invocation, or dies."""
        self._wait(lambda: invocation.finished_at is not None)
        return invocation

    def invoke(
        self, event: object, timeout: float = 10, deadline_ms: int | None = None
    ) -> Invocation:
        return self.finish(self.submit(event, timeout, deadline_ms))

    def await_init(self) -> "Function":
        """Waits until the process first asks for an invocation, or dies."""
        self._wait(lambda: self._ready)
        return self

    @property
    def alive(self) -> bool:
        return not self._exited

    def output(self) -> str:
        """Standard output and standard error so far."""
        return self._output.read_text(errors="replace")

    def kill(self) -> None:
        with self._changed:
            self.process.kill()
        self._wait(lambda: False)

    def close(self) -> None:
        self.kill()
        self._server.close()
        self._output.unlink()

    def _wait(self, condition: Callable[[], bool]) -> None:
        with self._changed:
            if not self._changed.wait_for(lambda: self._exited or condition(), PATIENCE_SECONDS):
                raise TimeoutError(f"{self._command[0]} is stuck. It printed:\n{self.output()}")

    def _watch(self) -> None:
        self.process.wait()
        with self._changed:
            self._exited = True
            self._changed.notify_all()

    def _respond(self, request: Request) -> Response | None:
        now = time.monotonic()
        if request.path.endswith("/invocation/next"):
            return self._next(now)
        running = self._running
        if running and f"/invocation/{running.request_id}/" in request.path:
            running.answered_at = now
            if request.path.endswith("/response"):
                running.result = json.loads(request.body)
            else:
                running.error = json.loads(request.body)
        return Response(202, b'{"status":"OK"}')

    def _next(self, now: float) -> Response | None:
        with self._changed:
            if self._running:
                self._running.finished_at = now
            self._ready = True
            self._changed.notify_all()
            self._changed.wait_for(lambda: self._pending or self._exited)
            invocation = self._running = self._pending
            self._pending = None
        if invocation is None:
            return None
        deadline_ms = invocation.deadline_ms or int((time.time() + invocation.timeout) * 1000)
        headers = {
            "content-type": "application/json",
            "lambda-runtime-aws-request-id": invocation.request_id,
            "lambda-runtime-deadline-ms": str(deadline_ms),
            "lambda-runtime-invoked-function-arn": FUNCTION_ARN,
            "lambda-runtime-trace-id": "Root=1-67890abc-0123456789abcdef01234567;Sampled=0",
        }
        invocation.taken_at = time.monotonic()
        return Response(200, invocation.event, headers)
