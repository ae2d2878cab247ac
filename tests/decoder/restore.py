"""format-lanes.md, "From a lane to a block"."""
import re
from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from .basics import require, reverse_complement
from .cohort import Hole, bases_of
from .directory import Place
from .family import offset_of, owner_of
from .lanes import Lane
from .trails import BARE, COPY, FILL, RUN, Leg
from .words import POSITION_SHIFT, POSITIONS, inserted_by, is_edit, is_substitution, length_of, letter_of
from .words import position_of, takes


class Stretch(NamedTuple):
    """Bases, with the case of each if they stand for bases of the reference; or else a hole."""
    bases: bytes = b""
    lower: bytes = b""
    hole_length: int = 0
    letter: int = 0

    def turned(self) -> "Stretch":
        return self._replace(bases=reverse_complement(self.bases), lower=self.lower[::-1])


@dataclass
class Restored:
    cuts: list[int]
    symbols: bytearray = field(default_factory=bytearray)
    holes: list[Hole] = field(default_factory=list)
    lower: bytearray = field(default_factory=bytearray)
    residues: int = 0

    def add(self, stretch: Stretch) -> None:
        self.symbols += stretch.bases
        self.lower += stretch.lower or (self.lower[-1:] or b"\0") * len(stretch.bases)
        self.residues += len(stretch.bases) + stretch.hole_length
        if stretch.hole_length:
            hole = Hole(len(self.symbols), stretch.hole_length, stretch.letter)
            if self.holes and (self.holes[-1].at, self.holes[-1].letter) == (hole.at, hole.letter):
                hole = hole._replace(length=hole.length + self.holes.pop().length)
            self.holes.append(hole)

    def foreseen_toggles(self) -> list[int]:
        return [at for run in re.finditer(b"\1+", self.lower) for at in run.span() if at < len(self.lower)]


def changes_of(lane: Lane, share: Leg) -> Iterator[int]:
    """The words that apply to it."""
    if share.layer == BARE:
        return
    floor, end = share.at % POSITIONS, share.at % POSITIONS + share.span
    pane = lane.pane(Place(share.at - share.at % lane.family.window, share.layer))
    within = [words[bisect_left(words, floor << POSITION_SHIFT):bisect_left(words, end << POSITION_SHIFT)]
              for words in pane]
    for word in sorted(within[0] + within[1]):
        if floor <= position_of(word) <= end - takes(word):
            floor = position_of(word) + takes(word)
            yield word


def forward_stretches(lane: Lane, share: Leg) -> Iterator[Stretch]:
    owner, at = owner_of(share.at), offset_of(share.at)
    bases, lower = lane.family.bases_of(owner), b"" if owner else lane.family.source.lower
    shift, end = at - share.at % POSITIONS, at + share.span
    require(end <= len(bases), "a copy reaches past the bases")
    for word in changes_of(lane, share):
        start = shift + position_of(word)
        yield Stretch(bases[at:start], lower[at:start])
        at = start + takes(word)
        if is_edit(word):
            yield Stretch(inserted_by(word), lower[start:at] if is_substitution(word) else b"")
        else:
            yield Stretch(hole_length=length_of(word), letter=letter_of(word))
    yield Stretch(bases[at:end], lower[at:end])


def stretches_of(lane: Lane, share: Leg) -> list[Stretch]:
    if share.kind == COPY:
        stretches = list(forward_stretches(lane, share))
        return [stretch.turned() for stretch in reversed(stretches)] if share.reversed else stretches
    if share.kind == RUN:
        return [Stretch(bases_of(share.at))]
    return [Stretch(hole_length=share.span, letter=share.at)] if share.kind == FILL else []


def restore(lane: Lane, block: int) -> Restored:
    trail = lane.trail(block)
    restored = Restored(trail.cuts())
    for place, share in enumerate(trail.shares):
        require(trail.syncs.get(place, restored.residues) == restored.residues, "a sync is wrong")
        for stretch in stretches_of(lane, share):
            restored.add(stretch)
    return restored
