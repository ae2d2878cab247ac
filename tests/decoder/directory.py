"""format-lanes.md, "The directory": which trails and panes a lane has, and the sizes of their streams."""
from collections.abc import Iterator
from typing import NamedTuple

from .basics import ceil_div, require
from .family import PART_BITS, Family, origin_of
from .items import JOINED, Item
from .nodes import Group
from .trails import BARE, MOST_BLOCKS, MOST_LEGS

LONGEST_STREAM = 2**30


class Place(NamedTuple):
    """Of a pane. `window` is its first address."""
    window: int
    layer: int


def trail_sizes(head: Group, item: Item) -> Iterator[tuple[int, int]]:
    """For each block that has a trail."""
    alone, present = not item.manifest_size, 1
    count = 1 if alone else head.number("blocks", limit=MOST_BLOCKS)
    require(count <= min(item.size, MOST_LEGS), "a lane has too many trails")
    for block in range(count):
        if present := alone or head.flag("has_trail", present):
            yield block, 0 if item.flags & JOINED else head.number("trail_size", limit=LONGEST_STREAM)


def pane_sizes(head: Group, family: Family, number: int) -> Iterator[tuple[Place, int]]:
    item = family.member(number)
    owners, in_reference = [0, *item.leans, number], ceil_div(family.size, family.window)
    rank = index = layer = count = 0
    while head.flag("more", 0 if not count else 3 if rank else 1 + (index + 1 >= in_reference)):
        require(count < min(item.size, MOST_LEGS), "a lane has too many panes")
        state = 0 if not count else 3 if rank else 1 + (layer > 0)
        same_source = head.flag("same_source", state)
        if not same_source:
            require(rank + 1 < len(owners), "a pane has no source")
            rank += 1 + head.number("source", limit=len(owners) - 2 - rank)
        windows = 2**PART_BITS // family.window if rank else in_reference
        first = index + 1 if same_source and count else 0
        if first and (first == windows or head.flag("same_window", state)):
            lowest = layer + 1
        else:
            require(first < windows, "a pane has no window")
            index, lowest = first + head.number("window", rank > 0, limit=windows - 1 - first), 0
        require(lowest < BARE, "a pane has no layer")
        layer, count = lowest + head.number("layer", limit=BARE - 1 - lowest), count + 1
        size = 0 if item.flags & JOINED else head.number("size", 2 if layer else rank > 0, limit=LONGEST_STREAM)
        yield Place(origin_of(owners[rank]) + index * family.window, layer), size
