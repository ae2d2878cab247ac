"""format-codecs.md, "Magnitudes"."""
from .nodes import Key, Model, NodeDecoder

WORD = 2**64


class MagnitudeDecoder(NodeDecoder):
    """A range decoder with a model of its own that starts empty."""

    def __init__(self, coded: bytes) -> None:
        super().__init__(coded, Model())
        self.pivots: dict[Key, int] = {}

    def magnitude_width(self, nodes: Key) -> int:
        if nodes not in self.pivots:
            at = 0
            while at < 64 and self.uniform(2):
                at += 4
            return self.pivots.setdefault(nodes, at + self.uniform(4) if at < 64 else at)
        at = self.pivots[nodes]
        if at and self.flag(*nodes, "below"):
            at -= 1
            while at and self.flag(*nodes, "further", min(at, 31)):
                at -= 1
        else:
            while at < 64 and self.flag(*nodes, "further", min(at, 31)):
                at += 1
        return at

    def magnitude(self, *nodes: str | int) -> int:
        size = self.magnitude_width(nodes)
        if size < 2:
            return size
        learned, top = size - 1 if size <= 4 else 1 if size < 12 else 0, 1
        for _ in range(learned):
            top = 2 * top + self.flag(*nodes, "digits", size, top)
        return top << size - 1 - learned | self.plain(size - 1 - learned)

    def difference(self, *nodes: str | int) -> int:
        size = self.magnitude(*nodes)
        return -size if size and self.flag(*nodes, "negative") else size
