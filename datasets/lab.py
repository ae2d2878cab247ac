#!/usr/bin/env python3
"""Times what a lab does with a collection: many regions beside samtools, `locus`, and the workflow's two halves.

SET is a folder that corpus.py laid out. The workflow is `compress --ref` for each sample and then one `import`.
"""
import json
import random
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from measure import Failed, common_parser, expect_output, median, print_table, timed, total
from tools import Hecate

REGIONS, REGION_SIZE, LOCUS_SIZE = 60_000, 1_000, 100_000


def records(hecate: Hecate, folder: Path, name: str) -> dict[str, int]:
    listing = json.loads(subprocess.check_output(hecate.command(folder, "ls", "--json", name)))
    return {record["name"]: record["length"] for record in listing}


def time_regions(hecate: Hecate, folder: Path, sample: Path) -> list[list[str]]:
    lengths, rng = records(hecate, folder, sample.stem), random.Random(1)
    copy, listed = folder / "copy.gz", folder / "list"
    starts = ((name, rng.randint(1, lengths[name]))
              for name in rng.choices(list(lengths), list(lengths.values()), k=REGIONS))
    listed.write_text("".join(f"{name}:{at}-{min(at + REGION_SIZE - 1, lengths[name])}\n" for name, at in starts))
    with open(copy, "wb") as out:
        subprocess.run(["bgzip", "-@", str(hecate.threads), "-c", sample], stdout=out, check=True)
    timed(["samtools", "faidx", copy])
    ours = hecate.command(folder, "get", sample.stem, "-r", listed)
    theirs = ["samtools", "faidx", str(copy), "-r", str(listed)]
    expect_output(ours, [subprocess.check_output(theirs)])
    return [[f"{REGIONS:,} regions", f"{timed(ours).seconds:.2f} s"],
            ["samtools faidx -r", f"{timed(theirs).seconds:.2f} s"]]


def measure(hecate: Hecate, root: Path, scratch: Path) -> list[list[str]]:
    samples, direct, writer = sorted(root.glob("samples/*.fa")), scratch / "direct", scratch / "writer"
    direct.mkdir()
    add_ref, put = hecate.create(direct, root / "ref.fa", samples)
    timed(add_ref)
    shutil.copytree(direct, writer)
    reference, files = hecate.number(direct, "stored_size"), [scratch / f"{sample.stem}.hec" for sample in samples]
    workers = total(timed(hecate.command(writer, "compress", sample, "--ref", "ref", "-o", file))
                    for sample, file in zip(samples, files)).seconds
    importing, putting = timed(hecate.command(writer, "import", *files)).seconds, timed(put).seconds
    added = [hecate.number(folder, "stored_size") - reference for folder in (writer, direct)]

    record, length = max(records(hecate, direct, "ref").items(), key=lambda item: item[1])
    locus = hecate.command(direct, "locus", f"{record}:{length // 4}-{length // 4 + LOCUS_SIZE - 1}")
    return [["put", f"{putting:.2f} s"], ["workers", f"{workers:.2f} s"],
            ["writer", f"{importing:.2f} s, {importing / (importing + workers):.0%} of both"],
            ["bytes over put's", f"{added[0] / added[1]:.3f}"],
            ["locus of 100 kb", f"{median(timed(locus) for _ in range(5)).seconds:.3f} s"],
            *time_regions(hecate, direct, samples[-1])]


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
