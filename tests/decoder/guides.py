"""format-lanes.md, "Guides": the ways to read a donor's trail."""
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

from .basics import reverse_complement
from .cohort import bases_of, run_of
from .trails import COPY, CUT, RUN, Leg


class Spot(NamedTuple):
    """A copy of a guide, and the direction in which the guide is read."""
    place: int
    backward: bool


class Guide:
    def __init__(self, legs: list[Leg]) -> None:
        self.legs = legs

    def entry(self, spot: Spot) -> int:
        return self.legs[spot.place].entry(spot.backward)

    def exit(self, spot: Spot) -> int:
        return self.legs[spot.place].exit(spot.backward)

    def after(self, spot: Spot) -> Iterator[tuple[Spot, Leg]]:
        for place in range(spot.place - 1, -1, -1) if spot.backward else range(spot.place + 1, len(self.legs)):
            leg = self.legs[place]
            if spot.backward and leg.kind == RUN:
                leg = leg._replace(at=run_of(reverse_complement(bases_of(leg.at))))
            yield Spot(place, spot.backward), leg

    def next_copy(self, spot: Spot) -> Spot | None:
        return next((later for later, leg in self.after(spot) if leg.kind == COPY), None)

    def ends_record(self, spot: Spot) -> bool:
        return next((leg.kind == CUT for _, leg in self.after(spot) if leg.kind in (COPY, CUT)), True)

    @cached_property
    def spots(self) -> list[Spot]:
        """By their exits."""
        return sorted((Spot(place, backward) for place, leg in enumerate(self.legs) if leg.kind == COPY
                       for backward in (False, True)), key=self.exit)

    @cached_property
    def ends(self) -> list[Spot]:
        return list(filter(self.ends_record, self.spots))
