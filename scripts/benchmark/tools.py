"""Runs and times programs, and prints tables."""

import json
import os
import shlex
import subprocess
import sys
import tempfile
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NoReturn

ROOT = Path(__file__).resolve().parents[2]

Command = Sequence[str | int | Path]


@dataclass(frozen=True)
class Setup:
    """What every section works with."""

    work: Path
    rounds: int
    bench: Path
    cosim: Path


@dataclass(frozen=True)
class Ended:
    """A program's wall time, peak memory and output. The peak is that of its largest process."""

    seconds: float
    megabytes: float
    output: str

    def result(self) -> Any:
        """The line of JSON that a workload prints."""
        lines = [line for line in self.output.splitlines() if line.startswith('{"')]
        if not lines:
            die(f"a workload gave no result:\n{self.output}")
        return json.loads(lines[-1])


def say(message: str) -> None:
    print(f"bench: {message}", file=sys.stderr)


def die(message: str) -> NoReturn:
    say(f"error: {message}")
    sys.exit(1)


def run(command: Command, env: Mapping[str, str] | None = None, cwd: Path = ROOT) -> Ended:
    """Runs a program that must succeed."""
    words = [str(word) for word in command]
    with tempfile.TemporaryFile("w+", errors="replace") as log:
        started = time.perf_counter()
        child = subprocess.Popen(
            words, cwd=cwd, env={**os.environ, **(env or {})}, stdout=log, stderr=log
        )
        _, status, usage = os.wait4(child.pid, 0)
        seconds = time.perf_counter() - started
        child.returncode = os.waitstatus_to_exitcode(status)
        log.seek(0)
        output = log.read()
    if child.returncode != 0:
        die(f"{shlex.join(words)} ended with status {child.returncode}:\n{output[-4000:]}")
    return Ended(seconds, usage.ru_maxrss * 1024 / 1e6, output)


def table(title: str, header: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
    """Prints Markdown that is also readable as it stands."""
    widths = [max(map(len, column)) for column in zip(header, *rows, strict=True)]
    print(f"\n## {title}\n")
    for row in [header, ["-" * width for width in widths], *rows]:
        cells = (cell.ljust(width) for cell, width in zip(row, widths, strict=True))
        print(f"| {' | '.join(cells)} |", flush=True)
