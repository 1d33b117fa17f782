"""What a user's code reads: files, folders, modules and environment variables.

Work that was done earlier, or elsewhere, stands for work here only if each of those is the same.
Each read has a key, such as `file:/data/rates.txt`, and a fingerprint of what was found.
"""

import builtins
import hashlib
import inspect
import os
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import wraps
from importlib.machinery import EXTENSION_SUFFIXES, ModuleSpec
from importlib.util import source_from_cache
from pathlib import Path
from types import FrameType
from typing import Any

from banditproof.model.execution.user_code import calling_frame, is_ours, is_standard, is_users
from banditproof.verify.sandbox.home import home

UNSEEN = "unseen"
"""The fingerprint of a read whose content cannot be known. It matches nothing."""

_DEPENDENCIES = {"babel", "banditproof", "gmpy2", "hypothesis", "mpmath", "numpy", "pydantic"}
_DEPENDENCIES |= {"pydantic_core", "scipy", "sympy", "webencodings", "z3"}
"""These read a user's data only through Python, where it is seen. Other native code may not."""

_OUT_OF_SIGHT = {"ctypes.dlopen", "os.exec", "os.fork", "os.posix_spawn", "os.system"}
_OUT_OF_SIGHT |= {"socket.connect", "socket.gethostname", "socket.sendto", "sqlite3.connect"}
_OUT_OF_SIGHT |= {"subprocess.Popen"}
"""Python's audit events after which anything may have been read."""

_UNAUDITED = {"stat": "file", "lstat": "file", "access": "file", "getcwd": "cwd"}
"""The functions of `os` that raise no audit event, with the kind of read that each is."""


class Log:
    """Under `root` is a copy of another machine's files, which go by their names there."""

    def __init__(self, root: Path | None = None) -> None:
        self.root, self.reads = root, dict[str, str]()
        self.modules: dict[str, str] = {}
        """The file of each module that is the user's own."""
        self._noted: set[tuple[str, str]] = set()
        self._is_busy = False

    def found(self) -> tuple[dict[str, str], dict[str, str]]:
        """What a child hands to its parent's `add`."""
        return dict(self.reads), dict(self.modules)

    def add(self, reads: dict[str, str], modules: dict[str, str]) -> None:
        for key, found in reads.items():
            self._put(key, found)
        self.modules |= modules

    def listen(self) -> None:
        """Note this process's reads from now on. That cannot be undone, so only a child may."""
        log = self

        class Environment(type(os.environ)):  # type: ignore[misc]
            def __getitem__(self, name: Any) -> Any:
                log._heard("variable", os.fsdecode(name))
                return super().__getitem__(name)

            def __iter__(self) -> Any:
                log._heard("variables", "")
                return super().__iter__()

        def heard(function: Callable[..., Any], kind: str) -> Callable[..., Any]:
            @wraps(function)
            def asking(*given: Any, **named: Any) -> Any:
                log._heard(kind, given[0] if given else named.get("path", ""))
                return function(*given, **named)

            return asking

        def importing(name: str, *more: Any, **named: Any) -> Any:
            """A library that this process has already is not looked for again."""
            package = name.partition(".")[0]
            if is_users(calling_frame().f_code.co_filename) and _has_native_code(package):
                log._heard("library", package)
            return plain_import(name, *more, **named)

        plain_import, builtins.__import__ = builtins.__import__, importing
        os.environ.__class__ = os.environb.__class__ = Environment
        for name, kind in _UNAUDITED.items():
            setattr(os, name, heard(getattr(os, name), kind))
        sys.meta_path.insert(0, self)
        sys.addaudithook(self._audit)

    def find_spec(self, name: str, path: Sequence[str] | None, target: object = None) -> None:
        """As the first of Python's finders, it hears of each import, and finds nothing."""
        if name.partition(".")[0] not in _DEPENDENCIES:
            self._heard("module", name)

    def _audit(self, event: str, given: tuple[Any, ...]) -> None:
        if event == "open" and given[2] & os.O_ACCMODE != os.O_WRONLY:
            self._heard("file", given[0])
        elif event in ("os.listdir", "os.scandir"):
            if not calling_frame().f_code.co_filename.startswith("<frozen importlib"):
                self._heard("folder", given[0] or ".")
        elif event in _OUT_OF_SIGHT:
            self._heard("event", event)

    def _heard(self, kind: str, name: Any) -> None:
        if self._is_busy or not isinstance(name, str | bytes | os.PathLike):
            return
        self._is_busy = True
        try:
            if _is_for_the_user(inspect.currentframe()):
                self.note(kind, os.fsdecode(name))
        finally:
            self._is_busy = False

    def note(self, kind: str, name: str) -> None:
        """Take the fingerprint now, before the read, unless this one was met before."""
        known_as = name
        if kind in ("file", "folder"):
            with suppress(ValueError):
                name = source_from_cache(name)
            path = Path(name) if Path.cwd() == home() else Path(name).absolute()
            if not is_users(str(path)) or (kind == "file" and self._is_above_the_copy(path)):
                return
            known_as = name = str(path)
            if self.root is not None and path.is_relative_to(self.root):
                known_as = str("/" / path.relative_to(self.root))
        if (kind, name) not in self._noted:
            self._noted.add((kind, name))
            self._put(f"{kind}:{known_as}", fingerprint(f"{kind}:{name}"))
            spec = _spec(name) if kind == "module" else None
            if spec is not None and spec.has_location and spec.origin and is_users(spec.origin):
                self.modules[name] = str(Path(spec.origin).absolute())

    def _is_above_the_copy(self, path: Path) -> bool:
        return self.root is not None and self.root.is_relative_to(path)

    def _put(self, key: str, found: str) -> None:
        self.reads[key] = found if self.reads.get(key, found) == found else UNSEEN


