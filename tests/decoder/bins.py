"""format-reads.md, "The model of binned": what a stream stores before its scores."""
from typing import NamedTuple

from .basics import require, width
from .nodes import Model, NodeDecoder

MOST_SCORES = 95


class Table(NamedTuple):
    bins: int
    cells: list[list[int]]


def read_table(coder: NodeDecoder, name: str, rows: int, columns: int, most: int) -> Table:
    bins, cells = 1 + coder.uniform(most), [[0] * columns for _ in range(rows)]
    left = same = 0
    for row in range(rows if bins > 1 else 0):
        for column in range(columns):
            above = cells[row - 1][column] if row else left
            same = coder.flag(name, "like_left", above == left, same)
            if not same and above != left and coder.flag(name, "like_above"):
                left = above
            elif not same:
                left = coder.offset((name, "other"), left if column else above, 0, bins - 1)
            cells[row][column] = left
    return Table(bins, cells)


def read_letters(coder: NodeDecoder) -> bytes:
    letters, occurs = bytearray(), 0
    for letter in range(256):
        if len(letters) < MOST_SCORES and (occurs := coder.flag("occurs", occurs)):
            letters.append(letter)
    require(letters, "a model of scores has no letters")
    return bytes(letters)


def read_counts(coder: NodeDecoder, scores: int) -> list[int]:
    counts, root = [], 0
    for _ in range(scores):
        root = coder.offset(("root", min(width(root), 5)), root, 0, 32767)
        counts.append(root * root)
    return counts


def read_clusters(coder: NodeDecoder, clusters: int, reads: int) -> list[int]:
    chosen = [0]
    for _ in range(reads):
        chosen.append(coder.tree(("cluster", chosen[-1]), 3, clusters - 1))
    return chosen[1:]


class BinnedModel:
    def __init__(self, stored: bytes, reads: int) -> None:
        coder = NodeDecoder(stored, Model())
        self.letters = read_letters(coder)
        self.memory, self.first_hidden, self.adaptive = coder.uniform(3), coder.uniform(256), coder.uniform(2)
        scores, clusters = len(self.letters), 1 + coder.uniform(8)

        self.single = read_table(coder, "single", 1, scores, 4)
        self.near = read_table(coder, "near", scores, scores, 64)
        self.hidden = read_table(coder, "hidden", 1, 256, 16)
        self.older = read_table(coder, "older", 1, self.near.bins, 8)
        self.side = read_table(coder, "side", self.hidden.bins, self.older.bins, 32)
        self.position = read_table(coder, "position", 1, 256, 16)
        self.place = read_table(coder, "place", clusters, self.position.bins, 16)
        self.middle = read_table(coder, "middle", self.near.bins, self.side.bins, 128)
        self.top = read_table(coder, "top", self.middle.bins, self.place.bins, 256)

        self.counts = [read_counts(coder, scores) for _ in range(self.top.bins)]
        self.clusters = read_clusters(coder, clusters, reads)
