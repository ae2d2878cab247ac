"""format.md, "Items"."""
import os
from dataclasses import dataclass, field

from .basics import require

REFERENCE, JOINS, REMOVED, EXTERNAL, FORMAT_2, JOINED = 1, 2, 4, 8, 64, 128


@dataclass
class Item:
    flags: int = 0
    reference: int = 0
    pooled: int = 0
    size: int = 0
    records: int = 0
    residues: int = 0
    body_size: int = 0
    manifest_size: int = 0
    part_size: int = 0
    lane_size: int = 0
    checksum: int = 0
    chain: int = 0
    donors: int = 0
    leans: list[int] = field(default_factory=list)
    name: str = ""
    title: bytes = b""
    pattern: bytes = b""
    object: bytes = b""

    def check_flags(self) -> None:
        require(self.flags < (2 * JOINED if self.flags & FORMAT_2 else FORMAT_2), f"flags {self.flags} are unknown")

    def file(self) -> str:
        return os.fsdecode(self.pattern[1:]).replace("\0", self.name)

    def stored_size(self) -> int:
        return self.body_size + self.part_size + self.lane_size

    def body(self) -> bytes:
        return self.object[:self.body_size]

    def part(self) -> bytes:
        return self.object[self.body_size:self.body_size + self.part_size]

    def lane(self) -> bytes:
        return self.object[self.body_size + self.part_size:]
