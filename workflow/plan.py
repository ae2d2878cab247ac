"""Which samples go into which shard.

Every shard starts from one base, so that the founders and what many samples share are stored once. The base starts
from the seed, which is the reference and the first samples that the store has of it, and is filled up with diverse new
ones. Each is a list and a .hec file in a folder that is named after the base.
"""
import shutil
from collections.abc import Iterable, Sequence
from pathlib import Path

from hecate import Content, Hecate
from lists import MOST_BYTES, Member, even_parts, key_of, read_members, write_lines
from relatives import in_order, most_diverse_first, spaced
from survey import Survey

# A larger base spares each shard more, but is built before any of them, and is read again by each.
MOST_IN_BASE = 64
SHARD_OVER_BASE = 4
# The base is the most diverse of so many times as many, taken evenly, so it leans to what is common.
CANDIDATES = 4


class Planner:
    def __init__(self, survey: Survey, hecate: Hecate) -> None:
        self.settings, self.stored, self.hecate = survey.settings, survey.stored, hecate
        self.members, self.signatures = survey.missing()
        self.places = {member.name: place for place, member in enumerate(self.members)}
        self.left = set(self.places.values())

    def _store_reference(self) -> tuple[bytes, Content]:
        """The store may have it under any name."""
        content = self.hecate.sketch("--", self.settings.reference)[0][0]
        if not any(item.is_reference and item.content == content for item in self.stored.values()):
            Path(self.settings.store).parent.mkdir(parents=True, exist_ok=True)
            self.hecate.run("add-ref", "--store", self.settings.store, "--", self.settings.reference)
            self.stored = self.hecate.items(self.settings.store)
        for name, item in self.stored.items():
            if item.is_reference and item.content == content:
                return name, content
        raise ValueError(f"{self.settings.reference}: it changed while it was read; run this again")

    def _content(self, name: bytes) -> Content | None:
        if name in self.places:
            return self.members[self.places[name]].content
        return self.stored[name].content if name in self.stored else None

    def _is_wanted(self, members: Iterable[Member]) -> bool:
        """A file with a sample that has since been changed or withdrawn must not reach the store."""
        return all(self._content(member.name) == member.content for member in members)

    def _take(self, members: Iterable[Member]) -> int | None:
        """Returns the first place in the sheet among those of them that nothing else has."""
        places = self.left & {self.places.get(member.name, -1) for member in members}
        self.left -= places
        return min(places, default=None)

    def _built_base(self, kind: str) -> Path | None:
        """Of an earlier run that did not reach its end."""
        for built in sorted(self.settings.shards.glob(f"{kind}*/base.hec")):
            seed, members = read_members(built.with_name("seed.list")), read_members(built.with_suffix(".list"))
            if all(member.name in self.stored for member in seed) and self._is_wanted(seed + members):
                self._take(members)
                return built.parent
        return None

    def _sizes(self, places: Iterable[int]) -> list[int]:
        return [self.members[place].content.size for place in places]

    def _new_base(self, kind: str, reference: bytes, order: Sequence[int]) -> Path:
        sizes = self._sizes(order)
        in_a_shard = min(self.settings.shard, MOST_BYTES * len(sizes) // (sum(sizes) + 1))
        most = max(1, min(MOST_IN_BASE, in_a_shard // SHARD_OVER_BASE))
        names = [name for name, item in self.stored.items() if item.reference == reference][:most]
        seed = [Member(b"-", name, self.stored[name].content) for name in (reference, *names)]
        if len(list(even_parts(sizes, self.settings.shard))) == 1:
            chosen = sorted(order)
        else:
            candidates = spaced(order, min(CANDIDATES * most, len(order)))
            chosen = most_diverse_first(candidates, self.signatures)[:most - len(names)]
        members = [self.members[place] for place in chosen]
        self._take(members)

        folder = self.settings.shards / (kind + key_of(member.line() for member in seed + members))
        write_lines(folder / "seed.list", (member.line() for member in seed))
        write_lines(folder / "base.list", (member.line() for member in members))
        self.hecate.run("export", "--store", self.settings.store, "-f", "-o", folder / "seed.hec", "--",
                        *(member.name for member in seed))
        return folder

    def _built_shards(self, folder: Path) -> dict[int, Path]:
        shards = {}
        for listed in sorted(folder.glob("shard-*.list")):
            if listed.with_suffix(".hec").exists() and self._is_wanted(members := read_members(listed)):
                if (first := self._take(members)) is not None:
                    shards[first] = listed.with_suffix(".hec")
        return shards

    def _new_shards(self, folder: Path, order: Sequence[int]) -> dict[int, Path]:
        shards = {}
        for part in even_parts(self._sizes(order), self.settings.shard):
            lines = [self.members[place].line() for place in sorted(order[part])]
            shards[min(order[part])] = shard = folder / f"shard-{key_of(lines)}.hec"
            write_lines(shard.with_suffix(".list"), lines)
        return shards

    def _forget_all_but(self, folder: Path) -> None:
        for other in self.settings.shards.iterdir():
            if not other.is_dir():
                other.unlink()
            elif other != folder:
                shutil.rmtree(other)

    def plan(self) -> list[Path]:
        """The files to import, in an order that does not depend on which job ends first."""
        if not self.members:
            return []
        reference, content = self._store_reference()
        kind = f"{self.settings.level}-{content.checksum:016x}-"
        folder = self._built_base(kind)
        shards = self._built_shards(folder) if folder else {}
        order = in_order(sorted(self.left), self.signatures)
        folder = folder or self._new_base(kind, reference, order)
        shards |= self._new_shards(folder, [place for place in order if place in self.left])
        self._forget_all_but(folder)
        return [folder / "base.hec", *(shards[first] for first in sorted(shards))]
