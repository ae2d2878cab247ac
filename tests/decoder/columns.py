"""format-1.md, "A .hec file": from its chunks and columns to its items, by number."""
import os

from . import codecs
from .basics import Cursor, require, u64, xxh
from .items import REFERENCE, Item

CHUNK = 65536


def content_of(body: bytes) -> bytes:
    """The chunks, checked and joined."""
    chunks = [body[at:at + CHUNK + 8] for at in range(0, len(body), CHUNK + 8)]
    for i, chunk in enumerate(chunks):
        require(chunk[-8:] == u64(xxh(chunk[:-8], 2 * i + (i == len(chunks) - 1))), f"chunk {i} fails its checksum")
    return b"".join(chunk[:-8] for chunk in chunks)


def read_column(directory: Cursor) -> Cursor:
    codec, length = directory.varints(2)
    return Cursor(codecs.decode(codec, directory.sized(), length, 8))


def read_columnar_hec(body: bytes) -> dict[int, Item]:
    """`body` is the file after its version."""
    content = content_of(body)
    directory_at = len(content) - 4 - int.from_bytes(content[-4:], "little")
    objects, directory = Cursor(content[:directory_at]), Cursor(content[directory_at:-4])
    count = directory.varint()
    numbers, text, digests = (read_column(directory) for _ in range(3))
    items = {}
    for number in range(1, count + 1):
        item = items[number] = Item(*numbers.varints(3))
        item.manifest_size, item.size, not_residues, item.records, rest, lines = numbers.varints(6)
        item.name = os.fsdecode(text.line())
        item.object = numbers.sized() + b"".join(text.line() + b"\n" for _ in range(lines)) + objects.take(rest)
        item.residues, item.body_size = item.size - not_residues, len(item.object)
        item.checksum, item.chain = digests.u64(), digests.u64() if item.flags & REFERENCE else 0
    require(not any(part.more() for part in (objects, directory, numbers, text, digests)), "bytes are left over")
    return items
