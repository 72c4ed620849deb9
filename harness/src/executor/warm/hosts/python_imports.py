"""Which imports the host for Python may do once, for all trials."""

from __future__ import annotations

import _thread
import os
import sys
import types

LIBRARY = os.path.dirname(os.__file__) + os.sep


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


class Arguments(list):
    """Stands for `sys.argv`, and notes a use of any word but the first. A module may keep it."""

    is_used = False

    def __getitem__(self, index: int | slice) -> object:
        Arguments.is_used |= index != 0
        return super().__getitem__(index)

    def __iter__(self) -> object:
        Arguments.is_used = True
        return super().__iter__()

    def __len__(self) -> int:
        Arguments.is_used = True
        return super().__len__()

    def __contains__(self, word: object) -> bool:
        Arguments.is_used = True
        return super().__contains__(word)


def first_free_descriptor() -> int:
    descriptor = os.dup(0)
    os.close(descriptor)
    return descriptor


def preload(names: list[str], spare_file: str) -> bool:
    """Imports the modules. False means that the host is no longer fit for trials."""
    if not names:
        return True
    if not isinstance(sys.argv, Arguments):
        sys.argv = Arguments(sys.argv)
    streams = [os.dup(1), os.dup(2)]
    with open(spare_file, "wb") as said:
        os.unlink(spare_file)
        os.dup2(said.fileno(), 1)
        os.dup2(said.fileno(), 2)
        free = first_free_descriptor()
        try:
            for name in names:
                __import__(name)
            sys.stdout.flush()
            sys.stderr.flush()
            # All children would share an open file or an event loop.
            is_fit = first_free_descriptor() == free
        except BaseException:
            is_fit = False
        for descriptor, stream in enumerate(streams, 1):
            os.dup2(stream, descriptor)
            os.close(stream)
        # The next trial has other files in the same folder.
        sys.path_importer_cache.pop(os.getcwd(), None)
        return is_fit and not (Arguments.is_used or os.fstat(said.fileno()).st_size or _thread._count())
