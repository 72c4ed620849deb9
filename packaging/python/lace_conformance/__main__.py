"""`python -m lace_conformance`, for where the scripts folder is not on the PATH."""

import os
import signal
import subprocess
import sys

from ._binary import binary_path

if __name__ == "__main__":
    words = [str(binary_path()), *sys.argv[1:]]
    if sys.platform == "win32":
        # Windows cannot replace a process. Its console gives Ctrl-C to the binary too.
        signal.signal(signal.SIGINT, lambda *_: None)
        sys.exit(subprocess.call(words))
    else:
        os.execv(words[0], words)
