"""format-reads.md, "CRAM streams": the flags, stripes and packing that are around both of CRAM's entropy coders."""
from typing import Callable

from .basics import Cursor, ceil_div, require, unpack, width

ORDER_1, WIDE, BZIP2, STRIPES, NO_SIZE, PLAIN, RUNS, PACKED = 1, 4, 4, 8, 16, 32, 64, 128

# Takes the input, the flags and the number of bytes to give.
EntropyCoder = Callable[[Cursor, int, int], bytes]


def uint7(cursor: Cursor) -> int:
    value = 0
    while (byte := cursor.byte()) >= 128:
        value = (value | byte & 127) << 7
    return value | byte


def decode_stream(coded: bytes, coder: EntropyCoder, size: int = 0) -> bytes:
    """`size` is for a stripe, which does not state its own."""
    cursor = Cursor(coded)
    flags = cursor.byte()
    require(not flags & 2, f"the flags {flags} of a CRAM stream are unknown")
    if not flags & NO_SIZE:
        size = uint7(cursor)
    if flags & STRIPES:
        return decode_stripes(cursor, coder, size)
    letters, stored_size = (cursor.take(cursor.byte()), uint7(cursor)) if flags & PACKED else (b"", size)
    stored = cursor.take(stored_size) if flags & PLAIN else coder(cursor, flags, stored_size)
    data = spelled(stored, letters, size) if letters else stored
    require(len(data) == size, "a CRAM stream has the wrong length")
    return data


def decode_stripes(cursor: Cursor, coder: EntropyCoder, size: int) -> bytes:
    coded_sizes, data = [uint7(cursor) for _ in range(cursor.byte())], bytearray(size)
    require(coded_sizes, "a CRAM stream has no stripes")
    for first, coded_size in enumerate(coded_sizes):
        wanted = ceil_div(size - first, len(coded_sizes))
        stripe = decode_stream(cursor.take(coded_size), coder, wanted)
        require(len(stripe) == wanted, "a stripe has the wrong length")
        data[first::len(coded_sizes)] = stripe
    return bytes(data)


def spelled(packed: bytes, letters: bytes, size: int) -> bytes:
    require(len(letters) <= 16, "a CRAM stream packs too many letters")
    if len(letters) == 1:
        return letters * size
    bits = 4 if len(letters) > 4 else width(len(letters) - 1)
    return unpack(packed, bits, size).translate(letters.ljust(256, b"\0"))
