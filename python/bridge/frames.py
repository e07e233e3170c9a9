"""A frame is two little-endian uint32 lengths, then a JSON header and a binary body of those lengths."""

from __future__ import annotations

import json
import os
import struct
from typing import Any

LENGTHS = struct.Struct("<II")


class Channel:
    def __init__(self, descriptor: int) -> None:
        os.set_blocking(descriptor, True)
        self._reader = os.fdopen(descriptor, "rb", closefd=False)
        self._writer = os.fdopen(descriptor, "wb", closefd=False)

    def receive(self) -> tuple[Any, bytes]:
        """Raises EOFError once the other end has closed."""
        header_length, body_length = LENGTHS.unpack(self._read(LENGTHS.size))
        return json.loads(self._read(header_length).decode()), self._read(body_length)

    def send(self, header: object, body: bytes = b"") -> None:
        text = json.dumps(header).encode()
        self._writer.write(LENGTHS.pack(len(text), len(body)) + text + body)
        self._writer.flush()

    def _read(self, length: int) -> bytes:
        data = self._reader.read(length)
        if len(data) < length:
            raise EOFError
        return data
