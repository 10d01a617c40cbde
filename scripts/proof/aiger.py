"""And-inverter graphs: the form in which Yosys hands a design over, and ABC takes a problem.

A literal is twice its variable, plus one if it is inverted. Literal 0 is false and 1 is true.
"""

from collections import defaultdict
from collections.abc import Iterable, Sized
from dataclasses import dataclass
from pathlib import Path

FALSE, TRUE = 0, 1

# A trace: the inputs of a graph that are high, in each cycle.
Witness = list[set[int]]


@dataclass(frozen=True)
class Flop:
    next: int
    # None if it powers up with any value.
    initial: int | None
    # Every signal bit that is this flop, as (name, index).
    names: frozenset[tuple[str, int]]


@dataclass(frozen=True)
class Design:
    """A flattened design, as Yosys wrote it."""

    # The name and index of each input variable. One with an empty name is an undefined value.
    inputs: dict[int, tuple[str, int]]
    flops: dict[int, Flop]
    # Each gate's variable and operands, operands first.
    gates: list[tuple[int, int, int]]
    outputs: dict[str, list[int]]
    # The literal of each bit, for the bits of every named signal that has logic behind it.
    signals: dict[str, dict[int, int]]

    @staticmethod
    def read(graph: Path, names: Path) -> "Design":
        """Reads the files of `write_aiger -ascii -vmap`."""
        header, *lines = graph.read_text(encoding="utf-8").splitlines()
        rows = (list(map(int, line.split())) for line in lines)
        inputs, flops, outputs, gates = (
            [next(rows) for _ in range(int(count))] for count in header.split()[2:6]
        )
        named: defaultdict[str, list[tuple[int, int, str]]] = defaultdict(list)
        for line in names.read_text(encoding="utf-8").splitlines():
            kind, place, bit, name = line.split(maxsplit=3)
            if not name.startswith("$") and "_TECHMAP_" not in name:
                named[kind].append((int(place), int(bit), name))

        input_names = {number: (name, index) for number, index, name in named["input"]}
        flop_names: defaultdict[int, set[tuple[str, int]]] = defaultdict(set)
        for number, index, name in named["latch"] + named["invlatch"]:
            flop_names[number].add((name, index))
        ports: defaultdict[str, list[int]] = defaultdict(list)
        for number, _, name in sorted(named["output"], key=lambda it: it[1]):
            ports[name].append(outputs[number][0])
        signals: defaultdict[str, dict[int, int]] = defaultdict(dict)
        for literal, index, name in named["wire"]:
            signals[name][index] = literal

        def flop(number: int, row: list[int]) -> Flop:
            initial = row[2] if len(row) > 2 else 0
            return Flop(row[1], initial if initial < 2 else None, frozenset(flop_names[number]))

        return Design(
            inputs={row[0] >> 1: input_names.get(it, ("", it)) for it, row in enumerate(inputs)},
            flops={row[0] >> 1: flop(number, row) for number, row in enumerate(flops)},
            gates=[(gate >> 1, left, right) for gate, left, right in gates],
            outputs=dict(ports),
            signals=dict(signals),
        )

    def inputs_behind(self, literals: Iterable[int]) -> set[str]:
        """The inputs that reach any of these literals through no flop."""
        cone = {literal >> 1 for literal in literals}
        for gate, left, right in reversed(self.gates):
            if gate in cone:
                cone |= {left >> 1, right >> 1}
        return {name for variable, (name, _) in self.inputs.items() if name and variable in cone}


class Cycle:
    """One clock cycle of a design: what each of its literals is in a graph."""

    def __init__(self, graph: "Graph", design: Design, leaves: dict[int, int]) -> None:
        """`leaves` has the graph's literal for each input and flop. Constants give a simulation."""
        self.values = values = {0: FALSE, **leaves}
        for gate, left, right in design.gates:
            values[gate] = graph.both(
                values[left >> 1] ^ (left & 1), values[right >> 1] ^ (right & 1)
            )

    def __getitem__(self, literal: int) -> int:
        return self.values[literal >> 1] ^ (literal & 1)


