"""format-scripts.md, "The skeleton": the pieces of a script, without their edits."""
from .basics import FormatError, clamp, width
from .cohort import LONGEST_RUN, Junction, Panel, Piece, Source, bases_of, flip, is_reversed, position_of, step_of
from .mosaic import Mosaic
from .nodes import NodeDecoder

NOTHING, LITERAL, FROM_REFERENCE, FROM_POOL = range(4)
LONGEST_SPAN = 2**31


class Skeleton:
    """`before` is the kind of the last piece, and `promised` the known junction that ended the last copied one."""

    def __init__(self, coder: NodeDecoder, source: Source, panel: Panel) -> None:
        self.coder, self.source, self.panel = coder, source, panel
        self.mosaic = Mosaic("junctions", coder, panel.lanes)
        self.before, self.known, self.exits = NOTHING, 0, [0]
        self.promised: Junction | None = None

    def read(self) -> list[Piece]:
        pieces: list[Piece] = []
        while not pieces or self.promised or self.coder.flag("more", self.before):
            if self.literal_is_next():
                piece = self.literal_piece()
                context, self.before = int(bool(piece.run)), LITERAL
            else:
                piece = self.copied_piece()
                context = clamp(width(piece.end - piece.start), 5, 14) - 3
                self.before = FROM_REFERENCE if piece.start < self.source.pool_start else FROM_POOL
            piece.pooled = bool(self.coder.flag("pooled", bool(pieces) and pieces[-1].pooled, context))
            pieces.append(piece)
        return pieces

    def literal_is_next(self) -> bool:
        if self.before == LITERAL:
            return False
        return self.promised.between != 1 if self.promised else bool(self.coder.flag("literal", self.before))

    def literal_piece(self) -> Piece:
        if self.promised:
            run = bases_of(self.promised.between)
            return Piece(run=run, length=len(run))
        length = 1 + self.coder.number(("literal_length",), 2**26)
        if length > LONGEST_RUN:
            return Piece(length=length)
        return Piece(run=bases_of(1 << 2 * length | self.coder.plain(2 * length)), length=length)

    def copied_piece(self) -> Piece:
        entry = self.promised.to if self.promised else self.new_entry()
        last = entry + self.span_from(entry) - 1
        close = [step for step in self.exits if abs(step - entry) < 256]
        if close:
            self.exits.remove(close[0])
        self.exits = [last + (position_of(last) != 0)] + self.exits[:15]
        start, final = sorted([position_of(entry), position_of(last)])
        return Piece(copied=True, start=start, end=final + 1, reversed=is_reversed(entry))

    def span_from(self, entry: int) -> int:
        coder, at = self.coder, position_of(entry)
        part, in_pool = self.source.part_at(at), at >= self.source.pool_start
        room = at + 1 - part.start if is_reversed(entry) else part.stop - at
        self.known, self.promised = self.known << 1 & 15, None
        if self.panel.lanes and coder.flag("known", self.known >> 1):
            self.known |= 1
            self.promised = self.known_junction(entry, min(room, LONGEST_SPAN))
            return self.promised.last - entry + 1
        if room <= LONGEST_SPAN and coder.flag("to_the_end", in_pool):
            return room - coder.number(("short_of_end",), room - 1)
        return 1 + coder.number(("span", in_pool), min(room, LONGEST_SPAN) - 1)

    def known_junction(self, entry: int, room: int) -> Junction:
        self.mosaic.at = entry
        for junction, carriers in self.panel.junctions.items():
            if entry <= junction.last < entry + room and self.mosaic.site(junction.last, 0, carriers):
                return junction
        raise FormatError("a script takes none of the known junctions")

    def new_entry(self) -> int:
        coder, size, pool_start = self.coder, len(self.source.bases), self.source.pool_start
        if not coder.flag("near", self.before):
            in_pool = pool_start == 0 or size > pool_start and coder.flag("in_pool")
            at = pool_start + coder.any_of(size - pool_start) if in_pool else coder.any_of(pool_start)
            return step_of(at, coder.flag("reversed", 0))
        index = coder.tree(("exit", max(self.before - 1, 0)), 4, len(self.exits) - 1)
        near = self.exits[index]
        first = flip(size - 1) if is_reversed(near) else 0
        step = coder.offset(("jump", index > 0), near, first, first + size - 1)
        return flip(step) if coder.flag("reversed", 1 + (abs(step - near) < 256)) else step
