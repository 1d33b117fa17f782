"""Ctrl-C ends the command at once, even where native code or a library would not let it."""

import os
import signal
import threading
import time

INTERRUPTED = 130
CLEANING_SECONDS = 0.7
"""How long an interrupted command has to remove its scratch files."""

_pressed = threading.Event()


def watch() -> None:
    """Python handles a signal only between instructions, but it writes to a pipe at once."""
    if signal.getsignal(signal.SIGINT) is not signal.default_int_handler or os.name != "posix":
        return
    reader, writer = os.pipe()
    os.set_blocking(writer, False)

    def interrupt(*_: object) -> None:
        if not _pressed.is_set():  # a second would cut the cleaning short
            _pressed.set()
            raise KeyboardInterrupt

    def end_the_process() -> None:
        while signal.SIGINT not in os.read(reader, 512):
            pass
        time.sleep(CLEANING_SECONDS)
        os._exit(INTERRUPTED)

    signal.signal(signal.SIGINT, interrupt)
    signal.set_wakeup_fd(writer, warn_on_full_buffer=False)
    threading.Thread(target=end_the_process, daemon=True).start()


def was_pressed() -> bool:
    """Whether there has been a Ctrl-C, whatever became of its exception."""
    return _pressed.is_set()
