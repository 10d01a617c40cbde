"""Plants bugs in a copy of the RTL, one switched on at a time, and runs the regression on each."""

import argparse
import os
import shutil
import sys
import tomllib
from collections import Counter
from pathlib import Path
from typing import NoReturn

from proof.solver import SolverFailed
from proof.yosys import Refused

from . import field, mutants, regression, sites
from .campaign import Campaign
from .equivalence import HARNESS
from .mutants import Mutant
from .records import Records, digest, rtl_digest
from .regression import Broken, Regression

ROOT = Path(__file__).resolve().parents[2]
# The share of the mutants, less the equivalent ones, that must be caught, in percent.
TARGET = 99
# The generate blocks that the bench's parameters leave out.
NOT_BUILT = {"g_late_pins", "gen_no_recovery"}


def die(message: str) -> NoReturn:
    print(f"mutate: error: {message}", file=sys.stderr)
    sys.exit(2)


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="scripts/mutate", description=__doc__)
    add = parser.add_argument
    add("--all", action="store_true", help="run every mechanical mutant, and not a sample")
    add("--seed", type=int, default=1, help="picks the sample (default 1)")
    add("--count", type=int, default=150, help="the size of the sample (default 150)")
    add("--only", default="", metavar="TEXT", help="run only the mutants whose name has this text")
    add("--survivors", action="store_true", help="trust the catches of an earlier build")
    add("--quick", action="store_true", help="do not give smoke's survivors the nightly suite")
    seconds = "seconds of processor time"
    add("--nightly", type=float, default=15, metavar="S", help=f"{seconds} for that (default 15)")
    add("--proof", type=float, default=20, metavar="S", help=f"{seconds} for a proof (default 20)")
    add("--jobs", "-j", type=int, default=os.cpu_count() or 1, help="workers (default: one a core)")
    add("--out", type=Path, default=ROOT / "out/mutate", metavar="DIR", help="the work folder")
    add("--profile", default="release", help="the Cargo profile to build with")
    return parser.parse_args()


def choose(rtl: Path, arguments: argparse.Namespace) -> tuple[dict[int, Mutant], dict[int, Mutant]]:
    """All the mutants by their numbers, and those to run."""
    found = sites.find(rtl)
    try:
        mistakes = field.mutants(found)
    except KeyError as error:
        die(f"scripts/mutation/field.py edits {error}, which is not one site of this RTL")
    mechanical = mutants.mechanical(found)
    built = [mutant for mutant in mechanical if mutant.site.block not in NOT_BUILT]
    count = len(mechanical) if arguments.all or arguments.only else max(arguments.count, 0)
    names = {it.name for it in mistakes + mutants.draw(built, arguments.seed, count)}
    everything = dict(enumerate(mistakes + mechanical, 1))
    chosen = {
        number: mutant
        for number, mutant in everything.items()
        if mutant.name in names and arguments.only in mutant.name
    }
    if not chosen:
        die(f"no mutant's name has {arguments.only!r}")
    return everything, chosen


def resume(campaign: Campaign, program: str, trusts_catches: bool) -> None:
    """Drops the results that are for another build or other RTL."""
    files = [campaign.rtl / file for file in sites.listed_files(campaign.rtl)]
    rtl = rtl_digest(files + [campaign.rtl / "formal" / file for file in HARNESS])
    nightly = regression.listed(campaign.regression.program, "--suite", "nightly", "--seeds", "10")
    known = set(nightly)
    for number, mutant in campaign.mutants.items():
        record = campaign.record(number)
        if record.run in known:
            campaign.regression.learn(mutant, record.run)
        if record.program != program and not (trusts_catches and record.rule):
            record.program, record.rule, record.passed, record.nightly_seconds = program, "", [], 0
        if record.rtl != rtl:
            record.rtl, record.finding, record.difference, record.proof_seconds = rtl, "", "", 0


def report(campaign: Campaign, program: str, out: Path) -> bool:
    """Prints the survivors and the totals, and tells whether enough were caught."""
    lines = [campaign.describe(number) for number in campaign.mutants]
    (out / "verdicts.txt").write_text("\n".join([*lines, ""]), encoding="utf-8")
    mistakes: Counter[str] = Counter()
    mechanical: Counter[str] = Counter()
    for number, mutant in campaign.mutants.items():
        verdict = campaign.verdict(number)
        kind = next(it for it in KINDS if verdict.startswith(it))
        (mistakes if mutant.name in field.MISTAKES else mechanical)[kind] += 1
        if kind == "SURVIVED":
            print(campaign.describe(number))
        elif kind != "equivalent by argument" and mutant.name in campaign.argued:
            print(f"note: equivalent.toml need not have {mutant.name!r}: {verdict}")

    caught, judged = mechanical["caught"], mechanical["caught"] + mechanical["SURVIVED"]
    share = f", which is {caught * 1000 // judged / 10}%" if judged else ""
    print(f"field mistakes  {mistakes['caught']} of {mistakes.total()} caught")
    print(f"mechanical      {caught} of {judged} caught{share}")
    print(f"equivalent      {mechanical['equivalent by proof']} by proof", end=", ")
    print(f"{mechanical['equivalent by argument']} by argument")
    print(f"latches         {mechanical['a latch']}")
    if old := sum(campaign.record(number).program != program for number in campaign.mutants):
        print(f"{old} of the catches are from an earlier build, and were not run again")
    print(f"{out / 'verdicts.txt'} has each mutant's verdict")
    return mistakes["caught"] == mistakes.total() and 100 * caught >= TARGET * judged


KINDS = ["caught", "equivalent by proof", "equivalent by argument", "a latch", "SURVIVED"]


def main() -> int:
    arguments = parse_arguments()
    out = arguments.out.resolve()
    # A run takes long, and works on the RTL as it was at the start.
    rtl, work, program = out / "original-rtl", out / "proofs", out / "xspi-cosim"
    shutil.rmtree(rtl, ignore_errors=True)
    shutil.copytree(ROOT / "rtl", rtl)
    work.mkdir(exist_ok=True)
    everything, chosen = choose(rtl, arguments)
    listing = Path(__file__).with_name("equivalent.toml").read_text(encoding="utf-8")
    argued: dict[str, str] = tomllib.loads(listing)
    for name in sorted(argued.keys() - {mutant.name for mutant in everything.values()}):
        print(f"note: equivalent.toml has {name!r}, which is no mutant of this RTL")

    mutants.plant_for_simulation(rtl, out / "mutated-rtl", everything)
    regression.build(ROOT, out / "mutated-rtl", program, arguments.profile)
    build = digest(program.read_bytes())
    records = Records(out / "records.json", build)
    runner = Regression(program, records.costs)
    campaign = Campaign(rtl, work, chosen, argued, records, runner, max(arguments.jobs, 1))
    resume(campaign, build, arguments.survivors)
    try:
        campaign.run(arguments.proof, 0 if arguments.quick else arguments.nightly)
    finally:
        records.save()
    return 0 if report(campaign, build, out) else 1


if __name__ == "__main__":
    try:
        sys.exit(main())
    except (Broken, Refused, SolverFailed, OSError) as error:
        die(str(error))
    except KeyboardInterrupt:
        sys.exit(130)
