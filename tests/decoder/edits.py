"""format-scripts.md, "New edits", and format-1.md, "Known sites": the edits of each copied piece."""
from typing import Iterator

from .basics import clamp, width
from .cohort import Edit, Panel, Piece, Source
from .mosaic import Mosaic
from .nodes import NodeDecoder, order_of
from .ranges import log2


def guessed_bases(coder: NodeDecoder, count: int, guesses: bytes = b"") -> bytes:
    """Without guesses, each base is guessed to be the one before."""
    bases, hits, last = bytearray(), 0, 0
    for i in range(count):
        guess = guesses[i] if guesses else last
        last = guess ^ coder.tree(("base", hits, guess, last), 2, 3, ("any_base", hits))
        hits = min(hits + 1, 3) if last == guess else int(hits == 3)
        bases.append(last)
    return bytes(bases)


class EditReader:
    """What carries on from piece to piece of one script."""

    def __init__(self, coder: NodeDecoder, source: Source, panel: Panel, density: int = 1536) -> None:
        self.coder, self.source, self.panel = coder, source, panel
        self.mosaic = Mosaic("sites", coder, panel.lanes)
        self.density, self.last_gap, self.last_kind, self.heat = density, 0, 0, [0, 0, 0]
        self.piece = Piece()

    def read(self, piece: Piece) -> list[Edit]:
        self.piece = piece
        return sorted([*self.known_edits(), *self.new_edits()], key=lambda edit: edit.at)

    def known_edits(self) -> Iterator[Edit]:
        floor, end = self.piece.start, self.piece.end
        for site, carriers in self.panel.sites.items():
            if floor <= site.at and site.end() <= end:
                kind = 0 if site.is_substitution() else 1 if len(site.inserted) + site.deleted <= 2 else 2
                if self.mosaic.site(site.at, kind, carriers):
                    floor = site.end()
                    yield site

    def base(self, at: int) -> int:
        return self.source.bases[at] if self.piece.start <= at < min(self.piece.end, len(self.source.bases)) else 0

    def bases(self, at: int, count: int) -> bytes:
        return bytes(self.base(at + i) for i in range(count))

    def repeats(self, at: int, unit: int) -> int:
        return next((i for i in range(26) if self.base(at + i) != self.base(at + i + unit)), 26)

    def kind_of_repeat(self, at: int) -> int:
        ones, twos, threes, fours = (self.repeats(at, unit) for unit in (1, 2, 3, 4))
        if ones >= 3:
            return 3 if ones >= 8 else 2 if ones >= 5 else 1
        return 4 if twos >= 6 else 5 if max(threes, fours) >= 6 else 0

    def new_edits(self) -> Iterator[Edit]:
        floor, end, later = self.piece.start, self.piece.end, False
        while floor < end:
            if not self.coder.flag("more_edits", clamp(width(end - floor) - self.density // 256 + 6, 0, 15), later):
                break
            gap = self.next_gap(floor, end - floor - 1)
            edit, later = self.edit_at(floor + gap, gap), True
            floor = edit.end()
            yield edit

    def edit_at(self, at: int, gap: int) -> Edit:
        repeat = self.kind_of_repeat(at)
        self.last_kind = self.coder.child(("indel", repeat, (gap > 0) + (gap > 7) + (gap > 63), self.last_kind),
                                          ("any_indel",))
        return self.indel(at, repeat) if self.last_kind else self.substitution(at)

    def hottest(self) -> tuple[int, int]:
        """The place in the codon that has had most substitutions of late, and by how much."""
        heat = self.heat
        frame = heat.index(max(heat))
        margin = heat[frame] - max(heat[frame - 1], heat[frame - 2])
        return frame, (margin > 42) + (margin > 96) + (margin > 160)

    def next_gap(self, floor: int, limit: int) -> int:
        coder, density = self.coder, self.density
        level = min(density // 128 if density < 1536 else density // 256 + 6, 19)
        order = coder.tree(("order", level, self.last_gap), 5, order_of(limit // 3), ("any_order",))
        codons = coder.digits(("gap_digits",), 3, order, limit // 3)
        (frame, lead), most = self.hottest(), min(limit - 3 * codons, 2)
        nodes = "frame", (order > 0) + (order > 2) + (order > 5), lead, (frame - floor) % 3
        gap = 3 * codons + (coder.uniform(most + 1) if order > 7 else coder.tree(nodes, 2, most, ("any_frame",)))
        size = log2(gap + 1)
        self.last_gap = 0 if gap < 2 else 1 if size + 256 < density else 2 if size < density + 384 else 3
        self.density = (density * 7 + size) // 8
        return gap

    def substitution(self, at: int) -> Edit:
        child, old, (frame, lead) = self.coder.child, self.base(at), self.hottest()
        around, hot = self.base(at - 1) | old << 2 | self.base(at + 1) << 4, frame == at % 3 and lead > 0
        cpg = around & 15 == 9 or around >> 2 == 9
        ruled_out = {change for change in (1, 2, 3) if Edit(at, 1, bytes([old ^ change])) in self.panel.sites}
        if 2 not in ruled_out and ({1, 3} <= ruled_out
                                   or child(("transition", hot, around), ("any_transition", 2 * cpg + hot))):
            change = 2
        elif ruled_out & {1, 3}:
            change = 3 if 1 in ruled_out else 1
        else:
            change = 3 if child(("transversion", hot, around), ("any_transversion", old)) else 1
        self.heat = [h - h // 6 for h in self.heat]
        self.heat[at % 3] += 42
        return Edit(at, 1, bytes([old ^ change]))

    def indel(self, at: int, repeat: int) -> Edit:
        coder = self.coder
        deletes = coder.flag("deletes", repeat)
        inserts = not deletes or coder.flag("also_inserts", repeat)
        both = deletes and inserts
        unit = 1 if both else next((unit for unit in range(1, 7) if self.repeats(at, unit) >= 6), 1)

        def size(kind: int, limit: int) -> int:
            if unit == 1 or unit > limit or not coder.flag("whole_units", kind == 2):
                return 1 + coder.number(("size", kind), limit - 1)
            return unit * (1 + coder.number(("size", kind + 1), limit // unit - 1))

        deleted = size(4 if both else 0, min(self.piece.end - at, 65535)) if deletes else 0
        count = size(4 if both else 2, 255) if inserts else 0
        if not deletes and coder.flag("duplicates", repeat, (count > 1) + (count > 6)):
            return Edit(at, 0, self.bases(at, count))
        return Edit(at, deleted, guessed_bases(coder, count, self.bases(at, count)))
