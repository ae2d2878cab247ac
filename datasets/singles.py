#!/usr/bin/env python3
"""Prints size, time and peak memory of `compress` and `decompress` at each level, beside the peers on PATH.

With --codecs it measures each of those codecs on the sequence instead. Fails if a file does not come back.
"""
import shutil
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from measure import Command, Cost, Failed, common_parser, expect_output, median, positive, print_table, timed

# For FASTA. The shell gets the input as $0 and the archive as $1.
PEERS = {"naf -1": ('exec ennaf -1 --temp-dir "${1%/*}" "$0" -o "$1"', 'exec unnaf -c "$1"'),
         "bzip3": ('exec bzip3 -e -b 128 -j 2 -c "$0" > "$1"', 'exec bzip3 -d -j 2 -c < "$1"'),
         "mfcompress -2": ('exec MFCompressC -2 -t 2 -p 2 -o "$1" "$0"', 'exec MFCompressD -t 2 -o "$1.back" "$1"')}
# The peers of the max level take bare bases, and write beside their input.
SLOW_PEERS = {"GeCo3": ["-F", "-l"], "JARVIS3": ["-f", "-l"]}
NOT_BASES = bytes(set(range(256)) - set(b"ACGT"))
JARVIS_LEVEL = 27
GECO_LEVELS = {10e6: 6, 40e6: 7, float("inf"): 12}  # by the most bases
QUICK_SECONDS, QUICK_RUNS = 0.5, 9


def repeated(command: Command, runs: int) -> Cost:
    """A short time is noisy, so it is taken more often."""
    first = timed(command)
    return median([first, *(timed(command) for _ in range(1, QUICK_RUNS if first.seconds < QUICK_SECONDS else runs))])


def row(label: str, pack: Command, unpack: Command, archive: Path, runs: int) -> list[str]:
    packing, unpacking = repeated(pack, runs), repeated(unpack, runs)
    return [label, f"{archive.stat().st_size:,}", f"{packing.seconds:.3g}", f"{unpacking.seconds:.3g}",
            f"{packing.peak / 1e6:.0f}", f"{unpacking.peak / 1e6:.0f}"]


def slow_rows(file: Path, scratch: Path) -> list[list[str]]:
    """They use one thread each, so they run side by side. Their decoders take as long, and are not timed."""
    with open(file, "rb") as lines:
        bare = b"".join(line.upper().translate(None, NOT_BASES) for line in lines if not line.startswith(b">"))
    levels = {"GeCo3": next(level for most, level in GECO_LEVELS.items() if len(bare) <= most), "JARVIS3": JARVIS_LEVEL}

    def run(peer: str) -> list[str]:
        (scratch / peer).write_bytes(bare)
        cost = timed([peer, *SLOW_PEERS[peer], str(levels[peer]), scratch / peer])
        size = next(scratch.glob(f"{peer}.*")).stat().st_size
        return [f"{peer} -l {levels[peer]}", f"{size:,}", f"{cost.seconds:.3g}", "-", f"{cost.peak / 1e6:.0f}", "-"]

    with ThreadPoolExecutor() as pool:
        return list(pool.map(run, filter(shutil.which, SLOW_PEERS)))


def main() -> None:
    parser = common_parser(__doc__)
    parser.add_argument("files", metavar="FILE", nargs="+", type=Path)
    parser.add_argument("--levels", default="fast,default,high", metavar="LIST")
    parser.add_argument("--codecs", metavar="LIST")
    parser.add_argument("--no-peers", action="store_true")
    parser.add_argument("--runs", type=positive, default=1, metavar="N", help="times are medians of N (default: 1)")
    args = parser.parse_intermixed_args()
    settings = {codec: ["--codec", f"nuc={codec}"] for codec in args.codecs.split(",")} if args.codecs else {
        level: ["--level", level] for level in args.levels.split(",")}
    for file in args.files:
        rows = [[file.name, "bytes", "pack s", "unpack s", "pack MB", "unpack MB"]]
        with tempfile.TemporaryDirectory(dir=args.scratch) as scratch:
            archive, ours = Path(scratch, "archive"), [args.program, "-q", "-t", str(args.threads)]
            for label, flags in settings.items():
                unpack = [*ours, "decompress", archive]
                rows.append(row(label, [*ours, "compress", file, *flags, "-f", "-o", archive], unpack, archive,
                                args.runs))
                with open(file, "rb") as original:
                    expect_output(unpack, iter(lambda: original.read(1 << 20), b""))
            with_peers = not (args.no_peers or args.codecs) and file.suffix == ".fa"
            for label, (there, back) in PEERS.items():
                if with_peers and set(settings) != {"max"} and shutil.which(there.split()[1]):
                    rows.append(row(label, ["sh", "-c", there, file, archive], ["sh", "-c", back, file, archive],
                                    archive, args.runs))
            if with_peers and "max" in settings:
                rows += slow_rows(file, Path(scratch))
        print_table(rows)


if __name__ == "__main__":
    try:
        main()
    except (Failed, OSError) as failure:
        sys.exit(f"singles.py: {failure}")