class Graph:
    """A sequential circuit under construction. Its flops start at 0, and equal gates are shared."""

    def __init__(self) -> None:
        # Each input, with the name of the signal that it is a bit of.
        self.inputs: dict[int, str] = {}
        self.flops: dict[int, int] = {}
        self._gates: dict[tuple[int, int], int] = {}
        self._last = 0

    def _fresh(self) -> int:
        self._last += 2
        return self._last

    def input(self, signal: str) -> int:
        self.inputs[self._fresh()] = signal
        return self._last

    def flop(self) -> int:
        """A new flop, whose next value the caller sets in `flops`."""
        self.flops[self._fresh()] = FALSE
        return self._last

    def both(self, left: int, right: int) -> int:
        if left < right:
            left, right = right, left
        if right == FALSE or left == right ^ 1:
            return FALSE
        if right in (TRUE, left):
            return left
        if (left, right) not in self._gates:
            self._gates[left, right] = self._fresh()
        return self._gates[left, right]

    def all(self, literals: Iterable[int]) -> int:
        result = TRUE
        for literal in literals:
            result = self.both(result, literal)
        return result

    def any(self, literals: Iterable[int]) -> int:
        return self.all(literal ^ 1 for literal in literals) ^ 1

    def choose(self, condition: int, then: int, otherwise: int) -> int:
        return self.any([self.both(condition, then), self.both(condition ^ 1, otherwise)])

    def differ(self, left: int, right: int) -> int:
        return self.choose(left, right ^ 1, right)

    def cone(self, outputs: list[int]) -> "Cone":
        operands: dict[int, tuple[int, ...]] = {gate: pair for pair, gate in self._gates.items()}
        operands |= {flop: (following,) for flop, following in self.flops.items()}
        seen, waiting = set(), list(outputs)
        while waiting:
            if (literal := waiting.pop() & ~1) not in seen:
                seen.add(literal)
                waiting += operands.get(literal, ())
        return Cone(
            inputs={literal: name for literal, name in self.inputs.items() if literal in seen},
            flops={flop: following for flop, following in self.flops.items() if flop in seen},
            gates=[(gate, *pair) for pair, gate in self._gates.items() if gate in seen],
            outputs=outputs,
        )


@dataclass(frozen=True)
class Cone:
    """Some literals of a graph, and all that they depend on in any number of cycles."""

    inputs: dict[int, str]
    flops: dict[int, int]
    gates: list[tuple[int, int, int]]
    outputs: list[int]

    def last_values(self, witness: Witness) -> list[int]:
        """The outputs in the last cycle of a trace."""
        values = dict.fromkeys([FALSE, *self.flops], 0)

        def of(literal: int) -> int:
            return values[literal & ~1] ^ literal & 1

        state = dict(values)
        for high in witness:
            values |= state | {literal: int(literal in high) for literal in self.inputs}
            for gate, left, right in self.gates:
                values[gate] = of(left) & of(right)
            state = {flop: of(following) for flop, following in self.flops.items()}
        return [of(output) for output in self.outputs]

    def write(self, path: Path) -> None:
        """Writes binary AIGER."""
        order = [FALSE, *self.inputs, *self.flops, *(gate[0] for gate in self.gates)]
        places = {literal: 2 * place for place, literal in enumerate(order)}

        def placed(literal: int) -> int:
            return places[literal & ~1] | literal & 1

        parts: list[Sized] = [self.inputs, self.flops, self.outputs, self.gates]
        lines = [f"aig {len(order) - 1} {' '.join(str(len(part)) for part in parts)}"]
        lines += [str(placed(literal)) for literal in [*self.flops.values(), *self.outputs]]
        data = bytearray("\n".join([*lines, ""]).encode())
        for gate, *operands in self.gates:
            low, high = sorted(map(placed, operands))
            for step in (places[gate] - high, high - low):
                while step >= 0x80:
                    data.append(step & 0x7F | 0x80)
                    step >>= 7
                data.append(step)
        path.write_bytes(data)
