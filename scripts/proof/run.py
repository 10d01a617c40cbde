"""Carries out one proof."""

import time
from dataclasses import dataclass, field
from fnmatch import fnmatchcase
from pathlib import Path

from . import random_runs, waves
from .aiger import Design, Witness
from .model import RESET, Model, checks
from .proofs import Proof
from .solver import FIRST_CYCLE, PROVE, SEARCH, Answer, Never, SolverFailed, Undecided, solve
from .yosys import elaborate


@dataclass
class Outcome:
    passed: list[str] = field(default_factory=list)
    failed: list[str] = field(default_factory=list)


def matches(name: str, globs: tuple[str, ...]) -> bool:
    matching = [glob for glob in globs if fnmatchcase(name, glob.removeprefix("!"))]
    return bool(matching) and not matching[-1].startswith("!")


class Run:
    """One proof, on the copy of the RTL in the work folder."""

    def __init__(self, proof: Proof, out: Path, seconds: int, singly: bool = False) -> None:
        self.proof, self.out, self.seconds, self.singly = proof, out, seconds, singly
        self.design: Design = elaborate(proof.source, self.out, proof.name)
        for name, literal in checks(self.design, "assert").items():
            if matches(name, proof.given):
                self.design.outputs[f"{name}.assume"] = [literal]
        self.unproved = self.chosen("assert")
        self.unreached = self.chosen("cover")
        self.assertions, self.covers = Outcome(), Outcome()

    def chosen(self, kind: str) -> dict[str, int]:
        return {
            name: literal
            for name, literal in checks(self.design, kind).items()
            if matches(name, self.proof.checks) and not matches(name, self.proof.given)
        }

    def fail(self, name: str, model: Model, witness: Witness) -> None:
        """Reports a broken assertion, once its trace has been checked on the design itself."""
        trace = list(model.replay(witness))
        if not any(cycle[self.unproved[name]] for cycle in trace):
            raise SolverFailed(f"the trace that was found for {name} does not break it")
        file = self.out / f"{self.proof.name}.{name}.vcd"
        waves.write(file, self.proof.source.top, self.design, trace)
        self.assertions.failed.append(f"{name} is broken in cycle {len(trace) - 1} of {file}")
        del self.unproved[name]

    def solve(self, model: Model, outputs: list[int], engine: str) -> Answer:
        path = self.out / f"{self.proof.name}.aig"
        return solve(model.graph, outputs, engine, path, self.seconds)

    def prove(self) -> None:
        while self.unproved:
            model, names = Model(self.design), list(self.unproved)
            failures = model.first_failures if self.proof.by_induction else model.reachable
            outputs = failures(list(self.unproved.values()))
            if self.singly or not isinstance(self.solve(model, outputs, PROVE), Never):
                for name, output in zip(names, outputs, strict=True):
                    self.prove_one(name, model, output)
            # When one drops out, those that rested on it start again.
            if len(self.unproved) == len(names) or not self.proof.by_induction:
                self.assertions.passed += [f"{name} is proved" for name in self.unproved]
                self.unproved.clear()

    def prove_one(self, name: str, model: Model, output: int) -> None:
        started = time.monotonic()
        answer = self.solve(model, [output], PROVE)
        if isinstance(answer, Undecided):
            answer = self.solve(model, [output], SEARCH)
        if self.singly:
            print(f"{time.monotonic() - started:6.1f} s  {name}", flush=True)
        if isinstance(answer, Undecided):
            limit = f"in {self.seconds} s, and holds for {answer.cycles} cycles"
            self.assertions.failed.append(f"{name} is not decided {limit}")
            del self.unproved[name]
        elif not isinstance(answer, Never):
            self.fail(name, model, answer)

    def refute(self, name: str) -> None:
        """Looks for a trace from reset that breaks one assertion."""
        model = Model(self.design)
        broken = [model.now[self.unproved[name]]]
        if self.proof.source.several_clocks:
            # Each clock takes several steps, so a trace is too long for the solver.
            found = random_runs.reach(model.graph, broken, model.legal, self.proof.random_cycles)
            if found:
                self.assertions.failed.append(f"{name} is broken in step {found[0]}, at random")
                return
        answer = self.solve(model, model.reachable([self.unproved[name]]), SEARCH)
        if isinstance(answer, list):
            self.fail(name, model, answer)

    def step(self) -> None:
        """Finds the assertions that do not follow from all of them, a cycle earlier."""
        model = Model(self.design, anywhere=True)
        outputs = model.first_failures(list(self.unproved.values()))
        left = dict(zip(self.unproved, outputs, strict=True))
        while isinstance(answer := self.solve(model, list(left.values()), FIRST_CYCLE), list):
            trace = list(model.replay(answer))
            for name in [name for name in left if trace[-1][self.unproved[name]]]:
                file = self.out / f"{self.proof.name}.{name}.vcd"
                waves.write(file, self.proof.source.top, self.design, trace)
                self.assertions.failed.append(f"{name} needs more invariants: {file}")
                del left[name]
        if answer == Undecided(0):
            self.assertions.failed += [
                f"{name} is not decided in {self.seconds} s" for name in left
            ]
        else:
            self.assertions.passed += [f"{name} follows by induction" for name in left]

    def reach(self) -> None:
        model = Model(self.design)
        literals = [model.now[literal] for literal in self.unreached.values()]
        found = random_runs.reach(model.graph, literals, model.legal, self.proof.random_cycles)
        outputs = model.reachable(list(self.unreached.values()))
        cone = model.graph.cone(outputs)
        for index, name in enumerate(self.unreached):
            if index in found:
                self.covers.passed.append(f"{name} is reached in cycle {found[index]}")
                continue
            match self.solve(model, [outputs[index]], SEARCH):
                case Never():
                    self.covers.failed.append(f"{name} can never be reached")
                case Undecided(cycles):
                    self.covers.failed.append(f"{name} is not reached in {cycles} cycles")
                case list(witness):
                    self.covers.passed.append(f"{name} is reached in cycle {len(witness) - 1}")
                    # Its trace may end in other covers too.
                    values = cone.last_values(witness)
                    found |= {it: len(witness) - 1 for it, value in enumerate(values) if value}

    def paths(self) -> Outcome:
        outcome = Outcome()
        for name, bits in self.design.outputs.items():
            if matches(name, self.proof.registered):
                if inputs := self.design.inputs_behind(bits) - {RESET}:
                    outcome.failed.append(f"{name} follows {', '.join(sorted(inputs))} at once")
                else:
                    outcome.passed.append(f"{name} follows no input within a clock")
        return outcome
