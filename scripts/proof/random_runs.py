"""Simulates a graph on thousands of random traces at once, each in one bit of an integer.

That reaches states hundreds of cycles deep, where a solver takes minutes. It proves nothing.
"""

import random
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from .aiger import Cone, Graph
from .model import POWER_UP

LANES = 2048
ALL = (1 << LANES) - 1
# Half of the lanes keep their leaning for a one-bit input, such as VALID, for this many cycles. The
# others keep it throughout.
EPOCH = 128
# The input whose bits are all such flags.
FLAGS = "phy_i"


class _Leaning(NamedTuple):
    """The lanes whose bits are a fair coin, where they seldom change, and that lean to 1.

    The bits of the remaining lanes never change.
    """

    fair: int
    seldom: int
    high: int


class _Dice:
    def __init__(self) -> None:
        self._random = random.Random(1)
        # Drawing from stock is several times as fast as drawing anew.
        self._halves = [self._random.getrandbits(LANES) for _ in range(2048)]
        self._eighths = [self.half() & self.half() & self.half() for _ in range(2048)]

    def half(self) -> int:
        return self._halves[self._random.getrandbits(11)]

    def leaning(self, is_flag: bool) -> _Leaning:
        moves, fair = self.half() | (self.half() & self.half()), self.half()
        return _Leaning(
            moves & fair, moves & ~fair, self.half() & (ALL if is_flag else self.half())
        )

    def bit(self, leaning: _Leaning) -> int:
        index = self._random.getrandbits(11)
        return (
            self._halves[index] & leaning.fair | self._eighths[index] & leaning.seldom
        ) ^ leaning.high


def _cycles(cone: Cone, legal: int) -> Iterator[list[int]]:
    """Gives the lanes of each literal, cycle by cycle. A lane stands still in an illegal cycle."""
    signals: defaultdict[str, list[int]] = defaultdict(list)
    for literal, name in cone.inputs.items():
        signals[name].append(literal)
    power_up = signals.pop(POWER_UP, [])
    flags = [
        bit for name, bits in signals.items() if len(bits) == 1 or name == FLAGS for bit in bits
    ]
    # Each byte of another input leans anew in each cycle, so fields are often 0 or small.
    wide = [bits for bits in signals.values() if bits[0] not in flags]
    octets = [bits[first : first + 8] for bits in wide for first in range(0, len(bits), 8)]

    last = max([0, *cone.inputs, *cone.flops, *(gate[0] for gate in cone.gates)])
    values = [0, ALL] * (last // 2 + 1)
    used = {it for gate in cone.gates for it in gate[1:]} | {*cone.flops.values(), *cone.outputs}
    gates = [(*gate, gate[0] + 1 in used) for gate in cone.gates]

    def assign(literal: int, lanes: int) -> None:
        values[literal], values[literal + 1] = lanes, lanes ^ ALL

    dice = _Dice()
    # Half of the lanes power up with zeros, which the inputs can then match.
    unknown = dice.half()
    for literal in power_up:
        assign(literal, dice.half() & unknown)
    leanings, steady = {flag: dice.leaning(True) for flag in flags}, dice.half()
    while True:
        for flag, old in leanings.items():
            pairs = zip(old, dice.leaning(True), strict=True)
            leanings[flag] = _Leaning(*(kept & steady | new & ~steady for kept, new in pairs))
        for _ in range(EPOCH):
            for flag, leaning in leanings.items():
                assign(flag, dice.bit(leaning))
            for octet in octets:
                leaning = dice.leaning(False)
                for literal in octet:
                    assign(literal, dice.bit(leaning))
            for gate, left, right, is_inverted in gates:
                values[gate] = value = values[left] & values[right]
                if is_inverted:
                    values[gate + 1] = value ^ ALL
            yield values
            moving = values[legal]
            changes = [(values[it] ^ values[flop]) & moving for flop, it in cone.flops.items()]
            for flop, change in zip(cone.flops, changes, strict=True):
                if change:
                    assign(flop, values[flop] ^ change)


def reach(graph: Graph, outputs: list[int], legal: int, cycles: int) -> dict[int, int]:
    """The first cycle in which each output is high, by its index, with `legal` high throughout."""
    found: dict[int, int] = {}
    cone = graph.cone([*outputs, legal])
    for cycle, values in zip(range(cycles), _cycles(cone, legal), strict=False):
        for index, output in enumerate(outputs):
            if values[output] & values[legal]:
                found.setdefault(index, cycle)
        if len(found) == len(outputs):
            break
    return found
