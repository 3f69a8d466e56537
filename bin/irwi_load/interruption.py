"""Makes sure that Ctrl-C ends a load."""

import os
import signal
import threading
import time
from collections.abc import Callable

STOP_SIGNALS = [signal.SIGINT, signal.SIGTERM]
GRACE_SECONDS = 5


def allow(last_words: Callable[[], int]) -> None:
    """A signal raises KeyboardInterrupt. Python misses one that comes just before it blocks on a
    pipe, so a thread ends a program that lingers. The server then rolls back."""
    heard, told = os.pipe()
    os.set_blocking(told, False)
    signal.set_wakeup_fd(told)
    for number in STOP_SIGNALS:
        signal.signal(number, signal.default_int_handler)

    def watch() -> None:
        os.read(heard, 1)
        time.sleep(GRACE_SECONDS)
        if signal.getsignal(signal.SIGINT) != signal.SIG_IGN:
            os._exit(last_words())

    threading.Thread(target=watch, daemon=True).start()


def forbid() -> None:
    for number in STOP_SIGNALS:
        signal.signal(number, signal.SIG_IGN)
