"""A design as it runs: from any power-up state, through one cycle of reset, with any inputs."""

from collections.abc import Container, Iterable, Iterator

from .aiger import FALSE, TRUE, Cycle, Design, Graph, Witness

RESET = "rst_ni"
POWER_UP = "the power-up state"


def checks(design: Design, kind: str) -> dict[str, int]:
    """The design's assert, assume or cover statements: the literal of each, by its name."""
    ending = f".{kind}"
    return {
        name.removesuffix(ending): bits[0]
        for name, bits in sorted(design.outputs.items())
        if name.endswith(ending)
    }


class Model:
    """Puts a design into a graph.

    A later reset needs no place here: it leads to a state that the first one can lead to.
    """

    def __init__(self, design: Design, anywhere: bool = False, low: Container[int] = ()) -> None:
        """With `anywhere` it starts in any state and with no reset, as a step of induction does.

        The input variables in `low` are tied to 0.
        """
        self.design, self._low = design, low
        self.graph = graph = Graph()
        self.started = graph.flop()
        graph.flops[self.started] = TRUE

        self._out_of_reset = TRUE if anywhere else self.started
        self.inputs = self._fresh_inputs(self._out_of_reset)
        self.power_up = {
            variable: graph.input(POWER_UP) if anywhere or flop.initial is None else flop.initial
            for variable, flop in design.flops.items()
        }
        stored = {variable: graph.flop() for variable in design.flops}
        self.state = {
            variable: graph.choose(self.started, stored[variable], value)
            for variable, value in self.power_up.items()
        }
        self.now = Cycle(graph, design, self.inputs | self.state)
        for variable, flop in design.flops.items():
            graph.flops[stored[variable]] = self.now[flop.next]
        self._next_inputs: dict[int, int] = {}
        # High in a cycle that breaks no assumption.
        self.legal = self.none(self.now, checks(design, "assume").values())

    def _fresh_inputs(self, out_of_reset: int) -> dict[int, int]:
        def literal(variable: int, name: str) -> int:
            if variable in self._low:
                return FALSE
            return out_of_reset if name == RESET else self.graph.input(name)

        return {it: literal(it, name) for it, (name, _) in self.design.inputs.items()}

    def so_far(self, holds: int) -> int:
        """A literal that is high while `holds` is, and has been in every cycle."""
        broken = self.graph.flop()
        unbroken = self.graph.both(broken ^ 1, holds)
        self.graph.flops[broken] = unbroken ^ 1
        return unbroken

    def none(self, cycle: Cycle, literals: Iterable[int]) -> int:
        return self.graph.any(cycle[literal] for literal in literals) ^ 1

    def reachable(self, literals: list[int]) -> list[int]:
        """For each literal, an output that is high when it is, under the assumptions."""
        legal = self.so_far(self.legal)
        return [self.graph.both(legal, self.now[literal]) for literal in literals]

    def first_failures(self, assertions: list[int]) -> list[int]:
        """For each assertion, an output that is high if it can be the first to fail, next cycle.

        Looking a cycle ahead lets each assertion rest on all of them, as in induction. So ABC is
        left to find only the invariants that they do not state.
        """
        design, assumptions = self.design, list(checks(self.design, "assume").values())
        self._next_inputs = self._fresh_inputs(TRUE)
        state = {variable: self.now[flop.next] for variable, flop in design.flops.items()}
        ahead = Cycle(self.graph, design, self._next_inputs | state)
        clean = self.so_far(self.none(self.now, assumptions + assertions))
        legal = self.graph.both(clean, self.none(ahead, assumptions))
        in_reset = self.graph.both(self._out_of_reset ^ 1, self.legal)
        return [
            self.graph.any(
                [self.graph.both(legal, ahead[it]), self.graph.both(in_reset, self.now[it])]
            )
            for it in assertions
        ]

    def replay(self, witness: Witness) -> Iterator[Cycle]:
        """Simulates the design on a trace of the graph."""

        def values(literals: dict[int, int], high: set[int]) -> dict[int, int]:
            return {key: int(it in high or it == TRUE) for key, it in literals.items()}

        steps = [(self.inputs, witness[0])]
        steps += [(self.inputs, high | {self.started}) for high in witness[1:]]
        if self._next_inputs:
            steps.append((self._next_inputs, witness[-1]))
        state = values(self.power_up, witness[0])
        for inputs, high in steps:
            cycle = Cycle(self.graph, self.design, values(inputs, high) | state)
            yield cycle
            state = {variable: cycle[flop.next] for variable, flop in self.design.flops.items()}
