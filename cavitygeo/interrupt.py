"""Ctrl-C: it ends the command line at once, but never in the midst of placing files."""

import os
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager


def leave_on_ctrl_c() -> None:
    """Ends the process with no KeyboardInterrupt, which libraries swallow, print or turn into other errors.

    There is nothing to clean up, since files are made in memory and placed inside `held`.
    """

    def leave(*_: object) -> None:
        if os.isatty(2):  # A progress bar hides the cursor.
            os.write(2, b"\n" if os.name == "nt" else b"\x1b[?25h\n")
        os._exit(130)

    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:  # A background job ignores it.
        signal.signal(signal.SIGINT, leave)


@contextmanager
def held(only_exception: bool = False) -> Iterator[None]:
    """Puts off Ctrl-C until the block has ended: always, or only where it would raise KeyboardInterrupt."""
    handler = signal.getsignal(signal.SIGINT)
    needed = handler is signal.default_int_handler if only_exception else handler is not None
    if not needed or threading.current_thread() is not threading.main_thread():
        yield
        return
    pressed = []
    signal.signal(signal.SIGINT, lambda *_: pressed.append(True))
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, handler)
        if pressed:
            signal.raise_signal(signal.SIGINT)
