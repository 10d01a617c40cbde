"""Checks the references to and from the manual. The arguments are all files of the repository.

- Each relative link in a Markdown file leads to a file, and to a heading if it names one.
- Each path of the repository that a page quotes in backticks exists.
- Each page that a source file names exists.
- The manual's index, or a page that it lists as an index, links to every page.
"""

import re
import sys
from collections.abc import Iterator
from functools import cache
from pathlib import Path

INDEXES = [Path("docs/README.md"), Path("docs/parts/README.md")]
FOLDERS = "bench|benches|docs|examples|interop|rtl|scripts|sim|sw|tb|tests"

FENCED = re.compile(r"^ *```.*?^ *```", re.MULTILINE | re.DOTALL)
HEADING = re.compile(r"^#+ (.*)", re.MULTILINE)
LINK = re.compile(r"\]\((?![a-z]+:)([^)#\s]*)(?:#([^)\s]*))?\)")
QUOTED_PATH = re.compile(rf"`((?:{FOLDERS})/[\w./-]*)[` ]")
NAMED_PAGE = re.compile(r"(?<![\w/])(docs/[\w/-]+\.md)(?:#([\w-]+))?")


@cache
def prose(page: Path) -> str:
    """A page with its code blocks blanked, line for line."""
    text = page.read_text(encoding="utf-8")
    return FENCED.sub(lambda block: "\n" * block[0].count("\n"), text)


@cache
def anchors(page: Path) -> set[str]:
    """The anchors that GitHub gives to a page's headings."""
    found: set[str] = set()
    for title in HEADING.findall(prose(page)):
        first = anchor = re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-")
        repeats = 0
        while anchor in found:
            repeats += 1
            anchor = f"{first}-{repeats}"
        found.add(anchor)
    return found


def references(file: Path) -> Iterator[tuple[int, Path, str | None]]:
    """The line, target and anchor of each reference in a file."""

    def line(match: re.Match[str]) -> int:
        return match.string.count("\n", 0, match.start()) + 1

    if file.suffix != ".md":
        for match in NAMED_PAGE.finditer(file.read_text(encoding="utf-8", errors="replace")):
            yield line(match), Path(match[1]), match[2]
        return
    for match in LINK.finditer(prose(file)):
        yield line(match), file.parent / match[1] if match[1] else file, match[2]
    for match in QUOTED_PATH.finditer(prose(file)):
        yield line(match), Path(match[1]), None


def problems(files: list[Path]) -> Iterator[str]:
    for file in files:
        for line, target, anchor in references(file):
            if not target.exists():
                yield f"{file}:{line}: there is no {target}"
            elif anchor and target.suffix == ".md" and anchor not in anchors(target):
                yield f"{file}:{line}: {target} has no heading #{anchor}"
    listed = {target.resolve() for index in INDEXES for _, target, _ in references(index)}
    for file in files:
        is_page = file.parts[0] == "docs" and file.suffix == ".md" and file != INDEXES[0]
        if is_page and file.resolve() not in listed:
            yield f"{file}: {INDEXES[0]} does not list this page"


def main() -> int:
    found = list(problems(sorted(Path(name) for name in sys.argv[1:])))
    for problem in found:
        print(problem, file=sys.stderr)
    return 1 if found else 0


if __name__ == "__main__":
    sys.exit(main())
