"""How the sheet, its files and the store stand. The store, and no marker file, says what is done."""
import os
import stat
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from hecate import Content, Hecate
from lists import MOST_BYTES, Member, even_parts, key_of, line_of, write_lines
from settings import Settings
from sheet import Sample, read_sheet, shown

# A file on disk is mostly compressed, to about this part.
ZIPPED = 4


class Source(NamedTuple):
    path: bytes
    name: bytes
    size: int  # on disk
    stamp: bytes  # changes when the file does

    def line(self) -> bytes:
        return line_of(self.path, self.name, self.stamp)


def source_of(sample: Sample, status: os.stat_result) -> Source:
    path = os.path.join(b".", sample.path)  # so that no line of a list starts as FASTA does
    facts = b"\t%d\t%d\t%d\t" % (status.st_size, status.st_mtime_ns, status.st_ctime_ns)
    return Source(path, sample.name, status.st_size, key_of([os.path.abspath(path), facts, sample.name]).encode())


def sketch_line(stamp: bytes, content: Content, signature: int) -> bytes:
    return b"%s\t%d\t%016x\t%x\n" % (stamp, *content, signature)


class Survey:
    """Raises ValueError for what is amiss with the sheet."""

    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self.stored = Hecate(settings.program, 1).items(settings.store)
        try:
            samples = read_sheet(settings.program, Path(settings.samples))
            self.sources = [source for sample in samples if (source := self._find(sample))]
        except ValueError as error:
            raise ValueError(f"{settings.samples}: {error}") from None

    def _find(self, sample: Sample) -> Source | None:
        """The original of a stored sample may be gone."""
        try:
            status = os.stat(sample.path)
        except (FileNotFoundError, NotADirectoryError):
            if sample.name in self.stored:
                return None
            raise ValueError(f"there is no file '{shown(sample.path)}'; correct its line") from None
        if not stat.S_ISREG(status.st_mode):
            raise ValueError(f"'{shown(sample.path)}' is not a plain file, which jobs can read twice; list one that is")
        return source_of(sample, status)

    def _sketches(self) -> Iterator[list[bytes]]:
        for path in self.settings.sketches.glob("*.tsv"):
            with open(path, "rb") as file:
                yield from (line.split(b"\t") for line in file)

    def key(self) -> str:
        """Of all that a plan follows from."""
        settings, reference = self.settings, Path(self.settings.reference)
        changed = reference.stat().st_ctime_ns if reference.exists() else 0
        return key_of([repr((settings.reference, changed, settings.level, settings.shard)).encode(),
                       *(source.stamp for source in self.sources),
                       *(b"%s\t%x\n" % (name, item.content.checksum) for name, item in self.stored.items())])

    def order_sketches(self) -> list[Path]:
        """Lists the files that are new or have changed, for as many jobs as it takes. Returns what those will write."""
        known = {row[0] for row in self._sketches()}
        unknown, outputs = [source for source in self.sources if source.stamp not in known], []
        for part in even_parts([source.size for source in unknown], self.settings.shard, MOST_BYTES // ZIPPED):
            lines = [source.line() for source in unknown[part]]
            outputs.append(self.settings.sketches / f"{key_of(lines)}.tsv")
            write_lines(outputs[-1].with_suffix(".list"), lines)
        return outputs

    def missing(self) -> tuple[list[Member], list[int]]:
        """What the store lacks, in the order of the sheet, and the signature of each. All must have been sketched."""
        names = {source.stamp: source.name for source in self.sources}
        known = {stamp: (Content(int(size), int(checksum, 16)), 0 if names[stamp] in self.stored else int(bits, 16))
                 for stamp, size, checksum, bits in self._sketches() if stamp in names}
        members, signatures, changed = [], [], []
        for source in self.sources:
            if source.stamp not in known:
                raise ValueError(f"{shown(source.path)}: it has changed since it was sketched; run this again")
            content, signature = known[source.stamp]
            if source.name not in self.stored:
                members.append(Member(source.path, source.name, content))
                signatures.append(signature)
            elif self.stored[source.name].content != content:
                changed.append(source)
        if changed:
            more = f" (and so for {len(changed) - 1} more)" if changed[1:] else ""
            raise ValueError(f"{shown(changed[0].path)}: the store has other content under the name "
                             f"'{shown(changed[0].name)}'{more}; rm or mv that, or give the file another name")
        return members, signatures
