"""Takes the mutants through ever dearer attempts, each to catch them or to prove them harmless."""

import math
import multiprocessing
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor, as_completed
from dataclasses import dataclass
from pathlib import Path

from proof.aiger import Design

from . import equivalence
from .equivalence import Finding
from .mutants import Mutant
from .records import Record, Records
from .regression import Catch, Regression, listed

# Processor time for each mutant, in seconds.
FIRST_GUESSES, SECOND_GUESSES, SHORT_PROOF = 0.4, 3, 4

# A seed decides the state at power-up, so a missing reset shows only with some.
POWER_UPS = ["registers", "boot_read", "--part", "MX25L12845G", "--seeds", "10"]

# The core with the mutants in it. The workers inherit it when they are forked.
_design: Design


def _compare(number: int, mutant: Mutant, work: Path, seconds: float) -> tuple[Finding, str]:
    return equivalence.compare(_design, number, mutant, work, seconds)


@dataclass
class Campaign:
    rtl: Path
    work: Path
    mutants: dict[int, Mutant]
    # The mutants of equivalent.toml, with their reasons.
    argued: dict[str, str]
    records: Records
    regression: Regression
    jobs: int

    def record(self, number: int) -> Record:
        return self.records.mutants[self.mutants[number].name]

    def is_settled(self, number: int) -> bool:
        record = self.record(number)
        return bool(record.rule) or record.finding in (Finding.EQUIVALENT, Finding.LATCH)

    def is_argued(self, number: int) -> bool:
        return self.mutants[number].name in self.argued

    def is_reset(self, number: int) -> bool:
        return self.mutants[number].site.is_reset

    def verdict(self, number: int) -> str:
        record, name = self.record(number), self.mutants[number].name
        if record.rule:
            return f"caught by {Catch(record.rule, record.run)}"
        if record.finding == Finding.EQUIVALENT:
            return "equivalent by proof"
        if record.finding == Finding.LATCH:
            return "a latch, which lint and synthesis refuse"
        if name in self.argued:
            return f"equivalent by argument: {self.argued[name]}"
        proof = f"differs in {record.difference}" if record.difference else record.finding
        return f"SURVIVED {len(record.passed)} runs; proof: {proof or Finding.NOT_TRIED}"

    def describe(self, number: int) -> str:
        mutant = self.mutants[number]
        return f"{number:4} {mutant.name} (line {mutant.site.line})\n       {self.verdict(number)}"

    def _begin(self, title: str, wanted: Callable[[int], bool]) -> list[int]:
        numbers = [it for it in self.mutants if not self.is_settled(it) and wanted(it)]
        self.records.save()
        print(f"== {time.strftime('%H:%M:%S')} {title}: {len(numbers)} mutants", flush=True)
        return numbers

    def _done(self, number: int) -> None:
        self.records.save(at_most_every=10)
        if self.is_settled(number):
            print(self.describe(number), flush=True)

    def _each(self, numbers: list[int], attempt: Callable[[int], None]) -> None:
        pool = ThreadPoolExecutor(self.jobs)
        try:
            for number, _ in zip(numbers, pool.map(attempt, numbers), strict=True):
                self._done(number)
        finally:
            pool.shutdown(cancel_futures=True)

    def _hunt(self, number: int, runs: list[str], seconds: float) -> None:
        mutant, record = self.mutants[number], self.record(number)
        passed = set(record.passed)
        ranked = self.regression.ranked(mutant, runs)
        catch = self.regression.hunt(number, mutant, ranked, passed, seconds)
        record.passed = [] if catch else sorted(passed)
        if catch:
            record.rule, record.run = catch.rule, catch.run

    def smoke(self, title: str, seconds: float, wanted: Callable[[int], bool]) -> None:
        runs = listed(self.regression.program, "--suite", "smoke")
        power_ups = listed(self.regression.program, *POWER_UPS)
        if numbers := self._begin(title, wanted):
            with ThreadPoolExecutor(self.jobs) as pool:
                list(pool.map(self.regression.cost, runs + power_ups))

        def attempt(number: int) -> None:
            part = self.mutants[number].part
            own = listed(self.regression.program, "--part", part) if part else runs
            own = power_ups + own if self.is_reset(number) else own
            spent = sum(self.regression.costs.get(run, 0) for run in self.record(number).passed)
            self._hunt(number, own, seconds - spent)

        self._each(numbers, attempt)

    def nightly(self, seconds: float) -> None:
        runs = listed(self.regression.program, "--suite", "nightly")

        def is_wanted(number: int) -> bool:
            return not self.is_argued(number) and self.record(number).nightly_seconds < seconds

        def attempt(number: int) -> None:
            self._hunt(number, runs, seconds - self.record(number).nightly_seconds)
            self.record(number).nightly_seconds = seconds

        self._each(self._begin(f"{seconds:g} s of the nightly suite", is_wanted), attempt)

    def find_latches(self) -> None:
        for number in self._begin("latches", lambda it: not self.record(it).finding):
            is_latch = equivalence.makes_latch(self.rtl, self.work, self.mutants[number])
            self.record(number).finding = Finding.LATCH if is_latch else Finding.UNDECIDED
            self._done(number)

    def prove(self, seconds: float) -> None:
        global _design

        def is_wanted(number: int) -> bool:
            record = self.record(number)
            return record.finding == Finding.UNDECIDED and record.proof_seconds < seconds

        if not (numbers := self._begin(f"proofs of {seconds:g} s", is_wanted)):
            return
        # Each mutant that is planted slows the proofs of the others.
        for first in range(0, len(numbers), 64):
            batch = numbers[first : first + 64]
            _design = equivalence.elaborate(
                self.rtl, self.work, {it: self.mutants[it] for it in batch}
            )
            pool = ProcessPoolExecutor(self.jobs, multiprocessing.get_context("fork"))
            try:
                proofs = {
                    pool.submit(_compare, it, self.mutants[it], self.work, seconds): it
                    for it in batch
                }
                for proof in as_completed(proofs):
                    record = self.record(proofs[proof])
                    record.finding, record.difference = proof.result()
                    record.proof_seconds = seconds
                    self._done(proofs[proof])
            finally:
                pool.shutdown(cancel_futures=True)

    def run(self, proof_seconds: float, nightly_seconds: float) -> None:
        self.smoke("the likeliest runs", FIRST_GUESSES, lambda _: True)
        self.find_latches()
        # Most wrong reset values do no harm, and most other mutants do.
        self.smoke("the next likeliest", SECOND_GUESSES, lambda it: not self.is_reset(it))
        self.prove(min(SHORT_PROOF, proof_seconds))
        self.smoke("the next likeliest", SECOND_GUESSES, self.is_reset)
        self.smoke("the smoke suite", math.inf, lambda it: not self.is_argued(it))
        self.prove(proof_seconds)
        self.nightly(nightly_seconds)
