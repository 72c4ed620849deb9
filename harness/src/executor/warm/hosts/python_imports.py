"""Which imports the host for Python may do once, for all trials."""

from __future__ import annotations

import _thread
import os
import sys
import types

LIBRARY = os.path.dirname(os.__file__) + os.sep
PATH_EVENTS = {"open", "os.mkdir", "os.scandir", "os.remove", "os.rename", "glob.glob"}
EFFECT_EVENTS = {"socket.connect", "subprocess.Popen", "os.system", "os.chdir", "os.fork", "sys.addaudithook"}


def is_in_library(module: types.ModuleType | None) -> bool:
    origin = getattr(getattr(module, "__spec__", None), "origin", None) or ""
    return origin in ("built-in", "frozen") or (origin.startswith(LIBRARY) and "-packages" not in origin)


def is_unconditional(frame: types.FrameType | None) -> bool:
    """Whether only the top levels of modules led to an import. One in a function may be a plug-in's."""
    while frame and frame.f_code.co_name != "call_main":
        code = frame.f_code
        if code.co_name != "<module>" and not any(it in code.co_filename for it in ("importlib", "runpy")):
            return False
        frame = frame.f_back
    return True


class Recorder:
    """In a child: a finder that finds nothing, and notes what was looked for."""

    def __init__(self, is_cautious: bool) -> None:
        self.is_cautious = is_cautious
        self.sought: dict[str, bool] = {}
        self.surroundings = surroundings()
        sys.meta_path.insert(0, self)

    def find_spec(self, name: str, *_: object) -> None:
        self.sought.setdefault(name, is_unconditional(sys._getframe(1)))

    def names(self) -> list[str]:
        found = [name for name in self.sought if name in sys.modules]
        # The host would import other modules than the child did, or under other settings.
        is_cautious = self.is_cautious or (found and surroundings() != self.surroundings)
        return [name for name in found if is_in_library(sys.modules[name]) or (self.sought[name] and not is_cautious)]


def surroundings() -> tuple[list[str], dict[bytes, bytes]]:
    return list(sys.path), dict(os.environ._data)


class Watch:
    """Notices an import that depends on a trial or acts on one, and so must be done in each."""

    is_on = False
    has_seen = False

    @classmethod
    def note(cls) -> None:
        cls.has_seen |= cls.is_on

    @classmethod
    def note_path(cls, path: object) -> None:
        if cls.is_on and isinstance(path, (str, bytes, os.PathLike)):
            whole = os.path.abspath(os.fsdecode(path)) + os.sep
            folders = (os.getcwd(), os.environ.get("TMPDIR") or os.getcwd())
            cls.has_seen |= any(whole.startswith(folder + os.sep) and whole != folder + os.sep for folder in folders)

    @classmethod
    def audit(cls, event: str, arguments: tuple[object, ...]) -> None:
        if not cls.is_on:
            return
        if event in PATH_EVENTS:
            cls.note_path(arguments[0])
        elif event in EFFECT_EVENTS:
            cls.note()

    @classmethod
    def profile(cls, frame: types.FrameType, event: str, function: object) -> None:
        """Asking whether a file exists raises no audit event."""
        if event == "c_call" and function in (os.stat, os.lstat, os.access):
            if "importlib" not in frame.f_code.co_filename:
                for name in ("path", "s", "filename", "self"):
                    cls.note_path(frame.f_locals.get(name))
        elif event == "c_call" and function is _thread.start_new_thread:
            cls.note()


class Arguments(list):
    """Stands for `sys.argv` while the host imports."""

    def __getitem__(self, index: int | slice) -> object:
        if index != 0:
            Watch.note()
        return super().__getitem__(index)

    def __iter__(self) -> object:
        Watch.note()
        return super().__iter__()

    def __contains__(self, word: object) -> bool:
        Watch.note()
        return False


def preload(names: list[str], spare_file: str) -> bool:
    """Imports the modules. False means that the host is no longer fit for trials."""
    if not names:
        return True
    if not isinstance(sys.argv, Arguments):
        sys.argv = Arguments(sys.argv)
        sys.addaudithook(Watch.audit)
    streams = [os.dup(1), os.dup(2)]
    with open(spare_file, "wb") as said:
        os.unlink(spare_file)
        os.dup2(said.fileno(), 1)
        os.dup2(said.fileno(), 2)
        Watch.is_on = True
        sys.setprofile(Watch.profile)
        try:
            for name in names:
                __import__(name)
            sys.stdout.flush()
            sys.stderr.flush()
        except BaseException:
            Watch.note()
        sys.setprofile(None)
        Watch.is_on = False
        for descriptor, stream in enumerate(streams, 1):
            os.dup2(stream, descriptor)
            os.close(stream)
        # The next trial has other files in the same folder.
        sys.path_importer_cache.pop(os.getcwd(), None)
        return not (Watch.has_seen or os.fstat(said.fileno()).st_size or _thread._count())
