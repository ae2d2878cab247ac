"""format-lanes.md, "Steps": what each kind does to a list."""
from bisect import bisect_left
from collections.abc import Iterable
from itertools import islice

from .basics import FormatError, require
from .words import is_substitution, position_of, takes


def nth(words: Iterable[int], count: int) -> int:
    for word in islice(words, count, None):
        return word
    raise FormatError("a step runs past the end of a list")


class Follower:
    """`ahead` is what is left of the list that is followed, and `least` the lowest word that may still come."""

    def __init__(self, home: list[int], floor: int) -> None:
        self.ahead, self.least, self.floor = home, 0, floor
        self.words: list[int] = []

    def reach(self, word: int, taken: bool) -> None:
        self.words += self.ahead[:bisect_left(self.ahead, word)] + [word] * taken
        self.least, self.floor = word + 1, position_of(word) + takes(word) * taken
        self.ahead = self.rest_of(self.ahead)

    def rest_of(self, words: list[int]) -> list[int]:
        return words[bisect_left(words, self.least):]

    def fresh(self, word: int) -> None:
        require(word >= self.least and word not in self.ahead, "a fresh word is out of order")
        self.reach(word, True)

    def drop(self, substitution: int, count: int) -> None:
        self.reach(nth((word for word in self.ahead if is_substitution(word) == substitution), count), False)

    def switch(self, lead: list[int], count: int) -> None:
        word = nth(sorted({*self.rest_of(lead)} ^ {*self.ahead}), count)
        self.reach(word, word not in self.ahead)
        self.ahead = self.rest_of(lead)

    def take(self, lead: list[int], count: int) -> None:
        self.reach(nth(sorted({*self.rest_of(lead)} - {*self.ahead}), count), True)

    def alter(self, count: int, word: int) -> None:
        self.ahead = self.ahead[:count] + self.ahead[count + 1:]
        require(bisect_left(self.ahead, word) == count, "an altered mask is out of order")
        self.fresh(word)
