"""Where a NetCDF-3 file keeps each variable, by Unidata's specification of the classic format."""

from __future__ import annotations

from typing import BinaryIO

_TYPE_BYTES = {1: 1, 2: 1, 3: 2, 4: 4, 5: 4, 6: 8}


def variable_starts(file: BinaryIO) -> dict[str, int]:
    """Return the byte at which each variable's values begin, in a file of 64-bit offsets."""

    def number(size: int = 4) -> int:
        return int.from_bytes(file.read(size))

    def padded(size: int) -> bytes:
        return file.read(size + -size % 4)[:size]

    def entries() -> range:
        number()  # the list's tag
        return range(number())

    def skip_attributes() -> None:
        for _ in entries():
            padded(number())
            padded(_TYPE_BYTES[number()] * number())

    file.seek(8)  # past the mark and the number of records
    for _ in entries():  # dimensions
        padded(number())
        number()
    skip_attributes()
    starts = {}
    for _ in entries():
        name = padded(number()).decode()
        padded(4 * number())  # its dimensions
        skip_attributes()
        padded(8)  # its type and size
        starts[name] = number(8)
    return starts
