"""Installs or builds each contender, and says how to start it."""

import io
import json
import os
import platform
import shutil
import subprocess
import sys
import zipfile
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from bench import BenchError
from bench.certificates import Trust

ROOT = Path(__file__).parents[2]
BASELINES = Path(__file__).with_name("baselines")
TOOLS = ROOT / ".tools" / "bench"
PAYHOOK, PYTHON, NODE = "Payhook", "Python", "Node"


@dataclass(frozen=True)
class Contender:
    name: str
    description: str
    command: Sequence[str | Path]
    env: Mapping[str, str]
    zip_bytes: int


def build_payhook() -> Path:
    """The zip that is deployed."""
    print("Building payhook-talus for release. The first time takes minutes.", file=sys.stderr)
    architecture = "arm64" if platform.machine() == "aarch64" else "x86_64"
    run("make", "build", "PROVIDERS=talus", f"ARCH={architecture}")
    return (
        ROOT / os.environ.get("CARGO_TARGET_DIR", "target") / "lambda/payhook-talus/bootstrap.zip"
    )


def payhook(built: Path, trust: Trust, folder: Path) -> Contender:
    """`built` is a Lambda zip, or a bare binary."""
    if not built.is_file():
        raise BenchError(f"{built} does not exist. Leave --binary out to have it built.")
    if built.suffix == ".zip":
        with zipfile.ZipFile(built) as archive:
            binary = Path(archive.extract("bootstrap", folder))
        binary.chmod(0o755)
        size = built.stat().st_size
    else:
        binary, size = built.resolve(), _zip_bytes([built], built.parent)
    return Contender(
        PAYHOOK, "`payhook-talus`", [binary], {"SSL_CERT_FILE": str(trust.bundle)}, size
    )


def python(trust: Trust) -> Contender:
    source, folder = BASELINES / "python", TOOLS / "python"
    interpreter = folder / "bin/python"
    if _outdated(source, folder):
        print("Installing the Python baseline.", file=sys.stderr)
        run(sys.executable, "-m", "venv", "--clear", folder)
        run(interpreter, "-m", "pip", "install", "--quiet", "-r", source / "requirements.txt")
        shutil.copy(source / "handler.py", folder)
        _stamp(source, folder)
    # Lambda's runtime has boto3, so the zip needs only Powertools.
    (powertools,) = folder.glob("lib/*/site-packages/aws_lambda_powertools")
    size = _zip_bytes([folder / "handler.py", *powertools.rglob("*.py")], folder)
    pins = dict(line.split("==") for line in (source / "requirements.txt").read_text().split())
    libraries = f"boto3 {pins['boto3']} and Powertools {pins['aws-lambda-powertools']}"
    description = f"{run(interpreter, '--version')} with {libraries}"
    env = {"AWS_CA_BUNDLE": str(trust.bundle), "PYTHONPATH": str(folder)}
    return Contender(
        PYTHON, description, [interpreter, "-m", "awslambdaric", "handler.handler"], env, size
    )


def node(trust: Trust) -> Contender:
    source, folder = BASELINES / "node", TOOLS / "node"
    if not (shutil.which("node") and shutil.which("npm")):
        raise BenchError("Install Node.js 20 or later with npm, or pass --only payhook python.")
    if _outdated(source, folder):
        print("Installing the Node baseline.", file=sys.stderr)
        shutil.copytree(source, folder, dirs_exist_ok=True)
        flags = ("--no-package-lock", "--ignore-scripts", "--no-audit", "--no-fund")
        run("npm", "install", *flags, cwd=folder)
        run("npm", "run", "bundle", cwd=folder)
        _stamp(source, folder)
    sdk = json.loads((source / "package.json").read_text())["dependencies"]["@aws-sdk/client-sqs"]
    # Past any version manager's shim, whose start would count against Node.
    executable = run("node", "--print", "process.execPath")
    env = {
        # Node has a full set of roots built in; with the whole bundle it would load two.
        "NODE_EXTRA_CA_CERTS": str(trust.authority),
        "NODE_NO_WARNINGS": "1",
    }
    description = f"Node {run(executable, '--version').lstrip('v')} with AWS SDK {sdk}"
    return Contender(
        NODE,
        description,
        [executable, folder / "runtime.cjs"],
        env,
        _zip_bytes([folder / "bundle.cjs"], folder),
    )


def run(*command: str | Path, cwd: Path = ROOT) -> str:
    """The command's standard output. Its progress and errors go to the terminal."""
    try:
        return subprocess.check_output(command, cwd=cwd, text=True).strip()
    except (OSError, subprocess.CalledProcessError) as error:
        raise BenchError(f"`{' '.join(map(str, command))}` failed: {error}") from error


def _sources(source: Path) -> str:
    return "".join(path.read_text() for path in sorted(source.iterdir()) if path.is_file())


def _outdated(source: Path, folder: Path) -> bool:
    stamp = folder / "installed-from"
    return not stamp.exists() or stamp.read_text() != _sources(source)


def _stamp(source: Path, folder: Path) -> None:
    (folder / "installed-from").write_text(_sources(source))


def _zip_bytes(files: Sequence[Path], base: Path) -> int:
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for file in files:
            archive.write(file, file.relative_to(base))
    return len(buffer.getvalue())
