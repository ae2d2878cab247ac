"""format-scripts.md, "The source", and format-1.md, "The cohort": what a script is told against, and its pieces."""
from dataclasses import dataclass, field
from typing import NamedTuple

from .basics import FormatError, pack
from .nodes import Model, built_in_model

LAST_STEP = 2**37 - 1
LONGEST_RUN = 31


def flip(step: int) -> int:
    return LAST_STEP - step


def step_of(position: int, backwards: int) -> int:
    return flip(position) if backwards else position


def is_reversed(step: int) -> bool:
    return step > LAST_STEP // 2


def position_of(step: int) -> int:
    return min(step, flip(step))


def run_of(bases: bytes) -> int:
    return int.from_bytes(pack(bases + b"\1", 2), "little")


def bases_of(run: int) -> bytes:
    return bytes(run >> shift & 3 for shift in range(0, run.bit_length() - 1, 2))


class Hole(NamedTuple):
    at: int
    length: int
    letter: int


class Edit(NamedTuple):
    at: int
    deleted: int
    inserted: bytes

    def end(self) -> int:
        return self.at + max(self.deleted, 1)

    def is_substitution(self) -> bool:
        return self.deleted == len(self.inserted) == 1

    def rank(self) -> tuple[int, int, int, bytes]:
        """Its place among sites. Packed bases sort as a number when they are read from the last byte."""
        packed = pack(self.inserted, 2)
        return self.at, self.deleted, len(self.inserted), packed[::-1] if len(self.inserted) <= 16 else packed


class Junction(NamedTuple):
    last: int
    to: int
    between: int


@dataclass
class Piece:
    """Copied from `start` to `end` of the source, or else literal. `length` counts its symbols in the block."""
    copied: bool = False
    start: int = 0
    end: int = 0
    reversed: bool = False
    edits: list[Edit] = field(default_factory=list)
    run: bytes = b""
    length: int = 0
    start_in_block: int = 0
    pooled: bool = False


@dataclass
class Source:
    """`bases` and `lower` have a byte for each position."""
    bases: bytearray = field(default_factory=bytearray)
    lower: bytearray = field(default_factory=bytearray)
    holes: list[Hole] = field(default_factory=list)
    parts: list[range] = field(default_factory=list)
    pool_start: int = 0

    def add_part(self, part: "Source") -> None:
        start, padding = len(self.bases), bytes(-len(part.bases) % 4)
        self.bases += part.bases + padding
        self.lower += part.lower + padding
        self.holes += [hole._replace(at=start + hole.at) for hole in part.holes]
        self.parts.append(range(start, start + len(part.bases)))
        if len(self.parts) == 1:
            self.pool_start = len(self.bases)

    def part_at(self, position: int) -> range:
        for part in self.parts:
            if position in part:
                return part
        raise FormatError("a piece starts outside the source")


@dataclass
class Panel:
    """Sites and junctions, each in sorted order, with their carriers."""
    lanes: int = 0
    sites: dict[Edit, int] = field(default_factory=dict)
    junctions: dict[Junction, int] = field(default_factory=dict)


@dataclass
class Cohort:
    primer: bytes
    source: Source = field(default_factory=Source)
    panel: Panel = field(default_factory=Panel)
    model: Model = field(default_factory=built_in_model)
