#!/usr/bin/env python3
"""Times what a lab asks of a collection: regions beside samtools, and `locus`.

SET is a folder that corpus.py laid out.
"""
import json
import random
import subprocess
import sys
import tempfile
from pathlib import Path

from measure import Failed, common_parser, expect_output, median, print_table, timed
from tools import Hecate, Region

REGIONS, REGION_SIZE, LOCUS_SIZE = 60_000, 1_000, 100_000
SLICED_SAMPLES, SLICE_SIZE, REPEATS = 20, 10_000, 11


def records(hecate: Hecate, folder: Path, name: str) -> dict[str, int]:
    listing = json.loads(subprocess.check_output(hecate.command(folder, "ls", "--json", name)))
    return {record["name"]: record["length"] for record in listing}


def index_copy(hecate: Hecate, sample: Path, copy: Path) -> None:
    """With even lines, which samtools needs."""
    lengths = records(hecate, copy.parent, sample.stem)
    (copy.parent / "names").write_text("".join(f"{name}\n" for name in lengths))
    text = subprocess.check_output(hecate.command(copy.parent, "get", sample.stem, "-r", copy.parent / "names"))
    with open(copy, "wb") as out:
        subprocess.run(["bgzip", "-@", str(hecate.threads)], input=text, stdout=out, check=True)
    timed(["samtools", "faidx", copy])


def time_regions(hecate: Hecate, folder: Path, sample: Path) -> list[list[str]]:
    lengths, rng = records(hecate, folder, sample.stem), random.Random(1)
    copy, listed = folder / "copy.gz", folder / "list"
    starts = ((name, rng.randint(1, lengths[name]))
              for name in rng.choices(list(lengths), list(lengths.values()), k=REGIONS))
    listed.write_text("".join(f"{name}:{at}-{min(at + REGION_SIZE - 1, lengths[name])}\n" for name, at in starts))
    index_copy(hecate, sample, copy)
    ours = hecate.command(folder, "get", sample.stem, "-r", listed)
    theirs = ["samtools", "faidx", str(copy), "-r", str(listed)]
    expect_output(ours, [subprocess.check_output(theirs)])
    return [[f"{REGIONS:,} regions", f"{timed(ours).seconds:.2f} s"],
            ["samtools faidx -r", f"{timed(theirs).seconds:.2f} s"]]


def time_slices(hecate: Hecate, folder: Path, samples: list[Path]) -> list[list[str]]:
    """The middle of the longest record, of samples that are spread over the set."""
    pairs, copy = [], folder / "copy.gz"
    for sample in samples[::-max(len(samples) // SLICED_SAMPLES, 1)]:
        record, length = max(records(hecate, folder, sample.stem).items(), key=lambda item: item[1])
        region = Region(record, length // 2 + 1, min(length // 2 + SLICE_SIZE, length))
        index_copy(hecate, sample, copy)
        runs = [(timed(hecate.region(folder, sample, region)), timed(["samtools", "faidx", copy, str(region)]))
                for _ in range(REPEATS)]
        pairs.append([median(costs).seconds for costs in zip(*runs)])
    pairs.sort(key=lambda pair: pair[0] / pair[1])
    return [[f"10 kb, {label} sample", f"{ours * 1e3:.1f} ms / samtools {theirs * 1e3:.1f} ms"]
            for label, (ours, theirs) in (("median", pairs[len(pairs) // 2]), ("worst", pairs[-1]))]


def measure(hecate: Hecate, root: Path, folder: Path) -> list[list[str]]:
    samples = sorted(root.glob("samples/*.fa"))
    for command in hecate.create(folder, root / "ref.fa", samples):
        timed(command)
    record, length = max(records(hecate, folder, "ref").items(), key=lambda item: item[1])
    locus = hecate.command(folder, "locus", f"{record}:{length // 4}-{length // 4 + LOCUS_SIZE - 1}")
    return [["locus of 100 kb", f"{median(timed(locus) for _ in range(3)).seconds:.3f} s"],
            *time_slices(hecate, folder, samples), *time_regions(hecate, folder, samples[-1])]


def main() -> None:
    parser = common_parser(__doc__)
    parser.add_argument("root", metavar="SET", type=Path)
    args = parser.parse_args()
    try:
        with tempfile.TemporaryDirectory(dir=args.scratch) as scratch:
            rows = measure(Hecate("hecate-store", args.program, args.threads), args.root, Path(scratch))
    except (Failed, OSError, subprocess.CalledProcessError) as failure:
        sys.exit(f"lab.py: {failure}")
    print_table([[args.root.name, ""], *rows])


if __name__ == "__main__":
    main()
