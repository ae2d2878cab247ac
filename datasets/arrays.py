#!/usr/bin/env python3
"""Simulates satellite arrays that expand and contract: writes OUT/ref.fa and COUNT haplotypes in OUT/samples.

An array is a row of repeat units. It changes by unequal crossing over, which doubles or drops a run of units, and by
point mutations. Each haplotype descends from an earlier one, the later the closer, as in a coalescent. The rates are
set so that the reference and the first haplotype have about the 31-mers of a real pair; --measure prints those.
Not modelled: the flanks of an array, insertions of mobile elements, and errors of assembly."""
import argparse
import random
from pathlib import Path
from typing import NamedTuple

K = 31
STRETCH = 200_000
LINE = 80
LENGTH = 4_000_000
MONOMER = 171
MEAN_RUN = 6  # units


class Kind(NamedTuple):
    name: str
    monomers: int  # in a unit
    mutations: int  # for each crossing over
    age: int  # crossings over since all units were alike
    distance: int  # and between two haplotypes


KINDS = [Kind("centromere", 10, 25, 1200, 390), Kind("short_arm", 12, 60, 1800, 1150)]


def mutate(rng: random.Random, unit: bytes) -> bytes:
    at = rng.randrange(len(unit))
    if rng.random() < 0.9:
        return unit[:at] + bytes([rng.choice(b"ACGT".replace(unit[at:at + 1], b""))]) + unit[at + 1:]
    size = rng.randint(1, 3)
    return unit[:at] + unit[at + size:] if rng.random() < 0.5 else unit[:at + size] + unit[at:]


def evolve(rng: random.Random, kind: Kind, array: list[bytes], events: int) -> list[bytes]:
    array = array.copy()
    for _ in range(events):
        at, run = rng.randrange(len(array)), 1 + int(rng.expovariate(1 / MEAN_RUN))
        grows = rng.random() * 2 * LENGTH > len(array) * kind.monomers * MONOMER
        array[at:at + run] = array[at:at + run] * (2 if grows else 0)
        for at in rng.choices(range(len(array)), k=kind.mutations):
            array[at] = mutate(rng, array[at])
    return array


def ancestor(rng: random.Random, kind: Kind) -> list[bytes]:
    monomer, unit = bytes(rng.choices(b"AAATTTCCGG", k=MONOMER)), b""
    for _ in range(kind.monomers):
        copy = monomer
        for _ in range(MONOMER // 7):
            copy = mutate(rng, copy)
        unit += copy
    return evolve(rng, kind, [unit] * (LENGTH // len(unit)), kind.age)


def write(path: Path, arrays: list[list[bytes]]) -> None:
    with open(path, "wb") as out:
        for kind, array in zip(KINDS, arrays):
            bases = b"".join(array)
            out.write(b">%s simulated\n" % kind.name.encode())
            out.writelines(bases[at:at + LINE] + b"\n" for at in range(0, len(bases), LINE))


def simulate(out: Path, count: int, seed: int) -> None:
    rng = random.Random(seed)
    haplotypes = [[ancestor(rng, kind) for kind in KINDS]]
    (out / "samples").mkdir(parents=True)
    write(out / "ref.fa", haplotypes[0])
    for number in range(1, count + 1):
        haplotypes.append([evolve(rng, kind, rng.choice(haplotypes)[at], kind.distance // number)
                           for at, kind in enumerate(KINDS)])
        write(out / "samples" / f"S{number:03}.fa", haplotypes[-1])


def in_arrays(bases: bytes) -> list[int]:
    """A hash of each k-mer in those stretches in which most are there twice."""
    words = [hash(bases[at:at + K]) for at in range(len(bases) - K + 1)]
    stretches = (words[at:at + STRETCH] for at in range(0, len(words), STRETCH))
    return [word for stretch in stretches if len(set(stretch)) < len(stretch) / 2 for word in stretch]


def words_of(path: Path) -> list[list[int]]:
    return [in_arrays(b"".join(record.split(b"\n")[1:]).upper()) for record in path.read_bytes().split(b">")[1:]]


def measure(folder: Path) -> None:
    for theirs, ours in zip(words_of(folder / "ref.fa"), words_of(min((folder / "samples").iterdir()))):
        known = set(theirs)
        print(f"distinct in the reference: {len(known) / len(theirs):.1%}; "
              f"new in the sample: {sum(word not in known for word in ours) / len(ours):.1%}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("out", metavar="OUT", type=Path)
    parser.add_argument("--count", type=int, default=24)
    parser.add_argument("--seed", type=int, default=16)
    parser.add_argument("--measure", action="store_true", help="the set that is in OUT, real or simulated")
    args = parser.parse_args()
    if args.measure:
        measure(args.out)
    else:
        simulate(args.out, args.count, args.seed)


if __name__ == "__main__":
    main()