current: Log | None = None
"""Where the sandbox's children note their reads."""


@contextmanager
def recording(root: Path | None = None) -> Iterator[Log]:
    global current
    outer, current = current, Log(root)
    try:
        yield current
    finally:
        current = outer


def fingerprint(key: str) -> str:
    """Of what this read would find now. No code is run to find out."""
    kind, _, name = key.partition(":")
    match kind:
        case "file":
            return _of_file(home() / name)
        case "folder":
            with suppress(OSError, ValueError):
                return _digest(sorted(each.name for each in (home() / name).iterdir()))
            return "absent"
        case "module":
            return _of_module(_spec(name))
        case "variable":
            return _digest(os.environ.get(name))
        case "variables":
            return _digest(sorted(os.environ))
        case "cwd":
            return _digest(str(home()))
    return UNSEEN


def _digest(value: object) -> str:
    return hashlib.sha256(ascii(value).encode()).hexdigest()


def _of_file(path: Path) -> str:
    with suppress(OSError, ValueError):
        if not path.is_file():
            return "folder" if path.is_dir() else UNSEEN if path.exists() else "absent"
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    return UNSEEN


def _of_module(spec: ModuleSpec | None) -> str:
    if spec is None:
        return "absent"
    if not spec.has_location or spec.origin is None or is_standard(spec.origin):
        return "present"
    return UNSEEN if _is_native(spec.origin) else _of_file(Path(spec.origin))


def _has_native_code(package: str) -> bool:
    """Whether the loaded part of a library could read data unseen."""
    if package in _DEPENDENCIES or package in sys.stdlib_module_names:
        return False
    parts = (each for name, each in list(sys.modules.items()) if name.partition(".")[0] == package)
    return any(_is_native(getattr(each, "__file__", None) or "") for each in parts)


def _is_native(file: str) -> bool:
    return file.endswith(tuple(EXTENSION_SUFFIXES))


def _spec(name: str) -> ModuleSpec | None:
    """Where an import would find this module. Its parents are not imported, as that runs them."""
    parent, path = name.rpartition(".")[0], None
    if parent and (path := getattr(sys.modules.get(parent), "__path__", None)) is None:
        outer = _spec(parent)
        if outer is None or (path := outer.submodule_search_locations) is None:
            return None
    with suppress(KeyError):  # a namespace package asks for its parent
        finders = (each for each in sys.meta_path if not isinstance(each, Log))
        return next(filter(None, (each.find_spec(name, path) for each in finders)), None)
    return None


def _is_for_the_user(frame: FrameType | None) -> bool:
    """Whether the user's code asked. What our libraries read while they are imported is theirs."""
    is_in_another_library = False
    while frame is not None and frame.f_code.co_name != "_in_the_sandbox":
        file, package = frame.f_code.co_filename, str(frame.f_globals.get("__name__"))
        if not (is_ours(file) or is_standard(file) or package.partition(".")[0] in _DEPENDENCIES):
            if is_users(file):
                return True
            is_in_another_library = True
        elif frame.f_code.co_name == "<module>":
            return False
        frame = frame.f_back
    return is_in_another_library or frame is None  # which is so in a thread that the code started
