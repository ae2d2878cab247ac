"""format-codecs.md, "Guesses": the text codec's three guesses at the next byte."""
from collections import defaultdict
from dataclasses import dataclass

from .basics import width

NO_GUESS = 256
MOST_FIELDS = 32


def is_digit(byte: int) -> bool:
    return 48 <= byte <= 57


def is_letter(byte: int) -> bool:
    return 65 <= byte <= 90 or 97 <= byte <= 122


@dataclass
class Field:
    start: int
    value: int = 0
    step: int = 0
    digits: int = 0

    def count_on(self) -> bytes:
        return (b"%0*d" % (self.digits, self.value + (self.step or 1)))[-18:] if 1 <= self.digits <= 18 else b""


class Guesser:
    def __init__(self, total: int) -> None:
        self.text, self.guesses, self.hits = bytearray(), [NO_GUESS] * 3, [0] * 3
        self.place_bits = min(width(total) + 1, 18)
        self.places: dict[int, int] = defaultdict(int)
        self.match = self.match_length = 0
        self.fields = [Field(0)]
        self.above: list[Field] = []
        self.field = self.in_field = self.above_at = self.line_start = 0
        self.like, self.counted = False, b""

    def advance(self, byte: int) -> None:
        self.text.append(byte)
        self.hits = [(hits << 1 | (guess == byte)) & 7 for hits, guess in zip(self.hits, self.guesses)]
        self.follow_match()
        self.follow_fields(byte)

        text, digits = self.text, self.fields[-1].digits
        self.field, self.in_field = len(self.fields) - 1, len(text) - self.fields[-1].start
        from_above = text[self.above_at] if self.above_at < self.line_start else NO_GUESS
        number_is_due = not digits and is_digit(from_above) and self.in_field
        if not self.counted and number_is_due and self.field + 1 < len(self.above):
            self.counted = self.above[self.field + 1].count_on()
        self.guesses = [text[self.match] if self.match else NO_GUESS, from_above,
                        self.counted[digits] if digits < len(self.counted) else NO_GUESS]

    def follow_match(self) -> None:
        text, size = self.text, len(self.text)
        self.match_length = self.match_length + 1 if self.hits[0] & 1 else 0
        if self.match:
            self.match += 1
        if size < 4:
            return
        index = int.from_bytes(text[-4:], "little") * 0x9E3779B1 % 2**32 >> (32 - self.place_bits)
        found, self.places[index] = self.places[index], size
        if found != self.match and self.match_length < 32:
            most = min(found, 32)
            length = next((i for i in range(most) if text[found - 1 - i] != text[size - 1 - i]), most)
            if length >= max(4, self.match_length):
                self.match, self.match_length = found, length

    def follow_fields(self, byte: int) -> None:
        size, current = len(self.text), self.fields[-1]
        if size - 1 > current.start and (is_letter(byte) if current.digits else is_digit(byte)):
            self.open_field(size - 1)
        if is_digit(byte):
            current = self.fields[-1]
            current.value, current.digits = (current.value * 10 + byte - 48) % 2**64, current.digits + 1
        if self.above_at < self.line_start:
            over = self.text[self.above_at]
            self.like &= over == byte
            self.above_at += over == byte or is_digit(over) or is_letter(over)
        if byte == 10:
            for new, old in zip(self.fields, self.above):
                if old.digits and 0 < new.value - old.value <= new.value // 2 + 1:
                    new.step = new.value - old.value
            self.above, self.fields, self.line_start = self.fields, [], size
        if not is_digit(byte) and not is_letter(byte):
            self.open_field(size)

    def open_field(self, start: int) -> None:
        number = len(self.fields)
        if number == MOST_FIELDS:
            return
        self.like = number < len(self.above)
        self.above_at = self.above[number].start if self.like else self.line_start
        self.counted = self.above[number].count_on() if self.like else b""
        self.fields.append(Field(start))
