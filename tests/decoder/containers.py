"""format.md, "Items", "A .hec file" and "A store": from either container to its items, by number."""
import os
from dataclasses import dataclass
from pathlib import Path

import lmdb

from . import codecs
from .basics import Cursor, require, u64, xxh

MAGIC = b"\x89HEC\r\n\x1a\n"
VERSION = 1
CHUNK = 65536
REFERENCE, JOINS, REMOVED, EXTERNAL = 1, 2, 4, 8
KNOWN_FLAGS = 63


@dataclass
class Item:
    name: str
    flags: int
    reference: int
    pooled: int
    size: int
    checksum: int
    records: int
    residues: int
    manifest_size: int
    chain: int
    object: bytes


def read_items(path: Path) -> dict[int, Item]:
    return read_store(path) if path.is_dir() else read_hec(path.read_bytes())


def check_version(version: int) -> None:
    require(version == VERSION, f"format version {version} is unknown")


def hec_content(file: bytes) -> bytes:
    """The chunks, checked and joined."""
    require(file.startswith(MAGIC), "not a .hec file")
    cursor = Cursor(file[len(MAGIC):])
    check_version(cursor.byte())
    body = cursor.rest()
    chunks = [body[at:at + CHUNK + 8] for at in range(0, len(body), CHUNK + 8)]
    for i, chunk in enumerate(chunks):
        require(chunk[-8:] == u64(xxh(chunk[:-8], 2 * i + (i == len(chunks) - 1))), f"chunk {i} fails its checksum")
    return b"".join(chunk[:-8] for chunk in chunks)


def read_column(directory: Cursor) -> Cursor:
    codec, length = directory.varints(2)
    return Cursor(codecs.decode(codec, directory.sized(), length, 8))


def read_hec(file: bytes) -> dict[int, Item]:
    content = hec_content(file)
    directory_at = len(content) - 4 - int.from_bytes(content[-4:], "little")
    objects, directory = Cursor(content[:directory_at]), Cursor(content[directory_at:-4])
    count = directory.varint()
    numbers, text, digests = (read_column(directory) for _ in range(3))
    items = {}
    for number in range(1, count + 1):
        flags, reference, pooled, manifest_size, size, not_residues, records, rest, lines = numbers.varints(9)
        name = os.fsdecode(text.line())
        stored = numbers.sized() + b"".join(text.line() + b"\n" for _ in range(lines)) + objects.take(rest)
        checksum, chain = digests.u64(), digests.u64() if flags & REFERENCE else 0
        items[number] = Item(name, flags, reference, pooled, size, checksum, records, size - not_residues,
                             manifest_size, chain, stored)
    require(not any(part.more() for part in (objects, directory, numbers, text, digests)), "bytes are left over")
    return items


def store_values(folder: Path) -> dict[bytes, bytes]:
    """Every value, checked and without its checksum, in the order of the keys. Nothing may be writing meanwhile."""
    require((folder / "data.mdb").is_file(), "not a store")
    with lmdb.open(str(folder), readonly=True, lock=False) as database, database.begin() as transaction:
        values = dict(iter(transaction.cursor()))
    for key, value in values.items():
        require(value[-8:] == u64(xxh(value[:-8], xxh(key))), f"the value of {key!r} fails its checksum")
    return {key: value[:-8] for key, value in values.items()}


def store_object(values: dict[bytes, bytes], number: bytes) -> bytes:
    stored = b""
    for key, piece in values.items():
        if key.startswith(b"o" + number):
            stored += piece
            require(len(stored) == int.from_bytes(key[9:], "big"), "a piece of an object is missing")
    return stored


def read_store(folder: Path) -> dict[int, Item]:
    values = store_values(folder)
    check_version(Cursor(values.get(b"H", b"")).varint())
    items = {}
    for key, value in values.items():
        if key.startswith(b"I"):
            line = Cursor(value)
            flags, reference, pooled, size, records, residues, stored_size, manifest_size, _, _ = line.varints(10)
            checksum, _, chain = line.u64(), line.u64(), line.u64()
            stored = store_object(values, key[1:])
            require(len(stored) == stored_size, "an object has the wrong length")
            items[int.from_bytes(key[1:], "big")] = Item(os.fsdecode(line.rest()), flags, reference, pooled, size,
                                                         checksum, records, residues, manifest_size, chain, stored)
    return items
