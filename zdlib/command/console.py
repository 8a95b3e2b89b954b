"""Talking to the user: results, complaints, and a progress bar for steps that take a while."""

import os
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from ..model.display import printable
from ..model.limits import Clock


def show(text: str) -> None:
    try:
        print(text, flush=True)
    except OSError as error:
        # Python would try again on exit, and complain.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if not isinstance(error, BrokenPipeError):  # a reader such as head has seen enough
            raise OSError(error.errno, error.strerror, "standard output") from None


def say(message: str) -> None:
    print(f"zdlib: {printable(message)}", file=sys.stderr)


@contextmanager
def progress_bar(
    label: str, time_limit: float | None = None
) -> Iterator[Callable[[float], None] | None]:
    """On a terminal only. It has its own thread, since not every step reports its progress."""
    if not (sys.stderr and sys.stderr.isatty()):
        yield None
        return
    from tqdm import tqdm

    clock, finished, reported = Clock(time_limit), threading.Event(), [0.0]

    def tick() -> None:
        layout = label + " {percentage:3.0f}% |{bar}| {elapsed}"
        with tqdm(
            total=1, ncols=60, nrows=20, bar_format=layout, leave=False, delay=0.3, miniters=0
        ) as bar:
            while not finished.wait(0.2):
                bar.update(max(clock.share_used, reported[-1]) - bar.n)

    (thread := threading.Thread(target=tick, daemon=True)).start()
    try:
        yield reported.append
    finally:
        finished.set()
        thread.join()
