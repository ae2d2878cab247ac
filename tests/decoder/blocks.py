"""format.md, "Blocks": the descriptor, the streams and their checksum."""
import struct
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from . import codecs
from .basics import Cursor, pack, require, u64, xxh
from .cohort import Cohort, Hole, Piece, Source
from .folding import unfold
from .lanes import Lane
from .marks import decode_holes, decode_toggles, foreseen_toggles
from .nodes import Model, NodeDecoder, built_in_model
from .reads import read_lengths
from .restore import restore
from .script import decode_script

CTRL, HDR, NUC, LITERALS, CASE, EXTRA, QUAL = range(7)
IN_NUC, IN_SLAB, SCRIPT, IN_LANE = range(4)
ALPHABETS = [b"ACGT", b"ACGU", b"ACGTRYSWKMBDHVN-", b"ACGURYSWKMBDHVN-", bytes(range(256))]
BITS = [2, 2, 4, 4, 8]


class Basis(NamedTuple):
    """What all the blocks of an item are decoded with."""
    title: bytes = b""
    primer: bytes = b""
    cohort: Cohort | None = None
    lane: Lane | None = None


class Stream(NamedTuple):
    codec: int = codecs.RAW
    symbols: int = 0
    coded: bytes = b""

    def decode(self, bits: int = 8, primer: bytes = b"", lengths: Sequence[int] = ()) -> bytes:
        return codecs.decode(self.codec, self.coded, self.symbols, bits, primer, lengths)


@dataclass
class Block:
    """A decoded block. It has pieces only if it has a script, and `model` is as decoding left it."""
    alphabet: int
    text: int
    flagged: bool
    model: Model
    ctrl: bytes = b""
    hdr: bytes = b""
    symbols: bytes = b""
    qual: bytes = b""
    pieces: list[Piece] = field(default_factory=list)
    toggles: list[int] = field(default_factory=list)
    holes: list[Hole] = field(default_factory=list)

    def residues(self) -> int:
        return len(self.symbols) + sum(hole.length for hole in self.holes)

    def lower(self) -> bytes:
        """For each symbol, 1 if its case is lower."""
        edges = [0, *self.toggles, len(self.symbols)]
        return b"".join(bytes([i % 2]) * (end - start) for i, (start, end) in enumerate(zip(edges, edges[1:])))

    def checksum(self) -> int:
        checksum = len(self.symbols) << 8 | self.text << 4 | self.alphabet
        toggles = b"".join(map(u64, self.toggles))
        holes = b"".join(struct.pack("<QII", *hole) for hole in self.holes)
        for part in self.ctrl, self.hdr, pack(self.symbols, BITS[self.alphabet]), toggles, holes, self.qual:
            checksum = xxh(part, checksum)
        return checksum


def read_streams(cursor: Cursor, nuc_bits: int) -> list[Stream]:
    present = cursor.varint()
    require(not present >> QUAL + 1, "a stream is unknown")
    heads = []
    for number in range(QUAL + 1):
        if present >> number & 1:
            codec, bits = cursor.byte(), {NUC: nuc_bits, LITERALS: 2}.get(number, 8)
            count = None if codec == codecs.MODEL or codec == codecs.RAW and bits == 8 else cursor.varint()
            heads.append((number, codec, count, cursor.varint() if present >> number + 1 else None))
    streams = [Stream()] * (QUAL + 1)
    for number, codec, count, size in heads:
        coded = cursor.rest() if size is None else cursor.take(size)
        streams[number] = Stream(codec, len(coded) if count is None else count, coded)
    return streams


def plain_toggles(cursor: Cursor) -> list[int]:
    toggles = [-1]
    while cursor.more():
        toggles.append(toggles[-1] + 1 + cursor.varint())
    return toggles[1:]


def plain_holes(cursor: Cursor) -> list[Hole]:
    holes, at = [], 0
    while cursor.more():
        at += cursor.varint()
        holes.append(Hole(at, cursor.varint() + 1, cursor.byte()))
    return holes


def read_case(block: Block, case: Stream, foreseen: list[int]) -> None:
    if case.codec == codecs.MODEL:
        block.toggles = decode_toggles(NodeDecoder(case.coded, block.model), foreseen, len(block.symbols))
    else:
        block.toggles = plain_toggles(Cursor(case.decode()))


def read_marks(block: Block, streams: list[Stream], source: Source) -> None:
    extra, copied = streams[EXTRA], [piece for piece in block.pieces if piece.copied]
    read_case(block, streams[CASE], foreseen_toggles(source, copied))
    if extra.codec == codecs.MODEL:
        block.holes = decode_holes(NodeDecoder(extra.coded, block.model), source, copied, len(block.symbols))
    else:
        block.holes = plain_holes(Cursor(extra.decode()))


def fill_from_lane(block: Block, streams: list[Stream], lane: Lane, index: int) -> None:
    restored = restore(lane, index)
    block.symbols, block.holes = bytes(restored.symbols), restored.holes
    if not lane.item.manifest_size:
        block.ctrl = unfold(block.ctrl, restored.cuts, restored.residues)
    if block.flagged:
        block.toggles = [0] if block.symbols else []
        block.holes = [hole._replace(letter=bytes([hole.letter]).lower()[0]) for hole in block.holes]
    else:
        read_case(block, streams[CASE], restored.foreseen_toggles())


def decode_block(stored: bytes, basis: Basis, index: int, from_slab: bytes | None) -> Block:
    cursor, cohort = Cursor(stored), basis.cohort
    lead = cursor.byte()
    alphabet, text, placement = lead & 7, lead >> 3 & 3, lead >> 5 & 3
    require(alphabet < len(ALPHABETS) and text < 3, f"block descriptor {lead} is unknown")
    require(BITS[alphabet] == 2 or placement < SCRIPT and lead < 128, "a block has no bases to align")
    require((placement == IN_SLAB) == (from_slab is not None), "a block differs from its record")
    require(cohort or placement != SCRIPT, "a script has no reference")
    require(basis.lane or placement != IN_LANE, "a block has no lane")
    streams = read_streams(cursor, BITS[alphabet])

    block = Block(alphabet, text, lead >= 128, built_in_model())
    block.ctrl = streams[CTRL].decode()
    block.hdr = (b"" if index else basis.title) + streams[HDR].decode(primer=basis.primer)
    if basis.lane and placement == IN_LANE:
        fill_from_lane(block, streams, basis.lane, index)
        return block
    if cohort and placement == SCRIPT:
        block.model = cohort.model.clone()
        block.pieces, block.symbols = decode_script(NodeDecoder(streams[NUC].coded, block.model), cohort.source,
                                                    cohort.panel, lambda _: streams[LITERALS].decode(2))
    else:
        block.symbols = streams[NUC].decode(BITS[alphabet]) if from_slab is None else from_slab
    read_marks(block, streams, cohort.source if cohort else Source())
    block.qual = streams[QUAL].decode(lengths=read_lengths(block.ctrl))
    return block
