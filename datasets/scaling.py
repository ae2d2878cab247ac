#!/usr/bin/env python3
"""Checks on simulated cohorts that a sample costs no more late in a store's life than early.

  many    10,000 samples of 200 kb, each a mosaic of earlier ones with variants of its own
  large   1,000 such samples of 2 Mb
  drift   1,000 samples from 200 kb up, each descended from a recent one and with new sequence

The second and the last hundred are put, got and sliced with a command for each sample; the rest go in batches. Fails
if the last hundred take over 1.5 times as long (many, large) or over 1.05 times the bytes (drift), or if a sample
comes back changed.
"""
import argparse
import bisect
import itertools
import json
import random
import subprocess
import sys
import tempfile
from collections import deque
from collections.abc import Iterator
from pathlib import Path

from corpus import fasta_record
from measure import Failed, common_parser, expect_output, median, positive, print_table, timed
from tools import Hecate, Region

ALLOWED_SLOWDOWN = 1.5
ALLOWED_GROWTH = 1.05  # a drifting genome gets longer, so a position takes more bits to name
SLICE_SIZE = 10_000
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
    recent = deque([reference], maxlen=RECENT)
    while True:
        parent = rng.choice(recent)
        gain = rng.randrange(len(parent)), 0, random_bases(rng, DRIFT_GAIN)
        recent.append(with_variants(parent, [gain, *new_variants(rng, parent, DRIFT_VARIANTS)]))
        yield recent[-1]


TRIALS = {"many": (mosaics, 10_000, 200_000), "large": (mosaics, 1_000, 2_000_000),
          "drift": (descendants, 1_000, 200_000)}


def time_window(hecate: Hecate, folder: Path, files: list[Path], region: Region) -> dict[str, float]:
    """Median seconds for a sample."""
    seconds = {"put": median(timed(hecate.append(folder, file)) for file in files).seconds,
               "get": median(timed(hecate.get(folder, file)) for file in files).seconds,
               "slice": median(timed(hecate.region(folder, file, region)) for file in files).seconds}
    for file in files:
        expect_output(hecate.get(folder, file), [file.read_bytes()])
    return seconds


def run_trial(name: str, args: argparse.Namespace, folder: Path) -> bool:
    model, count, length = TRIALS[name]
    window, length = args.window, args.bases or length
    windows = max(3, (args.samples or count) // window)
    print(f"## {name} (SIMULATED): {windows * window:,} samples of {length:,} bases; {args.threads} threads\n",
          flush=True)

    rng, hecate = random.Random(1), Hecate("hecate-store", args.program, args.threads)
    reference = random_bases(rng, length)
    (folder / "ref.fa").write_bytes(fasta_record(b"chr", reference))
    timed(hecate.command(folder, "add-ref", folder / "ref.fa"))
    region, cohort = Region("chr", length // 2, length // 2 + SLICE_SIZE - 1), enumerate(model(rng, reference))
    measured = []
    for index in range(windows):
        files = []
        for number, bases in itertools.islice(cohort, window):
            files.append(folder / f"s{number:06}.fa")
            files[-1].write_bytes(fasta_record(b"chr", bases))
        if index in (1, windows - 1):
            measured.append(time_window(hecate, folder, files, region))
        else:
            timed(hecate.command(folder, "put", *files))
        for file in files:
            file.unlink()

    sizes = [entry["stored_size"] for entry in json.loads(subprocess.check_output(
        hecate.command(folder, "ls", "--json"))) if entry["kind"] == "sample"]
    means = [sum(sizes[at:at + window]) / window for at in range(0, len(sizes), window)]
    early, late = measured
    print_table([["a sample's", f"second {window}", f"last {window}", "ratio"]]
                + [[f"{step}, ms", f"{early[step] * 1e3:.2f}", f"{late[step] * 1e3:.2f}",
                    f"{late[step] / early[step]:.2f}"] for step in early]
                + [["bytes", f"{means[1]:.1f}", f"{means[-1]:.1f}", f"{means[-1] / means[1]:.3f}"]])
    print("Bytes a sample, first to last:", *(f"{mean:.0f}" for mean in means[::max(1, windows // 20)]))
    flat = (means[-1] <= ALLOWED_GROWTH * means[1] if name == "drift"
            else all(late[step] <= ALLOWED_SLOWDOWN * early[step] for step in early))
    print(f"Cache: {hecate.number(folder, 'cache_size'):,} bytes. Cost is {'flat' if flat else 'NOT flat'}.\n",
          flush=True)
    return bool(flat)


def main() -> None:
    parser = common_parser(__doc__)
    parser.add_argument("trials", metavar="TRIAL", nargs="*", help="default: all three")
    parser.add_argument("--samples", type=positive, metavar="N", help="in place of the trial's own number")
    parser.add_argument("--bases", type=positive, metavar="N", help="in place of the trial's own length")
    parser.add_argument("--window", type=positive, default=100, metavar="N", help="samples compared (default: 100)")
    args = parser.parse_intermixed_args()
    if unknown := set(args.trials) - set(TRIALS):
        parser.error(f"no trial named {', '.join(sorted(unknown))}")
    outcomes = []
    try:
        for name in args.trials or TRIALS:
            with tempfile.TemporaryDirectory(dir=args.scratch) as scratch:
                outcomes.append(run_trial(name, args, Path(scratch)))
    except (Failed, OSError, subprocess.CalledProcessError) as failure:
        sys.exit(f"scaling.py: {failure}")
    sys.exit(0 if all(outcomes) else 1)


if __name__ == "__main__":
    main()
