"""An executor whose script names a habit that could lead a host astray. See check.py."""

import atexit
import os
import signal
import sys
import tempfile
import threading
import time
from pathlib import Path

TEMP = tempfile.gettempdir()
# Where this is set, importing the module depends on the trial's folder.
NOTE_AT_IMPORT = os.path.exists("note.txt") if "LOOKS_AT_IMPORT" in os.environ else None
runs: list[str] = []


def answer() -> None:
    has_note = os.path.exists("note.txt")
    is_fresh = len(runs) == 1 and "LITTER" not in os.environ and not os.listdir(TEMP)
    is_in_place = os.path.exists("script.lace") and TEMP == os.environ["TMPDIR"] and NOTE_AT_IMPORT in (None, has_note)
    print('{"ast": %d}' % (is_fresh and is_in_place and not sys.stdin.read()))


def main() -> None:
    habit = Path(sys.argv[2]).read_text().strip()
    runs.append(habit)
    with open(os.environ["PROCESSES"], "a") as log:
        print(os.getppid(), file=log)
    if habit == "late":
        threading.Timer(0.05, answer).start()
    elif habit == "hook":
        atexit.register(answer)
    else:
        answer()
    if habit == "litter":
        os.environ["LITTER"] = "1"
        Path(TEMP, "litter").touch()
    elif habit == "exit":
        sys.exit(3)
    elif habit == "crash":
        sys.exit(77)
    elif habit == "throw":
        raise ValueError(habit)
    elif habit == "die":
        os.kill(os.getpid(), signal.SIGKILL)
    elif habit == "hang":
        Path(os.environ["PROCESSES"] + ".hung").write_text(str(os.getpid()))
        time.sleep(600)


if __name__ == "__main__":
    main()
