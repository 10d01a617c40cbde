"""Lists the rules that a bench's runs broke, in a form that can be compared with an earlier list.

Usage: findings.py RESULTS.json. Each line has a mode, a rule, how it stood, and the parts.
"""

import json
import sys
from collections import defaultdict
from pathlib import Path

# The suite itself waives what a reset cuts off in these tests.
RESETTING = ("reset", "random")


def main() -> None:
    """Prints the findings of the results that the command line names."""
    results = json.loads(Path(sys.argv[1]).read_text())
    if not results["complete"]:
        sys.exit(f"{sys.argv[1]} is incomplete")
    parts: dict[tuple[str, str], set[str]] = defaultdict(set)
    for run in results["runs"]:
        mode = run["test"].partition(".")[2] or "-"
        failure = run.get("failure")
        parts[mode, f"fails {failure['rule']}" if failure else "passes"].add(run["part"])
        for rule, count in run.get("counts", {}).items():
            if count["waived"] and not run["test"].startswith(RESETTING):
                parts[mode, f"waives {rule}"].add(run["part"])
            if count["raised"] and not failure:
                parts[mode, f"warns {rule}"].add(run["part"])
    for (mode, finding), names in sorted(parts.items()):
        print(f"{mode} {finding}: {' '.join(sorted(names))}")


if __name__ == "__main__":
    main()
