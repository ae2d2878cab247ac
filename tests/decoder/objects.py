"""format.md, "Objects": the manifest, and the slabs that blocks share."""
from dataclasses import dataclass

from . import codecs
from .basics import Cursor, FormatError, packed_size, require
from .blocks import Basis, Block, decode_block
from .items import Item

BLOCK, BLOCK_IN_SLAB, SLAB = 0, 16, 32


@dataclass
class BlockRecord:
    in_slab: bool
    bits: int
    stored: bytes
    symbols: int
    in_holes: int
    records: int
    checksum: int


def read_manifest(item: Item) -> tuple[list[BlockRecord], list[Cursor]]:
    """The records of the blocks, and the symbols of the slabs."""
    manifest_at = item.body_size - item.manifest_size
    body, manifest = Cursor(item.object[:manifest_at]), Cursor(item.body()[manifest_at:])
    records, slabs = [], []
    while manifest.more():
        lead = manifest.byte()
        kind, bits = lead & ~15, lead & 15
        if kind not in (BLOCK, BLOCK_IN_SLAB, SLAB) or bits not in (2, 4, 8):
            raise FormatError(f"manifest record {lead} is unknown")
        stored = body.take(manifest.varint())
        if kind == SLAB:
            codec, length = manifest.byte(), manifest.varint()
            slabs.append(Cursor(codecs.decode(codec, stored, length * 8 // bits, bits)))
        else:
            symbols, in_holes, begun = manifest.varints(3)
            records.append(BlockRecord(kind == BLOCK_IN_SLAB, bits, stored, symbols, in_holes, begun, manifest.u64()))
    require(not body.more(), "the manifest does not cover the body")
    return records, slabs


def take_from_slabs(slabs: list[Cursor], record: BlockRecord) -> bytes:
    if not record.symbols:
        return b""
    slab = next((slab for slab in slabs if slab.more()), Cursor(b""))
    return slab.take(packed_size(record.symbols, record.bits) * 8 // record.bits)[:record.symbols]


def decode_body(item: Item, basis: Basis) -> list[Block]:
    if not item.manifest_size:
        return [decode_block(item.body(), basis, 0, None)]
    records, slabs = read_manifest(item)
    blocks: list[Block] = []
    for record in records:
        from_slab = take_from_slabs(slabs, record) if record.in_slab else None
        block = decode_block(record.stored, basis, len(blocks), from_slab)
        require(block.checksum() == record.checksum, f"block {len(blocks)} of '{item.name}' fails its checksum")
        require(block.residues() == record.symbols + record.in_holes, "a block differs from its record")
        blocks.append(block)
    require(sum(record.records for record in records) == item.records, "the manifest has other records")
    return blocks
