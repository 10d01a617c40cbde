"""Finds the expressions in SystemVerilog source where a bug can be planted."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

TOKEN = re.compile(
    r"""//[^\n]*|"[^"]*"|\d*'[bdh][0-9A-Fa-f_]+|'[01]|'\{|[$`]?\w+"""
    r"""|\|->|\|=>|&&|\|\||[=!<>]=|<<|>>|[+-]:|::|\S"""
)
OPENING = {"(", "[", "{", "'{"}
CLOSING = {")", "]", "}"}
STATEMENT_FOLLOWS = {";", ":", ")", "begin", "end", "else", "assign", "always_comb"}
STATEMENT_FOLLOWS |= {"endcase", "endfunction"}
DECLARATIONS = {"localparam", "parameter", "automatic"}
# These two count on the formatter's layout.
BLOCK = re.compile(r"^(  )\w[^\n]*begin : (\w+)\n.*?\n(?=\1end)", re.DOTALL | re.MULTILINE)
RESET = re.compile(r"if \(!rst_ni\)(.*?)\belse\b", re.DOTALL)
FUNCTION = re.compile(r"^ *function\b[^(]*?(\w+)\(.*?endfunction", re.DOTALL | re.MULTILINE)


@dataclass(frozen=True)
class Token:
    text: str
    start: int

    @property
    def end(self) -> int:
        return self.start + len(self.text)


@dataclass(frozen=True)
class Site:
    """The right side of an assignment, the condition of an `if`, or a returned value."""

    file: str
    line: int
    # What is assigned, or `if`, or `return`.
    target: str
    # How many sites of this file and target come before.
    index: int
    text: str
    tokens: tuple[Token, ...]
    # Where the statement begins and ends, if it is an assignment that can be left out.
    statement: tuple[int, int] | None
    # The name of the generate block that it lies in, if any.
    block: str
    # Whether it gives a register its value in reset.
    is_reset: bool

    @property
    def one_line(self) -> str:
        return " ".join(self.text.split())

    @property
    def name(self) -> str:
        return f"{self.file} {self.target} #{self.index}"


def _closing(tokens: list[Token], first: int, closer: str) -> int:
    """The index of the first `closer` from `first` on that no bracket encloses."""
    depth = 0
    for index in range(first, len(tokens)):
        text = tokens[index].text
        if depth == 0 and text == closer:
            return index
        depth += (text in OPENING) - (text in CLOSING)
    raise ValueError(f"no {closer!r} ends the statement at offset {tokens[first].start}")


def _spans(tokens: list[Token]) -> Iterator[tuple[int, int, int]]:
    """Gives the index of each site's first target token, first token, and the token after it."""
    index = head = 0
    while index < len(tokens):
        text = tokens[index].text
        if text == "if":
            end = _closing(tokens, index + 2, ")")
            # A named block after it makes it a generate construct.
            if [it.text for it in tokens[end + 1 : end + 3]] != ["begin", ":"]:
                yield index, index + 2, end
            index = end
        elif text in {"=", "<=", "return"}:
            end = _closing(tokens, index, ";")
            yield (index if text == "return" else head), index + 1, end
            index = end
        elif text == "begin" and tokens[index + 1].text == ":":
            # Past the block's name.
            index = head = index + 3
            continue
        elif text in OPENING:
            index = _closing(tokens, index + 1, {"(": ")", "[": "]"}.get(text, "}"))
        if tokens[index].text in STATEMENT_FOLLOWS:
            head = index + 1
        index += 1


def tokenise(source: str) -> list[Token]:
    """Leaves out comments."""
    tokens = [Token(it.group(), it.start()) for it in TOKEN.finditer(source)]
    return [token for token in tokens if not token.text.startswith("//")]


def listed_files(rtl: Path) -> list[str]:
    """The sources in xspi_host.f, and in the lists that it names."""

    def of(listing: Path) -> Iterator[Path]:
        for word in re.sub(r"//.*", "", listing.read_text(encoding="utf-8")).split():
            if word.endswith(".f"):
                yield from of(listing.parent / word)
            elif word.endswith(".sv"):
                yield listing.parent / word

    return sorted(path.relative_to(rtl).as_posix() for path in of(rtl / "xspi_host.f"))


def _constant_functions(sources: list[str]) -> set[str]:
    """The functions that parameters are worked out with. No switch can act at that time."""
    text = "\n".join(re.sub(r"//.*", "", source) for source in sources)
    bodies = {it[1]: it[0] for it in FUNCTION.finditer(text)}
    constants = re.findall(r"\b(?:localparam|parameter)\b[^;]*;|#\(.*?\n *\)", text, re.DOTALL)
    found: set[str] = set()
    while constants:
        called = set(re.findall(r"\w+", constants.pop())) & bodies.keys() - found
        constants += [bodies[name] for name in called]
        found |= called
    return found


def find(rtl: Path) -> list[Site]:
    """The sites of every source of xspi_host, in order."""
    sources = {file: (rtl / file).read_text(encoding="utf-8") for file in listed_files(rtl)}
    constant = _constant_functions(list(sources.values()))
    found = []
    for file, source in sources.items():
        fixed = [range(*it.span()) for it in FUNCTION.finditer(source) if it[1] in constant]
        for site in _sites(file, source):
            if not any(site.tokens[0].start in span for span in fixed):
                found.append(site)
    return found


def _sites(file: str, source: str) -> list[Site]:
    tokens = tokenise(source)
    sites: list[Site] = []
    seen: Counter[str] = Counter()
    for head, first, end in _spans(tokens):
        is_assignment = tokens[first - 1].text in {"=", "<="}
        target = "".join(it.text for it in tokens[head : first - 1]) or "return"
        body = tuple(tokens[first:end])
        # An assignment pattern cannot be an operand, and unused signals do nothing.
        if tokens[head].text in DECLARATIONS or body[0].text == "'{" or "unused" in target:
            continue
        start = tokens[head].start
        is_procedural = is_assignment and tokens[head - 1].text != "assign"
        sites.append(
            Site(
                file=file,
                line=source.count("\n", 0, tokens[head].start) + 1,
                target=target,
                index=seen[target],
                text=source[body[0].start : body[-1].end],
                tokens=body,
                statement=(tokens[head].start, tokens[end].end) if is_procedural else None,
                block=next(
                    (it[2] for it in BLOCK.finditer(source) if start in range(*it.span())), ""
                ),
                is_reset=any(start in range(*it.span(1)) for it in RESET.finditer(source)),
            )
        )
        seen[target] += 1
    return sites
