"""An executor whose script names a habit that could lead a host astray. See check.py."""

import atexit
import os
import signal
import sys
import tempfile
import threading
from pathlib import Path

TEMP = tempfile.gettempdir()
runs: list[str] = []


def answer() -> None:
    is_fresh = len(runs) == 1 and "LITTER" not in os.environ and not os.listdir(TEMP)
    is_in_place = os.path.exists("script.lace") and TEMP == os.environ["TMPDIR"]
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


if __name__ == "__main__":
    main()
