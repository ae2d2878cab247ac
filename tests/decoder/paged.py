"""format-archive.md, "Chunks and content" and "The index": from a .hec file of format 2 to its items, by number."""
import os

from .basics import Cursor, ceil_div, require, u64, width, xxh
from .items import REFERENCE, REMOVED, Item
from .pages import read_bodies, read_leans, read_names, read_numbers, read_patterns, read_titles
from .parity import chunks_of

MAGIC = b"\x89HEC\r\n\x1a\n"
CHUNK = 8192
PAGE_ITEMS = 256


def content_of(file: bytes) -> bytes:
    """The chunks, checked and joined."""
    require(file.startswith((MAGIC + b"\2\0", MAGIC + b"\2\1")), "the file has a feature that is unknown")
    file = chunks_of(file) if file[len(MAGIC) + 1] else file
    chunks = [file[at:at + CHUNK] for at in range(0, len(file), CHUNK)]
    for i, chunk in enumerate(chunks):
        checksum = xxh(chunk[:-4], 2 * i + (i == len(chunks) - 1))
        require(chunk[-4:] == u64(checksum)[:4], f"chunk {i} fails its checksum")
    return b"".join(chunk[:-4] for chunk in chunks)


def size_for(most: int) -> int:
    return ceil_div(width(most), 8)


def read_table(cursor: Cursor, count: int, size: int) -> list[int]:
    return [int.from_bytes(cursor.take(size), "little") for _ in range(count)]


def read_page(content: bytes, start: int, first_number: int, count: int) -> list[Item]:
    page = Cursor(content)
    page.at = start
    objects_size, *sizes = page.varints(7)
    numbers, leans, bodies, names, titles, files = (page.take(size) for size in sizes)
    objects = Cursor(content[start - objects_size:start])
    items, name_list = read_numbers(numbers, count), read_names(names, count)
    read_leans(leans, items, first_number)
    read_bodies(bodies, items)
    texts = zip(name_list, read_titles(titles, name_list), read_patterns(files, count))
    for item, (name, title, pattern) in zip(items, texts):
        item.name, item.title, item.pattern = os.fsdecode(name), title, pattern
        item.checksum, item.chain = page.u64(), page.u64() if item.flags & REFERENCE else 0
        item.object += objects.take(item.stored_size() - len(item.object))
    require(not objects.more(), "bytes are left over")
    return items


def pages_to_search(index: bytes, pages: int, name: bytes) -> list[int]:
    if pages <= 2:
        return list(range(pages))
    cursor, found = Cursor(index), []
    shards, shelves = cursor.varint(), Cursor(cursor.sized())
    while shelves.more():
        count, size = shelves.varints(2)
        entries = [(cursor.take(size), *read_table(cursor, 1, size_for(pages - 1))) for _ in range(count)]
        found += [page for fence, page in entries if fence <= name[:size].ljust(size, b"\0")][-1:]
    if shards:
        bits, ends = width(pages - 1), [0, *read_table(cursor, shards, 4)]
        key = xxh(name) >> bits << bits
        shard = (key >> 32) * shards >> 32
        table = int.from_bytes(cursor.rest()[ends[shard] * bits:ends[shard + 1] * bits], "little")
        slots, page = 8 * (ends[shard + 1] - ends[shard]), 0
        start, picks = xxh(u64(key), 2 * slots) % (slots - 63), xxh(u64(key), 2 * slots + 1) | 1
        for i in range(64):
            page ^= (picks >> i & 1) * (table >> (start + i) * bits) % 2**bits
        found.append(page)
    return found


def read_paged_hec(file: bytes) -> dict[int, Item]:
    """All items. The index and the list of references are checked against them."""
    content = content_of(file)
    root_at = len(content) - 1 - content[-1]
    extras, count, references, start_size, index_size = Cursor(content[root_at:-1]).varints(5)
    require(not extras, "the file has a section that is unknown")
    pages = ceil_div(count, PAGE_ITEMS)
    tail = Cursor(content[root_at - pages * start_size - references * size_for(count) - index_size:root_at])
    index, listed = tail.take(index_size), read_table(tail, references, size_for(count))
    items: dict[int, Item] = {}
    for start in read_table(tail, pages, start_size):
        first = len(items) + 1
        items.update(enumerate(read_page(content, start, first, min(count - len(items), PAGE_ITEMS)), first))
    require(listed == [number for number, item in items.items() if item.flags & REFERENCE], "a reference is not listed")
    for number, item in items.items():
        found = pages_to_search(index, pages, os.fsencode(item.name))
        require(item.flags & REMOVED or (number - 1) // PAGE_ITEMS in found, f"the index lacks '{item.name}'")
    return items
