"""What is known of each mutant, kept on disk so that a run can be resumed."""

import hashlib
import json
import threading
import time
from collections import defaultdict
from dataclasses import asdict, dataclass, field
from pathlib import Path

from .sites import tokenise


@dataclass
class Record:
    # The digest of the program that the results of simulation are from.
    program: str = ""
    # The rule and the run that caught it. With another program, that run is tried first.
    rule: str = ""
    run: str = ""
    passed: list[str] = field(default_factory=list)
    # The processor time that the nightly suite has had.
    nightly_seconds: float = 0
    # The digest of the RTL that the proof's finding is for, and the time that it was given.
    rtl: str = ""
    finding: str = ""
    difference: str = ""
    proof_seconds: float = 0


def digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:16]


def rtl_digest(files: list[Path]) -> str:
    """Comments and layout do not count."""
    tokens = [it.text for file in files for it in tokenise(file.read_text(encoding="utf-8"))]
    return digest(" ".join(tokens).encode())


class Records:
    def __init__(self, path: Path, program: str) -> None:
        self._path, self._program = path, program
        self._lock, self._saved = threading.Lock(), time.monotonic()
        self.mutants: defaultdict[str, Record] = defaultdict(Record)
        # The processor time of each run that passes on this program with no mutant on.
        self.costs: dict[str, float] = {}
        if path.exists():
            stored = json.loads(path.read_text(encoding="utf-8"))
            self.mutants |= {name: Record(**it) for name, it in stored["mutants"].items()}
            self.costs = stored["costs"] if stored["program"] == program else {}

    def save(self, at_most_every: float = 0) -> None:
        with self._lock:
            if time.monotonic() - self._saved < at_most_every:
                return
            mutants = {name: asdict(record) for name, record in list(self.mutants.items())}
            stored = {"program": self._program, "costs": dict(self.costs), "mutants": mutants}
            draft = self._path.with_suffix(".new")
            draft.write_text(json.dumps(stored), encoding="utf-8")
            draft.replace(self._path)
            self._saved = time.monotonic()
