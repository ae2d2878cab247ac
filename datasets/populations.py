"""Simulated genomes for scaling.py."""
import bisect
import random
from collections import deque
from collections.abc import Iterator

# For each base, as in simulate.c: differences between two haplotypes, changes of donor, and assembly errors.
THETA, RHO, ERROR_RATE = 0.0012, 0.0002, 0.00001
# A drifting sample has a parent among the last few, and differs from it by this many variants and new bases.
RECENT, DRIFT_VARIANTS, DRIFT_GAIN = 10, 20, 300

Variant = tuple[int, int, bytes]  # position, bases deleted, bases inserted


def random_bases(rng: random.Random, count: int) -> bytes:
    return rng.randbytes(count).translate(b"ACGT" * 64)


def new_variants(rng: random.Random, genome: bytes, expected: float) -> Iterator[Variant]:
    for _ in range(int(expected + rng.random())):
        at, kind = rng.randrange(len(genome)), rng.random()
        if kind < 0.85:
            yield at, 1, bytes([rng.choice(b"ACGT".replace(genome[at:at + 1], b""))])
        elif kind < 0.925:
            yield at, rng.randint(1, 5), b""
        else:
            yield at, 0, random_bases(rng, rng.randint(1, 5))


def with_variants(genome: bytes, variants: list[Variant]) -> bytes:
    parts, done = [], 0
    for at, deleted, inserted in sorted(variants):
        if at >= done:
            parts += [genome[done:at], inserted]
            done = at + deleted
    return b"".join([*parts, genome[done:]])


def mosaics(rng: random.Random, reference: bytes) -> Iterator[bytes]:
    """Li and Stephens' copying model."""
    panel: list[list[Variant]] = [[]]
    while True:
        haplotype, start = list(new_variants(rng, reference, len(reference) * THETA / len(panel))), 0
        while start < len(reference):
            donor, end = rng.choice(panel), start + 1 + int(rng.expovariate(RHO / len(panel)))
            haplotype += donor[bisect.bisect(donor, (start, 0, b"")):bisect.bisect(donor, (end, 0, b""))]
            start = end
        panel.append(sorted(haplotype))
        yield with_variants(reference, [*haplotype, *new_variants(rng, reference, len(reference) * ERROR_RATE)])


def descendants(rng: random.Random, reference: bytes) -> Iterator[bytes]:
    """Each loses as much as it gains, so that a late one is no larger than an early one."""
    recent = deque([reference], maxlen=RECENT)
    while True:
        parent = rng.choice(recent)
        gain = rng.randrange(len(parent)), 0, random_bases(rng, DRIFT_GAIN)
        loss = rng.randrange(len(parent) - DRIFT_GAIN), DRIFT_GAIN, b""
        recent.append(with_variants(parent, [gain, loss, *new_variants(rng, parent, DRIFT_VARIANTS)]))
        yield recent[-1]


def relative(rng: random.Random, genome: bytes, divergence: float) -> bytes:
    return with_variants(genome, list(new_variants(rng, genome, len(genome) * divergence)))


def species(rng: random.Random) -> Iterator[bytes]:
    """Of each ten, five are bacteria of 1 to 5 Mb, two are strains of the fifth, and three are viruses of 3 to 150 kb,
    the last a strain of the one before."""
    while True:
        for _ in range(5):
            yield (bacterium := random_bases(rng, rng.randint(1_000_000, 5_000_000)))
        yield relative(rng, bacterium, 0.001)
        yield relative(rng, bacterium, 0.01)
        for _ in range(2):
            yield (virus := random_bases(rng, int(3_000 * 50 ** rng.random())))
        yield relative(rng, virus, 0.01)
