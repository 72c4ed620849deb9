"""The reference executor with one habit. It notes each case that it runs."""

import json
import os
import re
import subprocess
import sys
import time
from pathlib import Path

reference, folder, habit, *arguments = sys.argv[1:]
script = Path(arguments[1]).read_text() if arguments[:1] == ["run"] else ""
case = re.search(r"/((?:good|odd)/[\w-]+)", script)
if case:
    Path(folder, "calls", f"{os.getppid()}-{os.urandom(8).hex()}").write_text(case[1])
if case and habit == "waits":
    note = Path(folder, f"waiting-{os.getpid()}")
    note.write_text(json.dumps({"executor": os.getpid(), "harness": os.getppid()}))
    note.replace(Path(folder, "waiting.json"))
    deadline = time.monotonic() + 600
    while not Path(folder, "go").exists() and time.monotonic() < deadline:
        time.sleep(0.02)
done = subprocess.run([reference, *arguments], stdout=subprocess.PIPE, check=False)
if case and habit == "acts":
    result = json.loads(done.stdout)
    result["actions"] = {"variables": {"a": 1}}
    done.stdout = json.dumps(result).encode()
sys.stdout.buffer.write(done.stdout)
sys.exit(done.returncode)
