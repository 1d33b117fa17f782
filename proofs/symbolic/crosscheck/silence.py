"""Drops what the user's code prints or logs in a proof's own runs, whose states may be unreal."""

import io
import logging
import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout


@contextmanager
def silenced() -> Iterator[None]:
    before, nowhere = logging.root.manager.disable, io.StringIO()
    logging.disable(sys.maxsize)
    try:
        with redirect_stdout(nowhere), redirect_stderr(nowhere):
            yield
    finally:
        logging.disable(before)
