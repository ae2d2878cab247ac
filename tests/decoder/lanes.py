"""format-lanes.md, "A lane": its head, and its trails and panes, each decoded when it is first asked for."""
from .basics import Cursor, require
from .directory import Place, pane_sizes, trail_sizes
from .family import Family
from .guides import Guide
from .items import JOINED
from .legs import LegReader
from .lessons import after_lesson, built_in_lane_model
from .nodes import Group, Model, NodeDecoder
from .steps import HOME, NOTHING, Lead, ListReader
from .trails import Trail, read_guides, read_syncs, shares_of, trail_check
from .words import EDITS, EMPTY, MASKS, Pane, pane_check

LIKELY = 65024


class Lanes(dict[int, "Lane"]):
    """Those of a family, by the numbers of their samples."""

    def __init__(self, family: Family) -> None:
        super().__init__()
        self.family, self.built_in = family, built_in_lane_model()

    def __missing__(self, number: int) -> "Lane":
        return self.setdefault(number, Lane(self, number))


class Lane:
    def __init__(self, lanes: Lanes, number: int) -> None:
        self.lanes, self.family, self.number, self.item = lanes, lanes.family, number, lanes.family.member(number)
        self.joined = bool(self.item.flags & JOINED)
        self.teacher, self.has_lesson, self.model = 0, False, lanes.built_in
        self.trail_streams: dict[int, bytes] = {}
        self.pane_streams: dict[Place, bytes] = {}
        self.trails: dict[int, Trail] = {}
        self.panes: dict[Place, Pane] = {}
        require(self.item.donors <= len(self.item.leans), "a sample has more donors than leans")
        if self.joined or self.item.lane_size:
            self.open(Cursor(self.item.lane()))

    def open(self, stored: Cursor) -> None:
        require(not (self.joined and self.item.manifest_size), "a joined lane has several blocks")
        coder = NodeDecoder(stored.rest() if self.joined else stored.sized(), Model())
        self.read_schooling(coder)
        coder.model, head = self.model.clone(), Group(coder, "head")
        self.trail_streams = {block: stored.take(size) for block, size in trail_sizes(head, self.item)}
        self.pane_streams = {place: stored.take(size) for place, size in pane_sizes(head, self.family, self.number)}
        require(not stored.more(), "the directory does not cover the lane")
        if self.joined:
            self.trails[0] = self.read_trail(coder, 0)
            for place in sorted(self.pane_streams):
                self.panes[place] = self.read_pane(coder, place)

    def read_schooling(self, coder: NodeDecoder) -> None:
        taught, self.has_lesson = coder.bit(LIKELY), not coder.bit(LIKELY)
        if taught:
            require(len(self.item.leans) > self.item.donors, "a lane has no teacher")
            self.teacher = self.item.leans[self.item.donors]
            self.model = self.lanes[self.teacher].model
        if self.has_lesson:
            coder.plain(1)
            self.model = after_lesson(coder, self.model)

    def donor(self, index: int) -> "Lane":
        return self.lanes[self.item.leans[index]]

    def trail(self, block: int) -> Trail:
        require(block in self.trail_streams, f"block {block} of '{self.item.name}' has no trail")
        if block not in self.trails:
            self.trails[block] = self.read_trail(NodeDecoder(self.trail_streams[block], self.model.clone()), block)
        return self.trails[block]

    def read_trail(self, coder: NodeDecoder, block: int) -> Trail:
        nodes, window = Group(coder, "trail"), self.family.window
        named, same = read_guides(nodes, self.item.donors, block)
        guides = [Guide(self.donor(donor).trail(theirs).legs) for donor, theirs in named]
        legs = guides[0].legs if same else LegReader(nodes, self.family, self.number, guides).read()
        shares = list(shares_of(legs, window))
        syncs = read_syncs(nodes, shares, window, not self.item.manifest_size)
        require(self.joined or coder.plain(16) == trail_check(legs), "a trail fails its check")
        return Trail(legs, shares, syncs)

    def home(self, place: Place) -> Pane:
        return self.donor(0).pane(place) if self.item.donors else EMPTY

    def pane(self, place: Place) -> Pane:
        if place not in self.pane_streams:
            return self.home(place)
        if place not in self.panes:
            self.panes[place] = self.read_pane(NodeDecoder(self.pane_streams[place], self.model.clone()), place)
        return self.panes[place]

    def read_pane(self, coder: NodeDecoder, place: Place) -> Pane:
        def pane_of(lead: Lead) -> Pane:
            if lead in (HOME, NOTHING):
                return self.home(place) if lead == HOME else EMPTY
            return (self if lead.kind == "own" else self.donor(lead.donor)).pane(place._replace(layer=lead.layer))

        edits, masks = (ListReader(coder, self.family, place, which, self.item.donors, pane_of).read()
                        for which in (EDITS, MASKS))
        require(self.joined or coder.plain(8) == pane_check((edits, masks)), "a pane fails its check")
        return edits, masks
