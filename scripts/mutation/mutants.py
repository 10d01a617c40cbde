"""Makes mutants, and plants them all in one copy of the RTL behind a switch.

One build then serves every mutant.
"""

import hashlib
import re
import shutil
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import groupby
from pathlib import Path

from .sites import Site

OPERATORS = {
    "&&": "||",
    "||": "&&",
    "==": "!=",
    "!=": "==",
    "<": "<=",
    "<=": "<",
    ">": ">=",
    ">=": ">",
    "+": "-",
    "-": "+",
    "&": "|",
    "|": "&",
    "^": "|",
    "<<": ">>",
    ">>": "<<",
    "!": "",
    "~": "",
    "'0": "'1",
    "'1": "'0",
}
CONSTANT = re.compile(r"(\d+)'([bdh])(\w+)")
SWITCH = """package xspi_mutant_pkg;
  int unsigned active = $c32("std::atoi(std::getenv(\\"XSPI_MUTANT\\"))");
endpackage
"""


@dataclass(frozen=True)
class Mutant:
    name: str
    # Each site with the expression that takes its place, or None to leave its statement out.
    edits: tuple[tuple[Site, str | None], ...]
    # Where the regression should look first. Without one it takes the smoke suite's parts.
    part: str | None = None

    @property
    def site(self) -> Site:
        return self.edits[0][0]


def _replacement(text: str) -> str | None:
    if constant := CONSTANT.fullmatch(text):
        width, base = int(constant[1]), {"b": 2, "d": 10, "h": 16}[constant[2]]
        return f"{width}'d{(int(constant[3], base) + 1) % 2**width}"
    return OPERATORS.get(text)


def _mechanical(site: Site) -> Iterator[Mutant]:
    if site.statement is not None:
        yield Mutant(f"{site.name}: left out", ((site, None),))
    depth = 0
    for token in site.tokens:
        depth += (token.text == "[") - (token.text == "]")
        new = _replacement(token.text)
        # The bounds of a part-select must stay constant and in range.
        if new is not None and depth == 0:
            offset = token.start - site.tokens[0].start
            text = site.text[:offset] + new + site.text[offset + len(token.text) :]
            yield Mutant(f"{site.name}: {' '.join(text.split())}", ((site, text),))


def mechanical(sites: list[Site]) -> list[Mutant]:
    """Every one, in the order of the sources."""
    return list({mutant.name: mutant for site in sites for mutant in _mechanical(site)}.values())


def draw(mutants: list[Mutant], seed: int, count: int) -> list[Mutant]:
    """Picks by a hash of seed and name, so that an edit of the RTL leaves the other picks alone."""
    ranked = sorted(mutants, key=lambda it: hashlib.sha256(f"{seed} {it.name}".encode()).digest())
    drawn = {mutant.name for mutant in ranked[:count]}
    return [mutant for mutant in mutants if mutant.name in drawn]


def plant(rtl: Path, copy: Path, mutants: dict[int, Mutant], is_on: Callable[[range], str]) -> None:
    """Writes the copy. `is_on` gives the condition for any of these numbers to be switched on."""
    by_site: defaultdict[Site, dict[int, str]] = defaultdict(dict)
    insertions: defaultdict[str, list[tuple[int, str]]] = defaultdict(list)
    for number, mutant in mutants.items():
        for site, text in mutant.edits:
            if text is not None:
                by_site[site][number] = text
            elif site.statement is not None:
                before = (site.statement[0], f"begin if (!({is_on(range(number, number + 1))})) ")
                insertions[site.file] += [before, (site.statement[1], " end")]

    for site, texts in by_site.items():
        # One test stands before each run of numbers, so the mutants that are off cost little time.
        for _, group in groupby(enumerate(texts), lambda it: it[1] - it[0]):
            *numbers, last = (number for _, number in group)
            choice = "".join(f"{is_on(range(it, it + 1))} ? ({texts[it]}) : " for it in numbers)
            any_on = is_on(range(last - len(numbers), last + 1))
            before = (site.tokens[0].start, f"({any_on} ? ({choice}({texts[last]})) : (")
            insertions[site.file] += [before, (site.tokens[-1].end, "))")]

    shutil.rmtree(copy, ignore_errors=True)
    shutil.copytree(rtl, copy)
    for file, places in insertions.items():
        source = (copy / file).read_text(encoding="utf-8")
        for offset, text in sorted(places, reverse=True):
            source = source[:offset] + text + source[offset:]
        (copy / file).write_text(source, encoding="utf-8")


def plant_for_simulation(rtl: Path, copy: Path, mutants: dict[int, Mutant]) -> None:
    """XSPI_MUTANT names the one that is on. Mutants count from 1, so 0 switches none on."""

    def is_on(numbers: range) -> str:
        if len(numbers) == 1:
            return f"xspi_mutant_pkg::active == {numbers.start}"
        return f"xspi_mutant_pkg::active - 32'd{numbers.start} < 32'd{len(numbers)}"

    def contents(folder: Path) -> dict[Path, bytes]:
        return {it.relative_to(folder): it.read_bytes() for it in folder.rglob("*") if it.is_file()}

    draft = copy.with_suffix(".new")
    plant(rtl, draft, mutants, is_on)
    (draft / "xspi_mutant_pkg.sv").write_text(SWITCH, encoding="utf-8")
    listing = draft / "xspi_host.f"
    listing.write_text("xspi_mutant_pkg.sv\n" + listing.read_text(encoding="utf-8"), "utf-8")
    # A copy that is left alone is not built again.
    if contents(draft) != contents(copy):
        shutil.rmtree(copy, ignore_errors=True)
        shutil.copytree(draft, copy, copy_function=shutil.copyfile)
    shutil.rmtree(draft)
