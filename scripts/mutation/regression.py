"""Runs the regression's tests on one mutant at a time, the likeliest to catch it first."""

import json
import os
import select
import shutil
import subprocess
import threading
from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Self

from .mutants import Mutant

PASSED, SLOW = "passed", "slow"
# A run that takes this many seconds of processor time more than it should has hung.
HANG = 20.0


class Broken(Exception):
    """The regression cannot judge any mutant."""


def build(root: Path, rtl: Path, program: Path, profile: str) -> None:
    command = ["cargo", "build", "--locked", "--profile", profile, "--example", "mutation_runner"]
    # Runs spend little time in these, and they take minutes to optimise.
    for crate in ("xspi-capture", "xspi-project", "xspi-regress"):
        command += ["--config", f"profile.{profile}.package.{crate}.opt-level=1"]
    built = subprocess.run(
        [*command, "--message-format", "json-render-diagnostics"],
        cwd=root,
        env={**os.environ, "XSPI_RTL": str(rtl), "XSPI_MUTATED": "1"},
        stdout=subprocess.PIPE,
        check=False,
    )
    if built.returncode != 0:
        raise Broken(f"the mutated RTL in {rtl} does not build")
    paths = [json.loads(line).get("executable") for line in built.stdout.splitlines()]
    program.unlink(missing_ok=True)
    shutil.copy([path for path in paths if path][-1], program)


def listed(program: Path, *selection: str) -> list[str]:
    """The runs of a selection, each as its test, part and seed."""
    command = [str(program), "run", "--list", "--measure-capture", "none", *selection]
    ended = subprocess.run(command, capture_output=True, text=True, check=False)
    if ended.returncode != 0:
        raise Broken(f"the runs cannot be listed:\n{ended.stderr}")
    rows = [line.split() for line in ended.stdout.splitlines()]
    return [f"{test} {part} {seed}" for test, part, _, seed in rows]


class Simulator:
    """A process with one mutant switched on."""

    def __init__(self, program: Path, number: int) -> None:
        self._program, self._number = program, number
        self._process: subprocess.Popen[bytes] | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._process:
            self._process.kill()
            self._process.communicate()
        self._process = None

    def execute(self, run: str, seconds: float) -> tuple[str, float]:
        """PASSED, SLOW or the rule that failed the run, and the processor time that it took."""
        process = self._process = self._process or subprocess.Popen(
            [self._program],
            env={**os.environ, "XSPI_MUTANT": str(self._number)},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            bufsize=0,
        )
        assert process.stdin and process.stdout

        def clock() -> float:
            fields = Path(f"/proc/{process.pid}/stat").read_text(encoding="utf-8").rsplit(")")[-1]
            return sum(map(int, fields.split()[11:13])) / os.sysconf("SC_CLK_TCK")

        started, said = clock(), b""
        process.stdin.write(f"{run}\n".encode())
        while b"\nverdict " not in said or not said.endswith(b"\n"):
            if select.select([process.stdout], [], [], 0.1)[0]:
                said += (more := process.stdout.read(4096))
                if not more:
                    # A mutant is no reason for the bench to die, and the cause may lie elsewhere.
                    status = process.wait()
                    raise Broken(f"mutant {self._number} ended {run} with status {status}")
            elif clock() - started > seconds:
                self.__exit__()
                return SLOW, seconds
        return said.split()[-1].decode(), clock() - started


@dataclass(frozen=True)
class Catch:
    rule: str
    run: str

    def __str__(self) -> str:
        test, part, seed = self.run.split()
        return f"{self.rule} in {test} on {part}" + (f", seed {seed}" if seed != "1" else "")


class Regression:
    """Learns what each run costs, and which runs catch the mutants of each place."""

    def __init__(self, program: Path, costs: dict[str, float]) -> None:
        """`costs` has the runs that are known to pass with no mutant on, and is added to."""
        self.program, self.costs = program, costs
        self._catches: defaultdict[object, Counter[str]] = defaultdict(Counter)
        self._lock = threading.Lock()

    @staticmethod
    def _places(mutant: Mutant) -> list[tuple[object, float]]:
        """Ever wider neighbourhoods, and how much a catch in each says of this mutant."""
        site = mutant.site
        return [
            (mutant.name, 1000),
            (site.name, 4),
            ((site.file, site.target), 2),
            ((site.file, site.line // 12), 1),
            (site.file, 1),
            (site.is_reset, 4 if site.is_reset else 0),
            (None, 0.3),
        ]

    def learn(self, mutant: Mutant, run: str) -> None:
        with self._lock:
            for place, _ in self._places(mutant):
                self._catches[place][run] += 1

    def cost(self, run: str) -> float:
        """Its processor time with no mutant on. A test that fails anyway would catch nothing."""
        if run not in self.costs:
            with Simulator(self.program, 0) as simulator:
                verdict, seconds = simulator.execute(run, 15 * HANG)
            if verdict != PASSED:
                raise Broken(f"the RTL fails with no mutant on: {Catch(verdict, run)}")
            self.costs[run] = seconds
        return self.costs[run]

    def ranked(self, mutant: Mutant, runs: Iterable[str]) -> list[str]:
        """These runs and all that have caught a mutant, by their chance for each second spent."""
        chances: defaultdict[str, float] = defaultdict(float, dict.fromkeys(runs, 0.005))
        # A test that is named after the mutant's module is a good guess too.
        words = set(Path(mutant.site.file).stem.split("_"))
        for run in chances:
            chances[run] += 0.2 * bool(words & set(run.split()[0].split("_")))
        with self._lock:
            for place, weight in self._places(mutant):
                catches = self._catches[place]
                for run, count in catches.items():
                    if run in chances or (weight >= 1 and mutant.part is None):
                        chances[run] += weight * count / (catches.total() + 1)

        # A test that has had its turn is less likely to catch the mutant on another part.
        turns: Counter[str] = Counter()
        worth = {run: it / (self.costs.get(run, 0.1) + 0.01) for run, it in chances.items()}
        for run in sorted(worth, key=lambda run: -worth[run]):
            test, part, _ = run.split()
            if mutant.part in (None, part):
                worth[run] /= 1 + turns[test]
                turns[test] += 1
            else:
                worth[run] /= 100
        return sorted(worth, key=lambda run: -worth[run])

    def hunt(
        self, number: int, mutant: Mutant, runs: list[str], passed: set[str], seconds: float
    ) -> Catch | None:
        """Tries runs for about this much processor time. Those that pass are added to `passed`."""
        slow: list[str] = []
        with Simulator(self.program, number) as simulator:
            for run in runs:
                if seconds <= 0 or len(slow) == 3:
                    break
                if run in passed:
                    continue
                # A hang may take long to be named, and another run often names the cause at once.
                limit = 3 * self.costs[run] + 0.2 if run in self.costs else HANG / 4
                verdict, spent = simulator.execute(run, limit)
                seconds -= spent
                if verdict == SLOW:
                    slow.append(run)
                elif verdict == PASSED:
                    passed.add(run)
                else:
                    return self._caught(mutant, Catch(verdict, run))
            for run in sorted(slow, key=self.cost):
                verdict, _ = simulator.execute(run, 10 * self.cost(run) + HANG)
                if verdict != PASSED:
                    return self._caught(
                        mutant, Catch("a hang" if verdict == SLOW else verdict, run)
                    )
                passed.add(run)
        return self.hunt(number, mutant, runs, passed, seconds) if slow and seconds > 0 else None

    def _caught(self, mutant: Mutant, catch: Catch) -> Catch:
        self.cost(catch.run)
        self.learn(mutant, catch.run)
        return catch
