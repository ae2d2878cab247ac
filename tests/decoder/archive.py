"""Takes the items of a container in order, each against the cohort that those before it have left."""
from pathlib import Path

from .basics import FormatError, require, u64, xxh
from .blocks import Block
from .cohort import Cohort
from .containers import EXTERNAL, JOINS, KNOWN_FLAGS, REFERENCE, REMOVED, Item, read_items
from .growth import cohort_of, grow
from .layout import text_of
from .objects import decode_object


class Archive:
    """A store or a .hec file. External references are looked for in `elsewhere`."""

    def __init__(self, path: Path, elsewhere: "Archive | None" = None) -> None:
        self.items, self.elsewhere = read_items(path), elsewhere
        self.cohorts: dict[int, Cohort] = {}
        self.texts: dict[int, bytes] = {}

    def names(self) -> dict[str, int]:
        """The items that it shows, with their numbers."""
        return {item.name: number for number, item in self.items.items() if not item.flags & (REMOVED | EXTERNAL)}

    def get(self, name: str) -> bytes:
        """The original file."""
        wanted = self.names().get(name, 0)
        require(wanted, f"there is no item '{name}'")
        reference = self.items[wanted].reference
        for number, item in self.items.items():
            leaned_on = reference and number < wanted and reference in (number, item.reference)
            if (leaned_on or number == wanted) and number not in self.texts:
                self.decode(number)
        return self.texts[wanted]

    def decode(self, number: int) -> None:
        item = self.items[number]
        require(item.flags <= KNOWN_FLAGS, f"item flags {item.flags} are unknown")
        require(not item.reference or item.reference in self.cohorts, f"the reference of '{item.name}' is missing")
        if item.flags & EXTERNAL:
            item = self.find_elsewhere(item)
        cohort = self.cohorts.get(item.reference)
        blocks = decode_object(item, cohort)
        text = b"".join(map(text_of, blocks))
        require((len(text), xxh(text)) == (item.size, item.checksum), f"'{item.name}' fails its checksum")
        require(sum(block.residues() for block in blocks) == item.residues, f"'{item.name}' has other residues")
        if item.flags & REFERENCE:
            require(chain_of(item, blocks) == item.chain, f"'{item.name}' has another chain")
            self.cohorts[number] = cohort_of(blocks, item.pooled)
        elif cohort:
            grow(cohort, blocks, item.pooled, bool(item.flags & JOINS))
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
