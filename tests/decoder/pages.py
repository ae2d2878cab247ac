"""format-archive.md, "Pages": the sections of one page of a .hec file of format 2."""
from dataclasses import dataclass

from .basics import Cursor, ceil_div, require
from .items import Item
from .lines import LineModel
from .magnitudes import WORD, MagnitudeDecoder

STEADY = "flags", "reference", "donors", "records", "manifest_size", "pooled"


class Tally:
    def __init__(self, coder: MagnitudeDecoder, name: str) -> None:
        self.coder, self.name, self.outcome = coder, name, 0
        self.last: int | None = None
        self.values: list[int] = []
        self.weights: list[int] = []

    def known(self) -> int | None:
        coder = self.coder
        others = [0 if place == self.last else weight for place, weight in enumerate(self.weights)]
        if self.last is not None and coder.flag(self.name, "repeats", self.outcome):
            place, self.outcome = self.last, 0
        elif any(others) and coder.flag(self.name, "known"):
            step, place, below, self.outcome = coder.span // sum(others), 0, 0, 1
            while below + others[place] <= min(coder.low // step, sum(others) - 1):
                place, below = place + 1, below + others[place]
            coder.narrow(step * below, step * others[place])
        else:
            self.outcome = 2
            return None
        self.weights[place] += 2
        self.last = place
        return self.values[place]

    def add(self, value: int) -> int:
        self.last = len(self.values) if len(self.values) < 256 else None
        if self.last is not None:
            self.values.append(value)
            self.weights.append(1)
        return value


def read_numbers(coded: bytes, count: int) -> list[Item]:
    coder, items = MagnitudeDecoder(coded), [Item()]
    tallies = {name: Tally(coder, name) for name in ("residues", "rest", "body_size")}
    last, changed, line_width = dict.fromkeys(tallies, 0), 0, 0

    def near(name: str) -> int:
        value = tallies[name].known()
        last[name] = tallies[name].add((last[name] + coder.difference(name)) % WORD) if value is None else value
        return last[name]

    for _ in range(count):
        item, changed = Item(), coder.flag("changes", changed)
        for name in STEADY:
            differs = changed and coder.flag(name, "changes")
            setattr(item, name, coder.magnitude(name) if differs else getattr(items[-1], name))
        item.residues = near("residues")
        line_width = coder.uniform(256) if coder.flag("new_width") else line_width
        item.size = (item.residues + (line_width and ceil_div(item.residues, line_width)) + near("rest")) % WORD
        item.body_size = near("body_size")
        if item.reference:
            item.part_size = (item.pooled // 4 + coder.difference("part_size")) % WORD
            item.lane_size = coder.magnitude("lane_size")
        items.append(item)
    return items[1:]


@dataclass
class Member:
    uses: int = 1
    chances: int = 1
    history: int = 1


class LeanGroup:
    def __init__(self, coded: bytes) -> None:
        self.coder = MagnitudeDecoder(coded)
        self.tally, self.last_donor, self.had_more = Tally(self.coder, "donors"), 0, 0
        self.members: dict[int, Member] = {}

    def donor(self, number: int) -> int:
        coder, donor = self.coder, self.tally.known()
        if donor is None:
            near = coder.flag("is_near")
            donor = self.last_donor + coder.difference("near") if near else number - 1 - coder.magnitude("back")
            self.last_donor = self.tally.add(donor)
        return donor

    def count(self, number: int) -> int:
        count = self.coder.magnitude("count")
        require(count <= number, "an item has too many leans")
        return count

    def ascending(self, number: int, reference: int) -> list[int]:
        coder, changed = self.coder, False
        for _, member in sorted(self.members.items()):
            share = 8 * member.uses // (member.chances + 1)
            used = coder.child(("used", share, member.history, changed), ("any_used", share))
            changed, member.history = used != member.history & 1, (2 * member.history + used) & 3
            member.uses, member.chances = member.uses + used, member.chances + 1
        last, gap = reference, 0
        for _ in range(self.count(number)):
            gap = coder.magnitude("gaps", gap > 15)
            last += gap + 1
            self.members[last] = Member()
        return sorted(lean for lean, member in self.members.items() if member.history & 1)

    def leans(self, number: int, item: Item) -> list[int]:
        leans = [self.donor(number) for _ in range(item.donors)]
        self.had_more = self.coder.flag("has_more", self.had_more)
        if self.had_more and self.coder.flag("ascending"):
            leans += self.ascending(number, item.reference)
        elif self.had_more:
            leans += [self.donor(number) for _ in range(self.count(number))]
        require(all(item.reference < lean < number for lean in leans), "a lean is out of range")
        return leans


def read_leans(coded: bytes, items: list[Item], first_number: int) -> None:
    section, left = Cursor(coded), list(enumerate(items, first_number))
    while left:
        count = section.varint() if section.more() else 0
        group, count = LeanGroup(section.sized() if count else section.rest()), count or len(left)
        for number, item in left[:count]:
            item.leans = group.leans(number, item) if item.reference else []
        left = left[count:]


def read_bodies(coded: bytes, items: list[Item]) -> None:
    coder = MagnitudeDecoder(coded)
    recent: list[bytes] = []
    for item in items:
        if not 0 < item.body_size <= 64 or item.stored_size() > 65536:
            continue
        same = [body for body in recent if len(body) == item.body_size]
        if same and not coder.flag("is_new", len(same) > 1):
            item.object = same[min(coder.magnitude("rank"), len(same) - 1) if len(same) > 1 else 0]
            recent.remove(item.object)
        else:
            like, differed = (same + recent + [b""])[0], 0
            for i in range(item.body_size):
                differed = i >= len(like) or coder.child(("differs", i, differed), ("any_differs", differed))
                item.object += bytes([coder.tree(("bytes",), 8, 255) if differed else like[i]])
        recent.insert(0, item.object)


def read_names(coded: bytes, count: int) -> list[bytes]:
    model = LineModel(MagnitudeDecoder(coded))
    return [model.line(500) for _ in range(count)]


def read_titles(coded: bytes, names: list[bytes]) -> list[bytes]:
    coder = MagnitudeDecoder(coded)
    model = LineModel(coder)

    def title(name: bytes) -> bytes:
        ended, marked, line = coder.flag("ended"), coder.flag("marked"), model.line(255)
        return (line.replace(b"\1", name, 1) if marked else line) + b"\n" * ended

    return [title(name) if coder.flag("present") else b"" for name in names]


def read_patterns(coded: bytes, count: int) -> list[bytes]:
    coder, patterns = MagnitudeDecoder(coded), [b""]
    model = LineModel(coder)
    for _ in range(count):
        patterns.append(model.line(1001) if coder.flag("changes") else patterns[-1])
    return patterns[1:]
