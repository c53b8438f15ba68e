"""What the measuring scripts share: the release binary, and running it."""

import json
import os
import platform
import subprocess
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

ROOT = Path(__file__).resolve().parent.parent
Result = dict[str, Any]
T = TypeVar("T")
U = TypeVar("U")


@cache
def binary() -> str:
    """The binary named by LOSSNET, or else a fresh release build."""
    if "LOSSNET" in os.environ:
        return os.environ["LOSSNET"]
    subprocess.run(["cargo", "build", "--release", "--locked", "--quiet"], cwd=ROOT, check=True)
    return str(ROOT / "target" / "release" / "lossnet")


def text(*arguments: object) -> str:
    done = subprocess.run([binary(), *map(str, arguments)], capture_output=True, text=True)
    if done.returncode:
        raise RuntimeError(f"lossnet {' '.join(map(str, arguments))}: {done.stderr}")
    return done.stdout


def lossnet(*arguments: object, threads: int = 1) -> Result:
    result: Result = json.loads(text(*arguments, "--format", "json", "--threads", threads))
    return result


def in_parallel(work: Callable[[T], U], items: Iterable[T]) -> list[U]:
    binary()
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        return list(pool.map(work, items))


def table(titles: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """A Markdown table."""
    lines = [titles, ["---"] * len(titles), *rows]
    return "\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines) + "\n"


def share(flags: list[bool]) -> str:
    """How many are true. A share that would round to none or all, and is neither, gets a decimal."""
    if not flags:
        return "none"
    part = sum(flags) / len(flags)
    return f"{sum(flags)} of {len(flags)} ({part:.{int(0 < min(part, 1 - part) < 0.01)}%})"


def hardware() -> str:
    details = Path("/proc/cpuinfo")
    lines = details.read_text().splitlines() if details.exists() else []
    names = [line.split(":")[1].strip() for line in lines if line.startswith("model name")]
    return f"{os.cpu_count()} cores of {names[0] if names else platform.machine()}"
