"""The lists that tell a job what to do. `put --from` reads them too, since it ignores all after the second column."""
import csv
import hashlib
import io
import os
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from hecate import Content

# Whatever their number, one job reads no more than this, unless it is one file: about 80 humans.
MOST_BYTES = 256 << 30


def line_of(*cells: bytes) -> bytes:
    """With quotes, so that a cell may hold anything."""
    return b"\t".join(b'"%s"' % cell.replace(b'"', b'""') for cell in cells) + b"\n"


def rows_of(lines: bytes) -> Iterator[list[bytes]]:
    for row in csv.reader(io.StringIO(lines.decode("latin-1"), newline=""), delimiter="\t"):
        yield [cell.encode("latin-1") for cell in row]


class Member(NamedTuple):
    """Of a shard."""
    path: bytes
    name: bytes
    content: Content

    def line(self) -> bytes:
        return line_of(self.path, self.name, b"%d" % self.content.size, b"%016x" % self.content.checksum)


def read_members(path: Path) -> list[Member]:
    rows = rows_of(path.read_bytes())
    return [Member(file, name, Content(int(size), int(checksum, 16))) for file, name, size, checksum in rows]


def key_of(lines: Iterable[bytes]) -> str:
    """Files are named after what they are made from, so one that is there is never out of date."""
    digest = hashlib.sha256()
    for line in lines:
        digest.update(line)
    return digest.hexdigest()[:24]


def write_lines(path: Path, lines: Iterable[bytes]) -> None:
    """The file appears whole or not at all."""
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".{path.name}.{os.getpid()}")
    with open(partial, "wb") as file:
        file.writelines(lines)
        file.flush()
        os.fsync(file.fileno())
    partial.replace(path)


def even_parts(sizes: Sequence[int], most: int, most_bytes: int = MOST_BYTES) -> Iterator[slice]:
    """Cuts files of these sizes into few parts of about equal work, each within both bounds."""
    # A file weighs the larger of its shares of the two bounds, in units of which a part holds `full`.
    full = most_bytes * most
    weights = [min(max(size * most, most_bytes), full) for size in sizes]
    left, start = sum(weights), 0
    while left:
        parts_left = (left + full - 1) // full
        share, load, end = left / parts_left, 0, start
        while load < share and load + weights[end] <= full:
            load += weights[end]
            end += 1
        yield slice(start, end)
        left, start = left - load, end
