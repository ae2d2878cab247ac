"""format-codecs.md, "lines"."""
import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from .basics import require, trunc, width
from .magnitudes import WORD, MagnitudeDecoder
from .ranges import GOLDEN

NUMBER, END = 256, 257
COLUMNS = 48
STRIDE, QUOTE = 0, 1


@dataclass
class Field:
    word: bytes = b""
    digits: int = 0
    value: int = 0
    end: int = END
    step: int = 0

    def symbols(self) -> list[int]:
        return [*self.word, *[NUMBER] * (self.digits > 0), self.end]

    def text(self) -> bytes:
        number = b"%0*d" % (self.digits, self.value) if self.digits else b""
        return self.word + number + (b"" if self.end == END else bytes([self.end]))


@dataclass
class Column:
    rule: int = STRIDE
    source: int = 0
    stride: int = 0
    step: int = 0
    restless: int = 0
    history: int = 0
    digits: int = 0
    value: int = 0
    resized: bool = False
    saving: int = 0
    latest: dict[int, int] = field(default_factory=dict)

    def see(self, new: Field) -> None:
        self.resized = self.digits not in (0, new.digits)
        self.digits, self.value = new.digits, new.value
        self.latest[new.digits] = new.value


def in_word(symbol: int | None) -> bool:
    return symbol is not None and symbol < 128 and chr(symbol).isalnum()


def class_of(symbol: int) -> int:
    if symbol >= NUMBER:
        return 4 + symbol - NUMBER
    return 3 if not in_word(symbol) else 0 if symbol >= ord("a") else 1 if symbol >= ord("A") else 2


def fields_of(line: bytes) -> list[Field]:
    parts, fields = re.split(rb"([^A-Za-z0-9])", line), []
    for run, end in zip(parts[::2], [part[0] for part in parts[1::2]] + [END]):
        found = re.fullmatch(rb"([A-Za-z]*)([0-9]{1,18})", run)
        fields.append(Field(found[1], len(found[2]), int(found[2]), end) if found else Field(run, end=end))
    return fields


class Speller:
    def __init__(self, coder: MagnitudeDecoder) -> None:
        self.coder, self.recent, self.streak = coder, 0, 0
        self.followers: dict[int, int] = {}

    def slot(self) -> int:
        return self.recent * GOLDEN % WORD >> 52

    def skip(self, symbol: int) -> None:
        self.recent = (self.recent << 9 | symbol) % 2**27

    def see(self, symbol: int) -> None:
        self.streak = min(self.streak + 1, 3) if self.followers.get(self.slot()) == symbol else 0
        self.followers[self.slot()] = symbol
        self.skip(symbol)

    def literal(self) -> int:
        coder = self.coder
        kind = coder.tree(("class", class_of(self.recent & 511)), 3, 5, ("any_class",))
        if kind < 3:
            first, depth, limit = (("a", 5, 25), ("A", 5, 25), ("0", 4, 9))[kind]
            return ord(first) + coder.tree(("in_class", kind), depth, limit)
        if kind > 3:
            return NUMBER + kind - 4
        return b" _-./|:,"[coder.tree(("common",), 3, 7)] if coder.flag("is_common") else coder.tree(("other",), 8, 255)

    def symbol(self, hint: int | None, column: int, place: int) -> int:
        coder, follower = self.coder, self.followers.get(self.slot())
        if hint is not None and coder.flag("agrees", column, min(place, 3)):
            return hint
        if follower is not None and follower != hint:
            if coder.child(("follows", self.streak, hint is not None), ("any_follows", self.streak)):
                return follower
        if hint is not None and in_word(hint) and coder.flag("rises"):
            return hint + 1 + coder.tree(("rise",), 3, 7)
        return self.literal()


