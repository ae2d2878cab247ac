"""From a store, or a .hec file of either version, to its items, by number."""
from pathlib import Path

from .basics import Cursor, require
from .columns import read_columnar_hec
from .items import Item
from .paged import MAGIC, read_paged_hec
from .store import read_store


def read_items(path: Path) -> dict[int, Item]:
    if path.is_dir():
        return read_store(path)
    file = path.read_bytes()
    require(file.startswith(MAGIC), "not a .hec file")
    cursor = Cursor(file[len(MAGIC):])
    version = cursor.byte()
    require(version in (1, 2), f"format version {version} is unknown")
    return read_columnar_hec(cursor.rest()) if version == 1 else read_paged_hec(file)
