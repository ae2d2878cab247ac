"""Gives the items of a container, each decoded against what it leans on."""
from pathlib import Path

from .basics import FormatError, require, u64, xxh
from .blocks import Basis, Block
from .cohort import Cohort
from .containers import read_items
from .family import Family
from .growth import cohort_of, grow
from .items import EXTERNAL, FORMAT_2, JOINS, REFERENCE, REMOVED, Item
from .lanes import Lanes
from .layout import text_of
from .objects import decode_body


class Archive:
    """A store or a .hec file. External references are looked for in `elsewhere`.

    Each reference has a cohort that stays bare and lanes, for format 2, and a cohort that grows, for format 1.
    """

    def __init__(self, path: Path, elsewhere: "Archive | None" = None) -> None:
        self.items, self.elsewhere = read_items(path), elsewhere
        self.bare: dict[int, Cohort] = {}
        self.lanes: dict[int, Lanes] = {}
        self.cohorts: dict[int, Cohort] = {}
        self.texts: dict[int, bytes] = {}

    def names(self) -> dict[str, int]:
        """The items that it shows, with their numbers."""
        return {item.name: number for number, item in self.items.items() if not item.flags & (REMOVED | EXTERNAL)}

    def get(self, name: str) -> bytes:
        """The original file."""
        wanted = self.names().get(name, 0)
        require(wanted, f"there is no item '{name}'")
        for number in *self.needed_before(wanted), wanted:
            if number not in self.texts:
                self.decode(number)
        return self.texts[wanted]

    def needed_before(self, wanted: int) -> list[int]:
        reference = self.items[wanted].reference
        if not reference:
            return []
        require(reference < wanted and self.items[reference].flags & REFERENCE, "a reference is missing")
        earlier = range(reference, reference if self.items[wanted].flags & FORMAT_2 else wanted)
        return [reference, *(number for number in earlier if self.items[number].reference == reference
                             and not self.items[number].flags & FORMAT_2)]

    def basis_of(self, item: Item, number: int) -> Basis:
        if not item.reference:
            return Basis(item.title, item.title)
        if item.flags & FORMAT_2:
            return Basis(item.title, item.title, self.bare[item.reference], self.lanes[item.reference][number])
        cohort = self.cohorts[item.reference]
        return Basis(primer=cohort.primer, cohort=cohort)

    def decode(self, number: int) -> None:
        item = self.items[number]
        if item.flags & EXTERNAL:
            item = self.find_elsewhere(item)
        item.check_flags()
        blocks = decode_body(item, self.basis_of(item, number))
        text = b"".join(map(text_of, blocks))
        require((len(text), xxh(text)) == (item.size, item.checksum), f"'{item.name}' fails its checksum")
        require(sum(block.residues() for block in blocks) == item.residues, f"'{item.name}' has other residues")
        if item.flags & REFERENCE:
            require(chain_of(item, blocks) == item.chain, f"'{item.name}' has another chain")
            self.bare[number], self.cohorts[number] = cohort_of(blocks, item.pooled), cohort_of(blocks, item.pooled)
            self.lanes[number] = Lanes(Family(self.items, number, self.bare[number].source))
        elif item.reference and not item.flags & FORMAT_2:
            grow(self.cohorts[item.reference], blocks, item.pooled, bool(item.flags & JOINS))
        self.texts[number] = text

    def find_elsewhere(self, external: Item) -> Item:
        for item in self.elsewhere.items.values() if self.elsewhere else ():
            if item.flags & (REFERENCE | EXTERNAL) == REFERENCE and identity(item) == identity(external):
                return item
        raise FormatError(f"it needs a store that has the reference '{external.name}'")


def identity(reference: Item) -> tuple[int, ...]:
    return reference.size, reference.checksum, reference.pooled, reference.chain


def chain_of(reference: Item, blocks: list[Block]) -> int:
    chain = 0
    for block in blocks:
        chain = xxh(u64(block.checksum() if reference.manifest_size else reference.checksum), chain)
    return chain
