"""format-scripts.md, "Nodes". The page's `"name"[i][j]` is the key `("name", i, j)` here."""
from dataclasses import dataclass

from .basics import clamp, width
from .ranges import RangeDecoder

Key = tuple[str | int, ...]


@dataclass
class Node:
    value: int = 0
    count: int = 0

    def probability(self) -> int:
        return ((self.value >> 6) + 32768) | 1

    def become(self, probability: int, count: int) -> None:
        self.value, self.count = (probability - 32768) << 6, count

    def learn(self, b: int) -> None:
        self.value += ((2**21 - 1 if b else -2**21) - self.value) * (65536 // (self.count + 2)) >> 16
        self.count = min(self.count + 1, 1023)


class Model(dict[Key, Node]):
    """All nodes. Each comes into being when it is first asked for."""

    def __missing__(self, key: Key) -> Node:
        return self.setdefault(key, Node())

    def clone(self, highest_count: int = 1023) -> "Model":
        return Model({key: Node(node.value, min(node.count, highest_count)) for key, node in self.items()})

    def percent(self, key: Key, p: int, count: int) -> None:
        self[key].become(p * 65536 // 100, count)

    def expect_small(self, number: Key, depth: int) -> None:
        for i in range(6 - depth):
            self.percent((*number, "orders", 2**i), 3, 4)


def start_edits(model: Model) -> None:
    model.percent(("any_order", 1), 2, 8)
    model.percent(("any_indel",), 12, 8)
    for i in range(16):
        for later in 0, 1:
            model.percent(("more_edits", i, later), 10 if i < 6 else 50 if i < 9 else 97, 2)
    for i in range(4):
        model.percent(("any_transition", i), 66, 8)
    for i in range(5):
        model.expect_small(("size", i), 2)


def built_in_model() -> Model:
    model = Model()
    for mosaic in "sites", "junctions":
        model[mosaic, "switches"].value = -3328
    start_edits(model)
    model.expect_small(("case_skipped",), 2)
    model.expect_small(("hole_shift", "distance"), 2)
    model.expect_small(("case_shift", "distance"), 3)
    return model


def order_of(n: int) -> int:
    return width(n + 1) - 1


class NodeDecoder(RangeDecoder):
    """A range decoder that reads flags and numbers through a model, and teaches it."""

    def __init__(self, coded: bytes, model: Model) -> None:
        super().__init__(coded)
        self.model = model

    def flag(self, *key: str | int) -> int:
        node = self.model[key]
        b = self.bit(node.probability())
        node.learn(b)
        return b

    def child(self, key: Key, parent_key: Key) -> int:
        node, parent = self.model[key], self.model[parent_key]
        count = node.count
        if count == 0:
            node.value, node.count = parent.value, min(parent.count, 6)
        b = self.flag(*key)
        if count < 48:
            parent.learn(b)
        return b

    def tree(self, nodes: Key, depth: int, limit: int, parents: Key = ()) -> int:
        at, result = 1, 0
        for place in reversed(range(depth)):
            if result | 1 << place > limit:
                b = 0
            else:
                b = self.child((*nodes, at), (*parents, at)) if parents else self.flag(*nodes, at)
            at, result = 2 * at + b, result | b << place
        return result

    def digits(self, nodes: Key, exact_orders: int, order: int, limit: int) -> int:
        first = (1 << order) - 1
        learned = order if order < exact_orders else 2 if order < 24 else 0
        rest = order - learned
        shape = "exact" if order < exact_orders else "shaped"
        top = self.tree((*nodes, shape, order), learned, (limit - first) >> rest)
        return min(first + (top << rest | self.plain(rest)), limit)

    def number(self, nodes: Key, limit: int) -> int:
        return self.digits((*nodes, "digits"), 7, self.tree((*nodes, "orders"), 6, order_of(limit)), limit)

    def offset(self, nodes: Key, near: int, low: int, high: int) -> int:
        near = clamp(near, low, high)
        distance = self.number((*nodes, "distance"), max(near - low, high - near))
        before = distance > high - near
        if distance and not before and distance <= near - low:
            before = bool(self.flag(*nodes, "before", distance > 32))
        return near - distance if before else near + distance

    def any_of(self, count: int) -> int:
        low = max(width(count - 1), 16) - 16
        top = self.uniform(((count - 1) >> low) + 1)
        return min(top << low | self.plain(low), count - 1)


class Group:
    """Reads through the nodes whose keys start with one name."""

    def __init__(self, coder: NodeDecoder, name: str) -> None:
        self.coder, self.name = coder, name

    def flag(self, *key: str | int) -> int:
        return self.coder.flag(self.name, *key)

    def tree(self, *key: str | int, depth: int, limit: int) -> int:
        return self.coder.tree((self.name, *key), depth, limit)

    def number(self, *key: str | int, limit: int) -> int:
        return self.coder.number((self.name, *key), limit)

    def offset(self, *key: str | int, near: int, low: int, high: int) -> int:
        return self.coder.offset((self.name, *key), near, low, high)

    def signed(self, *key: str | int) -> int:
        return self.offset(*key, near=0, low=-2**40, high=2**40)
