"""The host for Python: `python python.py (-m MODULE | FILE)`. It forks a child for each trial.

The host runs none of the executor's functions. It imports what its children turn out to import,
so that later children find it done.
"""

from __future__ import annotations

import atexit
import gc
import io
import json
import os
import runpy
import sys
import types
from importlib.machinery import SourceFileLoader

# Python leaves this folder off the path under -I and -P.
sys.path[: sys.path[0] == os.path.dirname(os.path.realpath(__file__))] = [os.path.dirname(__file__)]
from python_imports import Recorder, preload  # noqa: E402

# It starts again with this when imports have had effects. Once leaves the executor's own modules to
# the children, and twice the standard library's too.
CAUTIOUS = "--cautious"


class Host:
    def __init__(self, arguments: list[str]) -> None:
        self.caution = arguments.count(CAUTIOUS)
        self.target = arguments[self.caution :]
        self.is_module = self.target[0] == "-m"
        self.home = sys.path[0]
        self.code: types.CodeType | None = None
        self.tried: set[str] = set()
        del sys.path[0], sys.modules["python_imports"]
        if not (sys.flags.isolated or getattr(sys.flags, "safe_path", False)):
            folder = os.path.dirname(os.path.realpath(self.target[0]))
            sys.path.insert(0, os.getcwd() if self.is_module else folder)
        if not self.is_module:
            with open(self.target[0], "rb") as file:
                self.code = compile(file.read(), self.target[0], "exec", dont_inherit=True)

    def serve(self) -> None:
        if not self.caution:
            say("ready")
        while request := read_request():
            answer, imported = self.run(json.loads(request))
            wanted = [name for name in imported if name not in self.tried and self.caution < 2]
            self.tried.update(wanted)
            is_clean = preload(wanted, os.path.join(self.home, f"said-{os.getpid()}"))
            say(answer)
            if not is_clean:
                self.start_again()

    def start_again(self) -> None:
        import subprocess

        flags = getattr(sys, "orig_argv", None)
        flags = flags[1 : flags.index(__file__)] if flags else subprocess._args_from_interpreter_flags()
        arguments = [CAUTIOUS] * (self.caution + 1) + self.target
        os.execve(sys.executable, [sys.executable, *flags, __file__, *arguments], ENVIRONMENT)

    def run(self, arguments: list[str]) -> tuple[str, list[str]]:
        """Gives how the trial ended, and the modules that are worth importing."""
        notes, notes_end = os.pipe()
        # The collector would otherwise touch, and so copy, every page of the host.
        gc.freeze()
        # The child stays in the host's process group, so whatever ends the host ends it too.
        child = os.fork()
        if not child:
            try:
                os.close(notes)
                self.be_the_executor(arguments, notes_end)
            finally:
                os._exit(1)
        os.close(notes_end)
        status = os.waitpid(child, 0)[1]
        os.set_blocking(notes, False)
        with open(notes, "rb", buffering=0) as pipe:
            imported = (pipe.read(1 << 16) or b"").decode().split("\n")[:-1]
        if os.WIFSIGNALED(status):
            return f"signal {os.WTERMSIG(status)}", imported
        return f"exit {os.WEXITSTATUS(status)}", imported

    def be_the_executor(self, arguments: list[str], notes: int) -> None:
        nothing = os.open(os.devnull, os.O_RDONLY)
        os.dup2(nothing, 0)
        os.close(nothing)
        sys.argv[:] = [self.target[0], *arguments]
        recorder, process = Recorder(self.caution > 0), os.getpid()
        code = finish(self.call_main())
        try:
            if os.getpid() == process:
                os.set_blocking(notes, False)
                os.write(notes, "".join(f"{name}\n" for name in recorder.names()).encode())
        finally:
            os._exit(code)

    def call_main(self) -> int:
        main = sys.modules["__main__"] = types.ModuleType("__main__")
        main.__builtins__ = sys.modules["builtins"]
        try:
            if self.code is None:
                runpy.run_module(self.target[1], run_name="__main__", alter_sys=True)
            else:
                main.__file__, main.__cached__ = self.target[0], None
                main.__loader__ = SourceFileLoader("__main__", self.target[0])
                exec(self.code, vars(main))
        except SystemExit as request:
            if request.code is None or isinstance(request.code, int):
                return (request.code or 0) & 0xFF
            print(request.code, file=sys.stderr)
            return 1
        except BaseException as error:
            trace = error.__traceback__.tb_next
            sys.excepthook(type(error), error.with_traceback(trace), trace)
            return 1
        return 0


def finish(code: int) -> int:
    """What can be seen of the interpreter's exit. Taking every module apart would double a trial's cost."""
    if "threading" in sys.modules:
        sys.modules["threading"]._shutdown()
    atexit._run_exitfuncs()
    writers = (io.TextIOWrapper, io.BufferedWriter, io.BufferedRandom)
    left_open = [it for it in gc.get_objects() if type(it) in writers]
    for file in [sys.stdout, sys.stderr, *left_open, sys.__stdout__, sys.__stderr__]:
        try:
            file.flush()
        except (AttributeError, ValueError):
            pass
        except OSError:
            code = 120 if file is sys.stdout else code
    return code


def read_request() -> bytes:
    line = b""
    while not line.endswith(b"\n"):
        if not (more := os.read(0, 1 << 16)):
            return b""
        line += more
    return line


def say(message: str) -> None:
    for descriptor in (2, 1):
        os.write(descriptor, f"\0warm: {message}\n".encode())


ENVIRONMENT = dict(os.environ)
# A child takes its place as `__main__`.
THIS_MODULE = sys.modules[__name__]
if not hasattr(os, "fork"):
    sys.exit("this Python cannot fork")
Host(sys.argv[1:]).serve()
