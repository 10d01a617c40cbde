"""Proves the controller's properties without a bound, and reaches every cover statement."""

import argparse
import os
import shutil
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import NoReturn

from .bugs import BUGS, Bug
from .proofs import PROOFS, Proof
from .run import Run
from .solver import SolverFailed
from .yosys import Refused

ROOT = Path(__file__).resolve().parents[2]


def die(message: str) -> NoReturn:
    print(f"formal: error: {message}", file=sys.stderr)
    sys.exit(2)


def positive(text: str) -> int:
    if not text.isdecimal() or int(text) == 0:
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number above 0")
    return int(text)


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="scripts/formal", description=__doc__)
    add = parser.add_argument
    names = ", ".join(proof.name for proof in PROOFS)
    add("proofs", nargs="*", metavar="PROOF", help=f"run only these, of: {names}")
    add("--quick", action="store_true", help="run the set that CI runs")
    add("--bugs", action="store_true", help="plant known bugs, and check that the proofs find each")
    add("--singly", action="store_true", help="prove and time the assertions one by one")
    add("--step", action="store_true", help="prove nothing, but show where invariants are missing")
    add("--verbose", "-v", action="store_true", help="list each statement")
    add("--time-limit", type=positive, default=900, metavar="S", help="of a solver (default 900)")
    add("--jobs", "-j", type=positive, default=os.cpu_count() or 1, help="solvers at once")
    add("--rtl", type=Path, default=ROOT / "rtl", metavar="DIR", help="prove this copy of rtl/")
    add("--out", type=Path, default=ROOT / "out/formal", metavar="DIR", help="the work folder")
    return parser.parse_args()


def prove(proof: Proof, arguments: argparse.Namespace) -> tuple[int, int]:
    """Runs one proof and reports it. Gives how many statements passed, and how many did not."""
    started = time.monotonic()
    try:
        run = Run(proof, arguments.out, arguments.time_limit, arguments.singly)
        if arguments.step:
            run.step()
        else:
            run.prove()
            run.reach()
        outcomes = {
            "assertions inductive" if arguments.step else "assertions proved": run.assertions,
            "covers reached": run.covers,
            "outputs registered": run.paths(),
        }
    except (Refused, SolverFailed) as error:
        print(f"{proof.name}: FAILED\n{error}", flush=True)
        return 0, 1
    passed = [line for outcome in outcomes.values() for line in outcome.passed]
    failed = [line for outcome in outcomes.values() for line in outcome.failed]
    if not passed and not failed:
        failed = ["it has nothing to check"]
    counts = [
        f"{len(it.passed)} of {total} {title}"
        for title, it in outcomes.items()
        if (total := len(it.passed) + len(it.failed))
    ]
    lines = [f"{proof.name:16} {', '.join(counts)} ({time.monotonic() - started:.0f} s)"]
    lines += [f"  {line}" for line in passed if arguments.verbose]
    lines += [f"  FAILED: {line}" for line in failed]
    print("\n".join(lines), flush=True)
    return len(passed), len(failed)


def find(bug: Bug, proof: Proof, arguments: argparse.Namespace) -> tuple[int, int]:
    """Plants one bug, and reports whether its assertion breaks."""
    out = arguments.out / f"bug-{BUGS.index(bug) + 1}"
    shutil.rmtree(out, ignore_errors=True)
    shutil.copytree(arguments.rtl, out / "rtl-copy")
    file = out / "rtl-copy" / bug.file
    source = file.read_text(encoding="utf-8")
    found, result = 0, f"FAILED: {bug.file} does not have `{bug.right}` once"
    if source.count(bug.right) == 1:
        file.write_text(source.replace(bug.right, bug.wrong), encoding="utf-8")
        try:
            run = Run(proof, out, arguments.time_limit)
            if bug.assertion in run.unproved:
                run.refute(bug.assertion)
            found = len(run.assertions.failed)
            result = run.assertions.failed[0] if found else f"FAILED: {bug.assertion} did not break"
        except (Refused, SolverFailed) as error:
            result = f"FAILED: {error}"
    print(f"{bug.name}\n  {result}", flush=True)
    return found, 1 - found


def main() -> int:
    arguments = parse_arguments()
    known = {proof.name: proof for proof in PROOFS}
    for name in arguments.proofs:
        if name not in known:
            die(f"there is no proof {name!r}; the proofs are {', '.join(known)}")
    chosen = [known[name] for name in dict.fromkeys(arguments.proofs)]
    chosen = chosen or [proof for proof in PROOFS if proof.quick or not arguments.quick]

    rtl, copy = arguments.rtl.resolve(), arguments.out.resolve() / "rtl-copy"
    if not (rtl / "xspi_host.f").is_file():
        die(f"{rtl} has no xspi_host.f")
    if rtl.is_relative_to(copy) or copy.is_relative_to(rtl):
        die(f"the work folder {arguments.out} and the RTL in {rtl} must lie apart")
    # Yosys may be WebAssembly, which sees only the folder that it runs in.
    try:
        shutil.rmtree(copy, ignore_errors=True)
        shutil.copytree(rtl, copy)
    except OSError as error:
        die(f"cannot write to {arguments.out}: {error}")

    with ProcessPoolExecutor(arguments.jobs) as pool:
        if arguments.bugs:
            bugs = [bug for bug in BUGS if known[bug.proof] in chosen]
            if not bugs:
                die("no bug is planted for these proofs")
            jobs = [pool.submit(find, bug, known[bug.proof], arguments) for bug in bugs]
        else:
            jobs = [pool.submit(prove, proof, arguments) for proof in chosen]
        counts = [job.result() for job in jobs]
    passed, failed = (sum(column) for column in zip(*counts, strict=True))
    print(
        f"{failed} of {passed + failed} checks failed" if failed else f"all {passed} checks passed"
    )
    return 1 if failed else 0


if __name__ == "__main__":
    try:
        sys.exit(main())
    except KeyboardInterrupt:
        sys.exit(130)
