"""format-lanes.md, "Panes": changes as words."""
from .basics import pack, require, u64, xxh
from .cohort import bases_of
from .family import POSITION_BITS

EDITS, MASKS = 0, 1
POSITIONS = 2**POSITION_BITS
POSITION_SHIFT = 64 - POSITION_BITS
MOST_DELETED, MOST_INSERTED = 2047, 14

Pane = tuple[list[int], list[int]]
EMPTY: Pane = [], []


def edit_word(position: int, deleted: int, inserted: bytes) -> int:
    require(deleted <= MOST_DELETED and len(inserted) <= MOST_INSERTED, "an edit is too long")
    packed = int.from_bytes(pack(inserted, 2), "little")
    return position << POSITION_SHIFT | 1 << 43 | deleted << 32 | len(inserted) << 28 | packed


def mask_word(position: int, covers: int, length: int, letter: int) -> int:
    return position << POSITION_SHIFT | covers << 42 | length << 21 | letter


def position_of(word: int) -> int:
    return word >> POSITION_SHIFT


def is_edit(word: int) -> bool:
    return bool(word >> 43 & 1)


def inserted_by(edit: int) -> bytes:
    return bases_of(1 << 2 * (edit >> 28 & 15) | edit % 2**28)


def length_of(mask: int) -> int:
    return (mask >> 21) % 2**21


def letter_of(mask: int) -> int:
    return mask & 127


def takes(word: int) -> int:
    """How many bases the change stands in for."""
    return word >> 32 & MOST_DELETED if is_edit(word) else length_of(word) * (word >> 42 & 1)


def is_substitution(word: int) -> bool:
    return is_edit(word) and takes(word) == word >> 28 & 15 == 1


def pane_check(pane: Pane) -> int:
    return xxh(b"".join(map(u64, pane[MASKS])), xxh(b"".join(map(u64, pane[EDITS])))) & 255
