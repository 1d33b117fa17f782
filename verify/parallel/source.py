"""A user's file as this machine loads it, against which other work's reads are compared."""

import os
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from banditproof.model.errors import InputError
from banditproof.verify.sandbox import reads, user_files
from banditproof.verify.sandbox.isolation import answer_of
from banditproof.verify.sandbox.watch import Watch


class LoadedFile:
    """The file is loaded once, in the sandbox, to see what it imports and reads."""

    def __init__(self, path: Path) -> None:
        self.path = path.resolve()
        with reads.recording() as log:
            self._after_loading([])
        self.reads, self._modules, self._found = log.reads, log.modules, dict(log.reads)

    @property
    def is_seen_whole(self) -> bool:
        return reads.UNSEEN not in self.reads.values()

    def files(self) -> dict[str, bytes]:
        """The file itself, first, and the user's own modules that it imported."""
        files = {}
        for name in str(self.path), *self._modules.values():
            with suppress(OSError):  # a worker that lacks it then reads something else
                files[os.path.normpath(name)] = Path(name).read_bytes()
        return files

    def agrees_with(self, theirs: Mapping[str, str]) -> bool:
        """Whether work that made these reads would find all of them the same here."""
        if not all(f"module:{name}" in theirs for name in self._modules):
            return False
        if new := [key for key in theirs if key not in self._found]:
            with suppress(InputError):
                self._found |= self._after_loading(new)
        return all(reads.UNSEEN != found == self._found.get(key) for key, found in theirs.items())

    def _after_loading(self, keys: list[str]) -> dict[str, str]:
        """Loading may change the environment, and where modules are looked for."""

        def work(watch: Watch) -> dict[str, str]:
            user_files.load(self.path, watch)
            return {key: reads.fingerprint(key) for key in keys}

        return answer_of(work, user_files.LOADING_SECONDS)
