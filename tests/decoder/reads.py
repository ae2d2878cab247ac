"""format.md, "Reads": the token of CTRL that stands for a run of reads."""
from typing import NamedTuple

from .basics import Cursor
from .folding import NEW_SHAPE, READS, SAME_SHAPE


class Reads(NamedTuple):
    plus: int
    width: int
    spaces: list[bytes]
    lengths: list[int]


def read_token(ctrl: Cursor) -> Reads:
    reads = Reads(ctrl.varint(), ctrl.varint(), [ctrl.sized() for _ in range(4)], [])
    while code := ctrl.varint():
        length, repeats = divmod(code - 1, 2)
        reads.lengths.extend([length] * (1 + (ctrl.varint() if repeats else 0)))
    return reads


def read_lengths(stored: bytes) -> list[int]:
    """The lengths of a block's reads, without those that are 0."""
    ctrl, lengths = Cursor(stored), []
    while ctrl.more():
        token = ctrl.byte()
        if token in (NEW_SHAPE, SAME_SHAPE):
            ctrl.varint()
        if token == NEW_SHAPE:
            ctrl.sized()
        if token == READS:
            lengths += filter(None, read_token(ctrl).lengths)
    return lengths
