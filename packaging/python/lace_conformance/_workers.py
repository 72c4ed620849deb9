"""One run for all of pytest-xdist's workers."""

from __future__ import annotations

import json
from collections.abc import Callable
from contextlib import closing
from pathlib import Path

from ._harness import Output

_WEEK_SECONDS = 7 * 24 * 3600


def once(folder: Path, key: str, run: Callable[[], Output]) -> Output:
    """The first worker to ask runs it, and the others wait for its output."""
    # For its lock, which works on every system and ends with a worker that dies.
    import hashlib
    import sqlite3

    file = folder / hashlib.sha256(key.encode()).hexdigest()
    with closing(sqlite3.connect(file, timeout=_WEEK_SECONDS, isolation_level=None)) as store:
        store.execute("BEGIN EXCLUSIVE")
        store.execute("CREATE TABLE IF NOT EXISTS run (output TEXT)")
        row = store.execute("SELECT output FROM run").fetchone()
        if row is None:
            row = (json.dumps(run()),)
            store.execute("INSERT INTO run VALUES (?)", row)
        store.execute("COMMIT")
    exit_code, stdout, stderr = json.loads(row[0])
    return exit_code, stdout, stderr
