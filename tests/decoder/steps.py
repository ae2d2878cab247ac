"""format-lanes.md, "Reading a list" and "Fresh words"."""
from collections.abc import Callable
from typing import NamedTuple

from .basics import FormatError, clamp, require, width
from .cohort import Panel, Piece, Source
from .directory import Place
from .edits import EditReader
from .family import Family, offset_of, owner_of
from .follower import Follower
from .nodes import Group, NodeDecoder, order_of
from .ranges import log2
from .words import EDITS, MASKS, POSITIONS, Pane, edit_word, length_of, letter_of, mask_word, position_of

END, FRESH, DROP, SWITCH, TAKE, ALTER = range(6)
FIRST_DENSITY = 2048
FARTHEST_BELOW, LENT_LAYERS = 2**30, 4
MOST_COUNT, MOST_PER_POSITION = 2**30 - 1, 8


class Lead(NamedTuple):
    """Another pane of the same window."""
    kind: str
    layer: int = 0
    donor: int = 0


HOME, NOTHING = Lead("home"), Lead("nothing")


class ListReader:
    """`low` and `high` are the positions of the window's ends, and `last` and `second_last` kinds of step."""

    def __init__(self, coder: NodeDecoder, family: Family, place: Place, which: int, donors: int,
                 pane_of: Callable[[Lead], Pane]) -> None:
        self.coder, self.family, self.place, self.which = coder, family, place, which
        self.donors, self.pane_of = donors, pane_of
        self.steps, self.masks = Group(coder, ["edit_steps", "mask_steps"][which]), Group(coder, "masks")
        self.owner, self.low = owner_of(place.window), place.window % POSITIONS
        self.high = self.low + (family.window if self.owner else min(family.window, family.size - place.window))
        self.follower = Follower(pane_of(HOME)[which], self.low)
        self.editor = EditReader(coder, Source(), Panel(), FIRST_DENSITY)
        self.current = self.previous = HOME
        self.last = self.second_last = END
        self.density, self.last_floor, self.last_order, self.was_other = FIRST_DENSITY, self.low, 0, False

    def read(self) -> list[int]:
        follower, most = self.follower, MOST_PER_POSITION * self.family.window
        for _ in range(most):
            require(len(follower.words) < most, "a list has too many words")
            if self.ends():
                return follower.words + follower.ahead
            kind = self.next_kind()
            self.step(kind)
            self.last, self.second_last = kind, self.last
        raise FormatError("a list has too many steps")

    def ends(self) -> int:
        aside, floor = bool(self.owner or self.place.layer), self.follower.floor
        if self.last == END:
            return self.coder.flag("pane", "as_home", self.which, aside)
        self.density = (5 * self.density + 3 * log2(abs(floor - self.last_floor) + 1)) // 8
        self.last_floor = floor
        room = clamp(width(max(self.high - floor, 0)) - self.density // 256 + 6, 0, 15)
        return self.steps.flag("ends", aside, bool(self.follower.ahead) and self.current != HOME, room)

    def next_kind(self) -> int:
        ahead, name, final = self.follower.ahead, self.steps.name, ALTER if self.which == MASKS else TAKE
        nodes = name, "kind", self.last, self.second_last, 1 if not ahead else 0 if self.current == HOME else 2
        for i, kind in enumerate(range(FRESH, final)):
            if (ahead or kind != DROP) and self.coder.child((*nodes, i), (name, "any_kind", i)):
                return kind
        return final

    def step(self, kind: int) -> None:
        follower = self.follower
        if kind == FRESH:
            require(follower.floor < self.high, "a fresh word lies past its window")
            follower.fresh(self.fresh_edit() if self.which == EDITS else self.fresh_mask())
        elif kind == DROP:
            substitution = self.which == EDITS and self.steps.flag("drops_substitution", self.pace(), self.last == DROP)
            follower.drop(substitution, self.count(3 * substitution, len(follower.ahead) - 1))
        elif kind == SWITCH:
            lead = self.lead(False)
            follower.switch(self.pane_of(lead)[self.which], self.count(1, MOST_COUNT))
            self.current, self.previous = lead, self.previous if self.current == HOME else self.current
        elif kind == TAKE:
            self.previous = self.lead(True)
            follower.take(self.pane_of(self.previous)[self.which], self.count(2, MOST_COUNT))
        else:
            require(follower.ahead, "there is no mask to alter")
            count = self.count(0, len(follower.ahead) - 1)
            follower.alter(count, self.altered(follower.ahead[count]))

    def pace(self) -> int:
        return min(self.density // 448, 7)

    def count(self, use: int, limit: int) -> int:
        coder, name = self.coder, self.steps.name
        order = coder.tree((name, "order", use, self.pace(), self.last_order), 4, order_of(limit),
                           (name, "any_order", use))
        if order == 15:
            order = min(order + coder.plain(4), order_of(limit))
        self.last_order = (order > 0) + (order > 2)
        return coder.digits((name, "digits", use), 4, order, limit)

    def lead(self, taking: bool) -> Lead:
        steps, layer = self.steps, self.place.layer
        if self.current != HOME and steps.flag("home", taking):
            return HOME
        if self.previous not in (HOME, self.current) and steps.flag("previous", taking, self.last == TAKE):
            return self.previous
        if not taking and steps.flag("nothing", self.current == HOME):
            return NOTHING
        if layer and (not self.donors or steps.flag("own", taking)):
            return Lead("own", layer - 1 - steps.number("below", limit=min(layer, FARTHEST_BELOW) - 1))
        if not self.donors:
            return NOTHING
        donor = steps.number("donor", limit=self.donors - 1)
        return Lead("donor", steps.number("layer", layer > 0, limit=LENT_LAYERS - 1), donor)

    def fresh_edit(self) -> int:
        editor, floor, shift = self.editor, self.follower.floor, offset_of(self.place.window) - self.low
        editor.source.bases, editor.piece = self.family.bases_of(self.owner), Piece(end=shift + self.high)
        gap = editor.next_gap(shift + floor, self.high - 1 - floor)
        require(shift + floor + gap < len(editor.source.bases), "an edit lies past the bases")
        edit = editor.edit_at(shift + floor + gap, gap)
        return edit_word(floor + gap, edit.deleted, edit.inserted)

    def fresh_mask(self) -> int:
        masks, floor = self.masks, self.follower.floor
        after = 0 if self.last == END else 1 + (self.density < FIRST_DENSITY)
        at = floor + masks.number("gap", after, limit=self.high - 1 - floor)
        is_n = masks.flag("is_n", self.was_other)
        letter, self.was_other = ord("N") if is_n else masks.tree("letter", depth=7, limit=127), not is_n
        covers = masks.flag("covers", is_n)
        room = self.high - at if covers else POSITIONS - 1
        if is_n and covers and room < 1024 and masks.flag("to_the_end"):
            return mask_word(at, covers, room, letter)
        return mask_word(at, covers, 1 + masks.number("length", is_n + (is_n and not at), limit=room - 1), letter)

    def altered(self, like: int) -> int:
        old = position_of(like)
        at = self.masks.offset("start", old == self.low, near=old, low=self.low, high=self.high - 1)
        end = self.masks.offset("end", 2 if at != old else old == self.low, near=old + length_of(like), low=at + 1,
                                high=self.high)
        return mask_word(at, 1, end - at, letter_of(like))
