"""format-lanes.md, "Legs", "Entries" and "Exits"."""
from bisect import bisect_left

from .basics import require
from .cohort import LONGEST_RUN
from .family import PART_BITS, WAYS, Family, address_of, is_reversed, offset_of, origin_of, owner_of, turn
from .guides import Guide, Spot
from .nodes import Group
from .trails import BARE, COPY, CUT, FILL, MOST_LEGS, RUN, Leg

AT_START, AFTER_CUT, AFTER_RUN, AFTER_FILL, AFTER_REFERENCE, AFTER_POOL, AFTER_OWN, AT_GUIDES_END = range(8)
STATE_AFTER = {CUT: AFTER_CUT, RUN: AFTER_RUN, FILL: AFTER_FILL}
NEXT, OWN, RECENT, GUIDED = range(4)
LONGEST_COPY, LONGEST_FILL = 2**31, 2**26
CLOSE_BY = 256


class LegReader:
    """`spot` is the guide's copy that the one in hand is expected to end with, and `record` the first of its next
    record."""

    def __init__(self, trail: Group, family: Family, own: int, guides: list[Guide]) -> None:
        self.trail, self.family, self.own, self.guides = trail, family, own, guides
        self.item = family.member(own)
        self.legs: list[Leg] = []
        self.state, self.chosen, self.history, self.piled = AT_START, 0, 0, 0
        self.recent, self.own_next = [0], origin_of(own)
        self.spot: Spot | None = None
        self.record = guides[0].next_copy(Spot(-1, False)) if guides else None

    @property
    def guide(self) -> Guide:
        return self.guides[self.chosen]

    def read(self) -> list[Leg]:
        trail = self.trail
        while (kind := self.next_kind()) is not None:
            if kind == COPY:
                self.copies()
            elif kind == RUN:
                span = 1 + trail.number("run_length", limit=LONGEST_RUN - 1)
                self.add(Leg(RUN, 1 << 2 * span | trail.coder.plain(2 * span), span))
            elif kind == FILL:
                letter = ord("N") if trail.flag("fill_is_n") else trail.tree("letter", depth=7, limit=127)
                self.add(Leg(FILL, letter, 1 + trail.number("fill_length", limit=LONGEST_FILL - 1)))
            else:
                self.add(Leg(CUT))
        return self.legs

    def next_kind(self) -> int | None:
        for i, kind in enumerate([COPY, CUT, RUN, FILL]):
            if (self.state != AT_GUIDES_END or kind == CUT) and self.trail.flag("kind", self.state, i):
                return kind
        return None

    def add(self, leg: Leg) -> None:
        require(len(self.legs) < min(self.item.size, MOST_LEGS), "a trail has too many legs")
        owner = owner_of(leg.at)
        after_copy = AFTER_REFERENCE if not owner else AFTER_OWN if owner == self.own else AFTER_POOL
        self.state = STATE_AFTER.get(leg.kind, after_copy)
        self.legs.append(leg)

    def copies(self) -> None:
        entry: int | None = self.entry() % WAYS
        while entry is not None:
            exit, goes_on = self.exit(entry)
            self.add_copy(entry, exit % WAYS)
            if self.spot and self.guide.ends_record(self.spot):
                self.record = self.guide.next_copy(self.spot)
            entry = self.go_on(self.spot) if self.spot and goes_on else None

    def go_on(self, spot: Spot) -> int | None:
        """Takes the guide's legs up to its next copy, and gives the entry of that."""
        for self.spot, leg in self.guide.after(spot):
            if leg.kind == COPY:
                return self.guide.entry(self.spot)
            if leg.kind == CUT:
                break
            self.add(leg)
        self.state = AT_GUIDES_END
        return None

    def other_layer(self) -> int:
        for step in 0, 1:
            if self.piled and self.trail.flag("next_layer", self.state < 2, step):
                return self.piled + step
        return (self.trail.number("layer", limit=BARE) - 1) % (BARE + 1)

    def add_copy(self, entry: int, exit: int) -> None:
        at, last = sorted([address_of(entry), address_of(exit)])
        span, owner = exit - entry + 1, owner_of(at)
        require(0 < span <= LONGEST_COPY and is_reversed(entry) == is_reversed(exit) and owner_of(last) == owner
                and (self.family.reference < owner <= self.own if owner else last < self.family.size),
                "a copy lies outside the bases")
        layer = self.guide.legs[self.spot.place].layer if self.spot else 0
        if not self.trail.flag("same_layer", bool(self.spot) + (layer > 0), (span < 2000) + (span < 200)):
            layer = self.other_layer()
        if 8 <= layer < BARE:
            self.piled = layer
        if owner == self.own:
            self.own_next = max(self.own_next, last + 1)
        else:
            close = [way for way in self.recent if abs(way - entry) < CLOSE_BY]
            if close:
                self.recent.remove(close[0])
            self.recent = [exit + (exit != turn(origin_of(owner))), *self.recent[:15]]
        self.add(Leg(COPY, at, span, layer, is_reversed(entry)))

    def choose_guide(self, use: int) -> bool:
        """Whether it is the same as before."""
        if len(self.guides) == 1 or self.trail.flag("same_guide", use):
            return True
        other = self.trail.tree("guide", depth=4, limit=len(self.guides) - 2)
        self.chosen, self.record = other + (other >= self.chosen), None
        return False

    def entry(self) -> int:
        trail, record, begins = self.trail, self.record, self.state <= AFTER_CUT
        self.spot = self.record = None
        if record and trail.flag("entry", self.state, NEXT):
            self.spot = record
            return self.guide.entry(record)
        if trail.flag("entry", self.state, OWN):
            return self.own_next
        if trail.flag("entry", self.state, RECENT):
            return self.recent_entry(begins)
        if self.guides and trail.flag("entry", self.state, GUIDED):
            return self.guided_entry(begins)
        return self.far_entry(begins)

    def recent_entry(self, begins: bool) -> int:
        index = self.trail.tree("recent", self.state != AFTER_REFERENCE, depth=4, limit=len(self.recent) - 1)
        jump = self.trail.signed("jump", 2 if begins else index > 0)
        way = self.recent[index] + jump
        return turn(way) if self.trail.flag("turns", abs(jump) < CLOSE_BY) else way

    def guided_entry(self, begins: bool) -> int:
        self.choose_guide(2)
        spots = self.guide.ends if begins else self.guide.spots
        require(spots, "a guide has no copy")
        place, backward = spots[self.trail.coder.any_of(len(spots))]
        self.spot = Spot(place, not backward)
        return self.guide.entry(self.spot) + self.trail.signed("entry_shift", begins)

    def far_entry(self, begins: bool) -> int:
        coder, owners = self.trail.coder, [*self.item.leans, self.own]
        if self.trail.flag("in_reference", begins):
            require(self.family.size, "the reference has no bases")
            at = coder.any_of(self.family.size)
        else:
            at = origin_of(owners[coder.any_of(len(owners))]) + self.trail.number("part_offset", limit=2**PART_BITS - 1)
        return turn(at) if coder.plain(1) else at

    def exit(self, entry: int) -> tuple[int, bool]:
        """The exit, and whether the trail goes on as the guide does."""
        trail, owner, expected = self.trail, owner_of(address_of(entry)), 0
        if self.spot:
            expected = 1 + self.guide.ends_record(self.spot)
            follows = trail.flag("follows", expected - 1, self.history)
            self.history = (self.history << 1 | (not follows)) & 15
            if follows:
                return self.guide.exit(self.spot), True
        self.spot = None
        if self.guides and owner != self.own and trail.flag("known", expected, owner > 0):
            return self.known_exit(entry, expected)
        return entry + self.span(entry, owner) - 1, False

    def known_exit(self, entry: int, expected: int) -> tuple[int, bool]:
        trail, same = self.trail, self.choose_guide(expected == 2)
        index = bisect_left(self.guide.spots, entry, key=self.guide.exit)
        index += trail.number("rank", expected if same else 0, limit=2 * MOST_LEGS)
        require(index < len(self.guide.spots), "a guide has no such exit")
        self.spot = self.guide.spots[index]
        exit, ends = self.guide.exit(self.spot), self.guide.ends_record(self.spot)
        if trail.flag("exact", same, ends):
            return exit, bool(trail.flag("goes_on", same, ends))
        return exit + trail.signed("exit_shift", ends), False

    def span(self, entry: int, owner: int) -> int:
        at, size = address_of(entry), self.family.size
        room = offset_of(at) + 1 if is_reversed(entry) else size - at if at < size else LONGEST_COPY + 1
        if room <= LONGEST_COPY and self.trail.flag("to_the_end", owner > 0):
            return room - self.trail.number("short_of_end", limit=room - 1)
        return 1 + self.trail.number("span", 2 if owner == self.own else owner > 0, limit=min(room, LONGEST_COPY) - 1)
