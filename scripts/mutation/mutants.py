"""Makes mutants, and plants them all in one copy of the RTL behind a switch.

One build then serves every mutant: XSPI_MUTANT names the one that is switched on.
"""

import hashlib
import re
import shutil
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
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
  int active = $c32("std::atoi(std::getenv(\\"XSPI_MUTANT\\"))");
endpackage
"""


@dataclass(frozen=True)
class Mutant:
    name: str
    # Each site with the expression that takes its place, or None to leave its statement out.
    edits: tuple[tuple[Site, str | None], ...]
    # Where the regression should look first. Without one it takes the smoke suite's parts.
    part: str | None = None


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


def draw(sites: list[Site], seed: int, count: int) -> list[Mutant]:
    """Picks by a hash of seed and name, so that an edit of the RTL leaves the other picks alone."""
    mutants = [mutant for site in sites for mutant in _mechanical(site)]
    mutants.sort(key=lambda it: hashlib.sha256(f"{seed} {it.name}".encode()).digest())
    return mutants[:count]


def plant(rtl: Path, copy: Path, mutants: list[Mutant]) -> None:
    """Writes the copy. Mutants count from 1, and 0 switches none on."""
    by_site: defaultdict[Site, list[tuple[int, str | None]]] = defaultdict(list)
    for number, mutant in enumerate(mutants, 1):
        for site, text in mutant.edits:
            by_site[site].append((number, text))

    insertions: defaultdict[str, list[tuple[int, str]]] = defaultdict(list)
    for site, edits in by_site.items():
        for number, text in edits:
            is_on = f"xspi_mutant_pkg::active == {number}"
            if text is not None:
                before = (site.tokens[0].start, f"({is_on} ? ({text}) : (")
                insertions[site.file] += [before, (site.tokens[-1].end, "))")]
            elif site.statement is not None:
                before = (site.statement[0], f"begin if (!({is_on})) ")
                insertions[site.file] += [before, (site.statement[1], " end")]

    shutil.rmtree(copy, ignore_errors=True)
    shutil.copytree(rtl, copy)
    for file, places in insertions.items():
        source = (copy / file).read_text(encoding="utf-8")
        for offset, text in sorted(places, reverse=True):
            source = source[:offset] + text + source[offset:]
        (copy / file).write_text(source, encoding="utf-8")
    (copy / "xspi_mutant_pkg.sv").write_text(SWITCH, encoding="utf-8")
    listing = copy / "xspi_host.f"
    listing.write_text("xspi_mutant_pkg.sv\n" + listing.read_text(encoding="utf-8"), "utf-8")