class LineModel:
    """Reads line after line from a decoder, which may read other things between them."""

    def __init__(self, coder: MagnitudeDecoder, primer: bytes = b"") -> None:
        self.coder, self.speller = coder, Speller(coder)
        self.columns: dict[int, Column] = defaultdict(Column)
        self.calm = self.length = self.last_length = 0
        self.now = fields_of(primer) if primer else []
        self.before: list[Field] = []
        for index, known in enumerate(self.now):
            if known.digits:
                self.columns[min(index, COLUMNS - 1)].see(known)
            for symbol in known.symbols():
                self.speller.see(symbol)

    def line(self, limit: int, length: int = 0) -> bytes:
        self.before, self.now, text, place = self.now[:COLUMNS], [], b"", 0
        self.last_length, self.length = self.length, length
        self.calm = self.coder.flag("calm", self.calm) if self.before else 0
        while not self.now or self.now[-1].end != END:
            new, place = self.field(min(len(self.now), COLUMNS - 1), place, limit)
            self.now.append(new)
            text, place = text + new.text(), place + 1
            require(len(text) <= limit, "a line is too long")
        return text

    def field(self, c: int, place: int, limit: int) -> tuple[Field, int]:
        coder, column = self.coder, self.columns[c]
        above = self.before[place] if place < len(self.before) else None
        if not above:
            surprise = 1
        elif column.restless:
            surprise = coder.child(("surprise", c, column.history, above.value % 10 == 9), ("any_surprise", c))
        else:
            surprise = not self.calm and coder.flag("calm_surprise")

        if above and not surprise:
            new = self.foreseen(self.copy(above), column)
        elif above and above.digits and coder.child(("alike", c, column.history & 1), ("any_alike",)):
            new = self.copy(above)
            if coder.child(("new_rule", c), ("any_new_rule",)):
                column.rule, column.source = 1 + coder.uniform(3), coder.uniform(16)
                new = self.foreseen(new, column)
            else:
                self.number(c, new)
        elif self.before and not self.calm and coder.child(("moves", c), ("any_move",)):
            above = self.before[place := coder.uniform(len(self.before))]
            new = self.copy(above)
            if new.digits:
                self.number(c, new)
        else:
            new = self.spell(c, above.symbols() if above else [], limit)

        new.step = new.value - (above.value if above else 0)
        column.restless = 24 if surprise and self.before else max(column.restless - 1, 0)
        column.history = (2 * column.history + surprise) & 3
        if new.digits:
            if new.step == column.step:
                column.stride, column.rule = new.step, STRIDE if surprise else column.rule
            column.step = new.step
            column.see(new)
        return new, place

    def copy(self, above: Field) -> Field:
        for symbol in above.symbols():
            self.speller.skip(symbol)
        return replace(above)

    def foreseen(self, new: Field, column: Column) -> Field:
        sources = [Field(value=self.length, step=self.length - self.last_length), *reversed(self.now[:COLUMNS])]
        source = sources[column.source] if column.source < len(sources) else Field()
        steps = column.stride, source.value - new.value, source.step, 2 * source.step
        value = (new.value + steps[column.rule]) % WORD
        if not new.digits or value >= 10**18:
            return new
        padded = new.digits > len(str(new.value))
        return replace(new, value=value, digits=max(len(str(value)), new.digits * padded))

    def spell(self, c: int, hints: list[int], limit: int) -> Field:
        new = Field()
        while True:
            place = len(new.word) + (new.digits > 0)
            hint = hints[place] if place < len(hints) else None
            symbol = self.speller.symbol(hint, c, place)
            self.speller.see(symbol)
            hints = hints if symbol == hint else []
            if symbol != NUMBER and not in_word(symbol):
                return replace(new, end=symbol)
            require(not new.digits and len(new.word) <= limit, "a field makes no sense")
            if symbol == NUMBER:
                self.number(c, new)
            else:
                new.word += bytes([symbol])

    def number(self, c: int, new: Field) -> None:
        coder, column = self.coder, self.columns[c]
        resized = not column.digits or coder.child(("resizes", c, min(column.digits, 7), column.resized),
                                                   ("any_resize", c))
        digits = 1 + coder.tree(("sizes", c), 5, 17) if resized else column.digits
        resized, base = digits != column.digits, column.value
        if resized:
            base = max(base * 10**digits // 10**column.digits, column.latest.get(digits, 0))
        if column.digits and column.saving >= 0:
            half = coder.magnitude("halves", c, resized)
            size = 2 * half + coder.flag("odd", c, resized, half > 0)
            value = (base + (-size if size and coder.flag("falls", c, resized) else size)) % WORD
        else:
            value = coder.tree(("leading", c, min(digits, 3)), 4, 9, ("any_leading", c)) * 10**(digits - 1)
            value += coder.any_of(10**(digits - 1)) if digits > 1 else 0
        require(value < 10**digits, "a number has too many digits")
        if column.digits:
            column.saving += 4 * (10 * digits - 3 * width(abs(value - base)) - 6) - trunc(column.saving, 16)
        new.digits, new.value = digits, value


def decode_lines(coded: bytes, count: int, primer: bytes, lengths: Sequence[int] = ()) -> bytes:
    model = LineModel(MagnitudeDecoder(coded), primer.removesuffix(b"\n").rpartition(b"\n")[2][-1024:])
    text, left = bytearray(), iter(lengths)
    while len(text) < count:
        text += model.line(count - len(text), next(left, 0)) + b"\n"
    return bytes(text[:count])
