"""format-1.md, "Growing the cohort", and how a reference starts one."""
from typing import Iterator, TypeVar

from .basics import require, reverse_complement
from .blocks import BITS, Block
from .cohort import Cohort, Edit, Junction, Panel, Piece, Source, flip, run_of

MOST_LANES, LANES_LOST = 63, 32
MOST_POOLED, MOST_EDITS, MOST_JUNCTIONS = 2**28, 2**24 - 1, 2**20

Carried = TypeVar("Carried", Edit, Junction)


def gather(part: Source, block: Block, start: int, end: int) -> None:
    """Adds these symbols of the block, with their case and the holes that stand before them."""
    shift = len(part.bases) - start
    part.holes += [hole._replace(at=hole.at + shift) for hole in block.holes if start <= hole.at < end]
    part.bases += block.symbols[start:end]
    part.lower += block.lower()[start:end]


def cohort_of(reference: list[Block], pooled: int) -> Cohort:
    cohort, part = Cohort(primer=reference[0].hdr[:1024] if reference else b""), Source()
    for block in reference:
        if BITS[block.alphabet] == 2:
            gather(part, block, 0, len(block.symbols))
    require(len(part.bases) == pooled, "a reference has another number of bases")
    cohort.source.add_part(part)
    return cohort


def junctions_of(pieces: list[Piece], in_pool: int) -> Iterator[Junction]:
    """Those of both trails. `in_pool` is where the first pooled piece goes."""
    trails: list[tuple[int, bytes] | None] = [None, None]
    for piece in pieces:
        for t, trail in enumerate(trails):
            if piece.pooled and (t == 0 or not piece.copied and not piece.run):
                entry, span = in_pool, piece.length
            elif piece.copied:
                entry, span = flip(piece.end - 1) if piece.reversed else piece.start, piece.end - piece.start
            else:
                trails[t] = (trail[0], piece.run) if trail and piece.run else None
                continue
            if trail and trail != (entry - 1, b""):
                last, run = trail
                yield Junction(last, entry, run_of(run))
                yield Junction(flip(entry), flip(last), run_of(reverse_complement(run)))
            trails[t] = entry + span - 1, b""
        in_pool += piece.length * piece.pooled


def with_lane(carriers: dict[Carried, int], lost: int, lane: int, carried: list[Carried]) -> dict[Carried, int]:
    kept = {key: lanes >> lost for key, lanes in carriers.items() if lanes >> lost}
    return kept | {key: kept.get(key, 0) | 1 << lane for key in carried}


def joined(panel: Panel, edits: list[Edit], junctions: list[Junction]) -> Panel:
    lost = LANES_LOST if panel.lanes == MOST_LANES else 0
    lane = panel.lanes - lost
    sites = with_lane(panel.sites, lost, lane, edits)
    return Panel(lane + 1, {site: sites[site] for site in sorted(sites, key=Edit.rank)},
                 dict(sorted(with_lane(panel.junctions, lost, lane, junctions).items())))


def grow(cohort: Cohort, sample: list[Block], pooled: int, joins: bool) -> None:
    part = Source()
    edits: list[Edit] = []
    junctions: list[Junction] = []
    sample = [block for block in sample if not block.qual]
    for block in sample:
        junctions += junctions_of(block.pieces, len(cohort.source.bases) + len(part.bases))
        own = [edit for piece in block.pieces for edit in piece.edits]
        if len(edits) + len(own) <= MOST_EDITS:
            edits += own
        whole = Piece(length=len(block.symbols), pooled=block.flagged)
        for piece in block.pieces or [whole]:
            if piece.pooled:
                length = min(piece.length, MOST_POOLED - len(part.bases))
                gather(part, block, piece.start_in_block, piece.start_in_block + length)
    if pooled:
        require(len(part.bases) == pooled, "a sample pools another number of bases")
        cohort.source.add_part(part)
    if joins:
        cohort.panel = joined(cohort.panel, edits, junctions[:MOST_JUNCTIONS])
        cohort.model = next((block.model.clone(60) for block in sample if block.pieces), cohort.model)
