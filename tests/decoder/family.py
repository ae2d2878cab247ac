"""format-lanes.md, "Addresses": the bases of a reference and of its samples' parts."""
from . import codecs
from .basics import Cursor, clamp, require, width
from .cohort import Source
from .items import FORMAT_2, Item

PART_BITS, FIRST_PART = 34, 4
PART_SLAB = 2**26
POSITION_BITS = 20
LEAST_WINDOW_BITS, LARGE_WINDOW_BITS = 16, 19
SMALL_REFERENCE = 2**18
WAYS = 2**64


def window_size(reference_size: int) -> int:
    if reference_size <= SMALL_REFERENCE:
        return 2**POSITION_BITS
    return 2**clamp(width(reference_size) - 6, LEAST_WINDOW_BITS, LARGE_WINDOW_BITS)


def origin_of(owner: int) -> int:
    return (FIRST_PART + owner) << PART_BITS if owner else 0


def owner_of(address: int) -> int:
    return max((address >> PART_BITS) - FIRST_PART, 0)


def offset_of(address: int) -> int:
    return address - origin_of(owner_of(address))


def turn(way: int) -> int:
    return WAYS - 1 - way


def is_reversed(way: int) -> bool:
    return way >= WAYS // 2


def address_of(way: int) -> int:
    return min(way, turn(way))


def decode_part(item: Item) -> bytes:
    part, bases = Cursor(item.part()), b""
    while left := item.pooled - len(bases):
        codec = part.byte()
        bases += codecs.decode(codec, part.sized() if left > PART_SLAB else part.rest(), min(left, PART_SLAB), 2)
    return bases


class Family:
    """A reference and its samples of format 2. `source` is the bare reference."""

    def __init__(self, items: dict[int, Item], reference: int, source: Source) -> None:
        self.items, self.reference, self.source = items, reference, source
        self.size = len(source.parts[0])
        self.window = window_size(self.size)
        self.owned = {0: bytes(source.bases[:self.size])}

    def member(self, number: int) -> Item:
        item = self.items.get(number, Item())
        require(item.reference == self.reference and item.flags & FORMAT_2, f"item {number} is not of the family")
        return item

    def bases_of(self, owner: int) -> bytes:
        if owner not in self.owned:
            self.owned[owner] = decode_part(self.member(owner))
        return self.owned[owner]
