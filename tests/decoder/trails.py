"""format-lanes.md, "Trails": legs, their shares of windows, syncs and the check."""
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from .basics import clamp, width
from .family import WAYS, offset_of, turn
from .nodes import Group
from .ranges import GOLDEN

COPY, RUN, FILL, CUT = range(4)
BARE = 2**32 - 1
MOST_BLOCKS, MOST_LEGS, MOST_GUIDES = 2**32, 2**26, 16


class Leg(NamedTuple):
    """`at` is a copy's lowest address, a run as a number, or a fill's letter."""
    kind: int
    at: int = 0
    span: int = 0
    layer: int = 0
    reversed: bool = False

    def entry(self, backward: bool = False) -> int:
        return turn(self.at + self.span - 1) if self.reversed != backward else self.at

    def exit(self, backward: bool = False) -> int:
        return self.entry(backward) + self.span - 1


@dataclass
class Trail:
    """`syncs` has the residues before some of the shares, by their places among them."""
    legs: list[Leg]
    shares: list[Leg]
    syncs: dict[int, int]

    def cuts(self) -> list[int]:
        return [residues for place, residues in self.syncs.items() if self.shares[place].kind == CUT]


def read_guides(trail: Group, donors: int, block: int) -> tuple[list[tuple[int, int]], bool]:
    """The donor and the block of each guide, and whether the legs are those of the only one."""
    guides = []
    for i in range(trail.number("guides", limit=MOST_GUIDES) if donors else 0):
        if trail.flag("usual_guide", i > 0):
            guides.append((0, block))
        else:
            donor = trail.number("donor", limit=donors - 1)
            guides.append((donor, trail.offset("block", near=block, low=0, high=MOST_BLOCKS)))
    return guides, len(guides) == 1 and bool(trail.flag("same"))


def shares_of(legs: list[Leg], window: int) -> Iterator[Leg]:
    """The legs, with each copy split where it leaves a window."""
    for leg in legs:
        if leg.kind != COPY:
            yield leg
            continue
        end = leg.at + leg.span
        edges = [leg.at, *range(leg.at - leg.at % window + window, end, window), end]
        shares = [leg._replace(at=start, span=stop - start) for start, stop in zip(edges, edges[1:])]
        yield from reversed(shares) if leg.reversed else shares


def read_syncs(trail: Group, shares: list[Leg], window: int, alone: bool) -> dict[int, int]:
    syncs, residues, copied = {}, 0, 0
    for place, share in enumerate(shares):
        if share.kind == CUT and alone or share.kind == COPY and copied >= window // 2:
            residues += trail.signed("sync", clamp((width(copied) - 7) // 2, 0, 5)) if copied else 0
            syncs[place], copied = residues, 0
        residues += share.span
        copied += share.span if share.kind == COPY else 0
    return syncs


def trail_check(legs: list[Leg]) -> int:
    check = 0
    for leg in legs:
        at = offset_of(leg.at) if leg.kind == COPY else leg.at
        check = ((check + at) * GOLDEN + (leg.span << 32 | leg.layer)) % WAYS
        check = ((check ^ check >> 32) * GOLDEN + 2 * leg.kind + leg.reversed) % WAYS
    return check * GOLDEN % WAYS >> 48
