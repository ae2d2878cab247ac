"""format.md, "A store": from its rows to its items, by number."""
import os
from pathlib import Path

import lmdb

from .basics import Cursor, require, u64, xxh
from .items import FORMAT_2, REFERENCE, Item

ITEM_ROW = 2**64 - 1

Rows = dict[bytes, bytes]


def rows_of(folder: Path) -> Rows:
    """Every value, checked and without its checksum. Nothing may be writing meanwhile."""
    require((folder / "data.mdb").is_file(), "not a store")
    with lmdb.open(str(folder), readonly=True, lock=False) as database, database.begin() as transaction:
        rows = dict(iter(transaction.cursor()))
    for key, value in rows.items():
        require(value[-8:] == u64(xxh(value[:-8], xxh(key))), f"the value of {key!r} fails its checksum")
    return {key: value[:-8] for key, value in rows.items()}


def key_of(kind: bytes, *numbers: int) -> bytes:
    return kind + b"".join(number.to_bytes(8, "big") for number in numbers)


def line_of(rows: Rows, number: int) -> bytes:
    if key_of(b"o", number, ITEM_ROW) not in rows:
        return rows.get(key_of(b"I", number), b"")
    line, end, goes_on = b"", ITEM_ROW, 1
    while goes_on:
        row = Cursor(rows.get(key_of(b"o", number, end), b""))
        goes_on, line, end = row.byte(), line + row.rest(), end - 1
    return line


def read_line(line: Cursor, number: int) -> Item:
    item = Item(*line.varints(6))
    stored_size, item.manifest_size = line.varints(2)
    if item.flags & FORMAT_2:
        item.checksum, item.chain = line.u64(), line.u64() if item.flags & REFERENCE else 0
        item.title, item.pattern = line.sized(), line.sized()
        if item.reference:
            item.part_size, item.lane_size, item.donors, count = line.varints(4)
            item.leans = [number - 1 - back for back in line.varints(count)]
            require(all(item.reference < lean for lean in item.leans), "a lean is out of range")
    else:
        line.varints(2)
        item.checksum, _, item.chain = line.u64(), line.u64(), line.u64()
    item.body_size, item.name = stored_size - item.part_size - item.lane_size, os.fsdecode(line.rest())
    return item


def read_store(folder: Path) -> dict[int, Item]:
    rows = rows_of(folder)
    version, next_number = Cursor(rows.get(b"H", b"")).varints(2)
    require(version in (1, 2), f"format version {version} is unknown")
    items = {number: read_line(Cursor(line_of(rows, number)), number) for number in range(1, next_number)}
    for key, piece in rows.items():
        item = items.get(int.from_bytes(key[1:9], "big")) if key.startswith(b"o") else None
        if item and (end := int.from_bytes(key[9:], "big")) <= item.stored_size():
            item.object += piece
            require(len(item.object) == end, "a piece of an object is missing")
    require(all(len(item.object) == item.stored_size() for item in items.values()), "an object has the wrong length")
    return items
