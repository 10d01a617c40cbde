"""Plants bugs in a copy of the RTL, one switched on at a time, and runs the regression on each."""

import argparse
import hashlib
import json
import os
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path
from typing import NoReturn

from . import field, mutants, sites
from .mutants import Mutant

ROOT = Path(__file__).resolve().parents[2]
SURVIVED = "survived"


def die(message: str) -> NoReturn:
    print(f"mutate: error: {message}", file=sys.stderr)
    sys.exit(2)


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="scripts/mutate", description=__doc__)
    add = parser.add_argument
    add("--seed", type=int, default=1, help="picks the mechanical mutants (default 1)")
    add("--count", type=int, default=150, help="how many of them (default 150)")
    add("--only", default="", metavar="TEXT", help="run only the mutants whose name has this text")
    add("--quick", action="store_true", help="do not give smoke's survivors the nightly suite")
    add("--out", type=Path, default=ROOT / "out/mutate", metavar="DIR", help="the work folder")
    add("--profile", default="release", help="the Cargo profile to build with")
    return parser.parse_args()


def build(rtl: Path, program: Path, profile: str) -> None:
    command = ["cargo", "build", "--locked", "--profile", profile, "--bin", "xspi-cosim"]
    built = subprocess.run(
        [*command, "--message-format", "json-render-diagnostics"],
        cwd=ROOT,
        env={**os.environ, "XSPI_RTL": str(rtl), "XSPI_MUTATED": "1"},
        stdout=subprocess.PIPE,
        check=False,
    )
    if built.returncode != 0:
        die(f"the mutated RTL in {rtl} does not build")
    paths = [json.loads(line).get("executable") for line in built.stdout.splitlines()]
    shutil.copy([path for path in paths if path][-1], program)


def regress(program: Path, number: int, selection: list[str]) -> str:
    """Runs tests with one mutant on, and gives the first failure's rule, test and part."""
    out = program.parent / "run"
    options = ["--fail-fast", "--waves", "never", "--max-waves", "0", "--shrink-time", "0"]
    ended = subprocess.run(
        [program, "run", *selection, *options, "--run-timeout", "60s", "--out", out],
        env={**os.environ, "XSPI_MUTANT": str(number)},
        capture_output=True,
        text=True,
        check=False,
    )
    if ended.returncode == 0:
        return SURVIVED
    if ended.returncode == 1:
        for run in json.loads((out / "results.json").read_text(encoding="utf-8"))["runs"]:
            for it in run["violations"]:
                if it["severity"] == "error" and not (it["waived"] or it["expected"]):
                    return f"{it['rule']} in {run['test']} on {run['part']}"
    die(f"the regression ended with status {ended.returncode} and no cause:\n{ended.stderr}")


class Verdicts:
    """The results so far. They are kept on disk for as long as the program stays the same."""

    def __init__(self, program: Path) -> None:
        self.program = program
        digest = hashlib.sha256(program.read_bytes()).hexdigest()[:16]
        self.path = program.parent / f"verdicts-{digest}.json"
        self.known: dict[str, str] = {}
        if self.path.exists():
            self.known = json.loads(self.path.read_text(encoding="utf-8"))

    def of(self, number: int, selection: list[str]) -> str:
        key = " ".join([str(number), *selection])
        if key not in self.known:
            self.known[key] = regress(self.program, number, selection)
            draft = self.path.with_suffix(".new")
            draft.write_text(json.dumps(self.known, indent=1), encoding="utf-8")
            draft.replace(self.path)
        return self.known[key]

    def judge(self, number: int, mutant: Mutant, suites: list[str]) -> str:
        for suite in suites:
            selection = ["--suite", suite] + (["--part", mutant.part] if mutant.part else [])
            if (verdict := self.of(number, selection)) != SURVIVED:
                # A test that fails anyway has caught nothing.
                _, _, test, _, part = verdict.split(" ")
                if (baseline := self.of(0, [test, "--part", part])) != SURVIVED:
                    die(f"the RTL fails with no mutant on: {baseline}")
                return verdict
        return SURVIVED


def main() -> int:
    arguments = parse_arguments()
    rtl, out = ROOT / "rtl", arguments.out.resolve()
    found = [site for path in sorted(rtl.rglob("*.sv")) for site in sites.find(rtl, path)]
    try:
        mistakes = field.mutants(found)
    except KeyError as error:
        die(f"scripts/mutation/field.py edits {error}, which the RTL does not have")
    everything = mistakes + mutants.draw(found, arguments.seed, max(arguments.count, 0))
    chosen = [it for it in enumerate(everything, 1) if arguments.only in it[1].name]
    if not chosen:
        die(f"no mutant's name has {arguments.only!r}")
    listing = Path(__file__).with_name("equivalent.toml").read_text(encoding="utf-8")
    equivalent: dict[str, str] = tomllib.loads(listing)

    mutants.plant(rtl, out / "mutated-rtl", everything)
    build(out / "mutated-rtl", out / "xspi-cosim", arguments.profile)
    verdicts = Verdicts(out / "xspi-cosim")
    caught: dict[bool, list[bool]] = {True: [], False: []}
    for number, mutant in chosen:
        is_quick = arguments.quick or mutant.name in equivalent
        verdict = verdicts.judge(number, mutant, ["smoke"] if is_quick else ["smoke", "nightly"])
        if verdict == SURVIVED and mutant.name in equivalent:
            verdict = f"equivalent: {equivalent[mutant.name]}"
        else:
            caught[mutant in mistakes].append(verdict != SURVIVED)
            verdict = "SURVIVED" if verdict == SURVIVED else f"caught by {verdict}"
        print(
            f"{number:4} {mutant.name} (line {mutant.edits[0][0].line})\n       {verdict}",
            flush=True,
        )

    known, drawn = caught[True], caught[False]
    equivalents = len(chosen) - len(known) - len(drawn)
    print(f"field mistakes  {sum(known)} of {len(known)} caught")
    print(f"mechanical      {sum(drawn)} of {len(drawn)} caught, and {equivalents} equivalent")
    return 0 if all(known) and sum(drawn) >= 0.95 * len(drawn) else 1


if __name__ == "__main__":
    try:
        sys.exit(main())
    except KeyboardInterrupt:
        sys.exit(130)
