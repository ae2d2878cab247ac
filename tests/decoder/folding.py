"""format.md, "Folded CTRL": puts the lengths of the records back."""
from typing import NamedTuple

from .basics import Cursor, require, varint

NOTE, NEW_SHAPE, SAME_SHAPE, READS = 4, 8, 9, 10


class Tokens(NamedTuple):
    """A group, split around the count of its last residues. `earlier` is the number of its other residues."""
    before: bytes
    after: bytes = b""
    earlier: int = 0
    has_residues: bool = False
    ends_in_residues: bool = False


def read_group(stored: bytes) -> Tokens:
    cursor, group, residues = Cursor(stored), Tokens(stored), 0
    while cursor.more():
        token = cursor.byte()
        require(token <= SAME_SHAPE and (token >= NOTE or cursor.at == 1), f"a folded group has the token {token}")
        group = group._replace(ends_in_residues=False)
        if token >= NEW_SHAPE:
            before, count = stored[:cursor.at], cursor.varint()
            group = Tokens(before, stored[cursor.at:], residues, True, True)
            residues += max(count - 1, 0)
        if token == NEW_SHAPE:
            cursor.sized()
    return group


def unfold(folded: bytes, cuts: list[int], residues: int) -> bytes:
    cursor, groups, wanted = Cursor(folded), [], len(cuts) + 1
    while len(groups) < wanted:
        count = min(cursor.varint() or wanted, wanted - len(groups))
        groups += [read_group(cursor.sized())] * count
    require(not cursor.more(), "a folded layout has too many groups")
    ctrl = bytearray()
    for i, (group, start, end) in enumerate(zip(groups, [0, *cuts], [*cuts, residues])):
        require(end >= start + group.earlier, "a record is shorter than its layout")
        count = 0 if i == len(cuts) and group.ends_in_residues else end - start - group.earlier + 1
        ctrl += group.before + varint(count) * group.has_residues + group.after
    return bytes(ctrl)
