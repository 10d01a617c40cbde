"""What a user waits for: a regression on one worker and on two, and the result of an edit."""

import os
import shutil
from pathlib import Path
from statistics import median

from .tools import ROOT, Setup, die, run, say, table

# A file, a text in it, and the same with a number that no earlier edit has used.
EDITS = {
    "A test": ("tb/suite/speed.rs", "needed + 10,", "needed + 10 + {},"),
    "The RTL": (
        "rtl/phy/generic/xspi_capture.sv",
        "the capture FIFO filled up",
        "the FIFO filled up ({})",
    ),
}


def workers(setup: Setup) -> None:
    seconds: dict[int, list[float]] = {1: [], 2: []}
    for _ in range(min(setup.rounds, 3)):
        for jobs, times in seconds.items():
            options = ["--suite", "nightly", "--seed", "1", "--out", str(setup.work / "workers")]
            times.append(run([setup.cosim, "run", *options, "--jobs", jobs]).seconds)
    one = median(seconds[1])
    rows = [
        [str(jobs), f"{median(times):.1f} s", f"{one / median(times):.2f}"]
        for jobs, times in seconds.items()
    ]
    table("Workers: one seed of the nightly suite", ["Workers", "Wall time", "Speed-up"], rows)


def copy_checkout(copy: Path) -> None:
    """Copies the sources. Their dates are kept, so the copy's build folder stays of use."""
    skipped = shutil.ignore_patterns("target", "out", ".git", ".tools")
    shutil.copytree(ROOT, copy, ignore=skipped, dirs_exist_ok=True)
    for name, _, _ in EDITS.values():
        (copy / name).touch()


def edits(setup: Setup) -> None:
    copy = setup.work / "checkout"
    copy_checkout(copy)
    env = {"CARGO_TARGET_DIR": str(copy / "target")}
    command = [str(copy / "scripts/run"), "latency", "--part", "IS25WX256"]
    say("building a copy of the checkout, to edit")
    run(command, env, copy)
    rows = []
    for what, (name, old, new) in EDITS.items():
        text, times = (ROOT / name).read_text(), []
        if old not in text:
            die(f"{name} no longer holds {old!r}; choose another edit in {__file__}")
        for number in range(min(setup.rounds, 3)):
            (copy / name).write_text(text.replace(old, new.format(os.getpid() + number)))
            times.append(run(command, env, copy).seconds)
        rows.append([what, f"`{name}`", f"{median(times):.1f} s"])
    table("From an edit to the result of one test", ["Edit", "File", "Wall time"], rows)
