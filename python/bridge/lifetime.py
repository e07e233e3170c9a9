"""Ties this process, and whatever a simulator starts, to the life of the Node process that owns it."""

from __future__ import annotations

import faulthandler
import os
import signal
import time
from collections.abc import Iterator
from contextlib import contextmanager

FRAMES_FD = 3
STACKS_FD = 4
GRACE_SECONDS = 1.0
# A scheduler sends these to every process of a job. Node decides when to stop, after it has checkpointed.
STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)


@contextmanager
def owned_by_node() -> Iterator[None]:
    for descriptor in (FRAMES_FD, STACKS_FD):
        os.set_inheritable(descriptor, False)
    faulthandler.enable(STACKS_FD)
    faulthandler.register(signal.SIGUSR1, STACKS_FD)
    for number in STOP_SIGNALS:
        signal.signal(number, lambda *_: None)

    server = os.getpid()
    watcher = os.fork()
    if watcher == 0:
        _watch(server)
    os.register_at_fork(after_in_child=_obey_stop_signals)
    with open(os.devnull, "rb") as nothing:
        os.dup2(nothing.fileno(), 0)
    try:
        yield
    finally:
        # Reaped here so as to leave no zombie where no init process would do it, as in many containers.
        os.kill(watcher, signal.SIGKILL)
        os.waitpid(watcher, 0)


def end_process_group() -> None:
    """Node made the group for this bridge alone, so this ends the caller and the simulator's own children."""
    os.killpg(0, signal.SIGKILL)


def _watch(server: int) -> None:
    """Waits for Node's end of standard input to close. A thread would not do: a hung simulator may hold the GIL."""
    try:
        for descriptor in (1, 2, FRAMES_FD, STACKS_FD):
            os.close(descriptor)
        os.read(0, 1)
        deadline = time.monotonic() + GRACE_SECONDS
        while os.getppid() == server and time.monotonic() < deadline:
            time.sleep(0.02)
    finally:
        end_process_group()


def _obey_stop_signals() -> None:
    for number in STOP_SIGNALS:
        signal.signal(number, signal.SIG_DFL)
