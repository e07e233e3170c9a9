"""Answers Node's requests until it closes the channel."""

from __future__ import annotations

import sys
import traceback
from contextlib import suppress
from typing import TYPE_CHECKING, Any

from .errors import InputError
from .frames import Channel
from .lifetime import FRAMES_FD, end_process_group, owned_by_node

if TYPE_CHECKING:
    from .batch import Batch


class Server:
    def __init__(self) -> None:
        self._batch: Batch | None = None

    def answer(self, request: dict[str, Any], body: bytes) -> tuple[dict[str, Any], bytes]:
        try:
            if self._batch is None:
                self._batch = _open(request)
                return self._batch.describe(), b""
            if request["call"] == "step":
                return self._batch.step(request["copies"], body)
            if request["call"] == "stateKeys":
                return {"keys": self._batch.state_keys()}, b""
            if request["call"] == "relabel":
                return {}, self._batch.relabel(request["widths"], body)
            return {}, self._batch.reset(request["copies"], request["seeds"], request["options"])
        except InputError as error:
            return {"refusal": " ".join(str(error).split())}, b""
        except (Exception, SystemExit) as error:
            summary = traceback.format_exception_only(type(error), error)[-1].strip()
            return {"failure": f"{summary}\n{traceback.format_exc()}"}, b""

    def close(self) -> None:
        if self._batch is not None:
            self._batch.close()


def _open(request: dict[str, Any]) -> Batch:
    try:
        # Imported late, so that an interpreter without NumPy can still say so.
        from .batch import Batch

        return Batch(request["suite"], request["name"], request["arguments"], request["count"])
    except ImportError as error:
        raise InputError(
            f"{str(error).rstrip('.')}. Install what is missing for {sys.executable}, "
            "or name another interpreter in REPLICATE_SIMULATOR_PYTHON."
        ) from error


def main() -> None:
    with owned_by_node():
        channel = Channel(FRAMES_FD)
        server = Server()
        with suppress(EOFError, ConnectionError):
            while True:
                channel.send(*server.answer(*channel.receive()))
        server.close()
    end_process_group()
