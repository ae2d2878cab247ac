#!/usr/bin/env python3
"""Lays out the benchmark data in a folder, which belongs outside the checkout.

A collection is DIR/SET/ref.fa with DIR/SET/samples/*.fa; `single` and `reads` are plain folders. With no SET it makes
all but `wgs` (16 GB of disk) and `wgs-tenth`. It needs cc, git, and apt-get after `apt-get update`.
README.md says what each set is.
"""
import argparse
import gzip
import lzma
import shutil
import subprocess
import sys
from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path

import arrays
import cohorts
from layout import COMPLEMENT, collection, fasta_record
from repositories import Clones

SIMULATED = ("chr20-cohort", "satellites", "wgs-tenth", "wgs")
Genomes = Iterable[tuple[str, bytes]]


@dataclass
class Sources:
    root: Path
    clones: Clones

    def debian(self, package: str, pattern: str) -> list[Path]:
        """Files of a Debian package, which is unpacked under the root and not installed."""
        folder = self.root / ".debian" / package
        if not folder.exists():
            folder.parent.mkdir(parents=True, exist_ok=True)
            subprocess.run(["apt-get", "-qq", "download", package], cwd=folder.parent, check=True)
            deb, partial = next(folder.parent.glob(package + "_*.deb")), folder.with_suffix(".partial")
            subprocess.run(["dpkg-deb", "-x", deb, partial], check=True)
            partial.rename(folder)
            deb.unlink()
        return sorted(folder.rglob(pattern)) or sys.exit(f"{package} has no {pattern}")


def content(path: Path) -> bytes:
    data = path.read_bytes()
    return gzip.decompress(data) if path.suffix == ".gz" else lzma.decompress(data) if path.suffix == ".xz" else data


def by_stem(paths: list[Path]) -> Genomes:
    return {path.name.split(".")[0]: content(path) for path in paths}.items()


def from_alignment(maf: Path, prefixes: tuple[bytes, ...]) -> Genomes:
    """Each genome's aligned pieces, put back on their own contigs, strand and order."""
    pieces: dict[str, dict[bytes, list[tuple[int, bytes]]]] = defaultdict(lambda: defaultdict(list))
    with gzip.open(maf) as lines:
        for line in lines:
            if line.startswith(b"s ") and line[2:].startswith(prefixes):
                _, source, start, size, strand, total, text = line.split()
                genome, contig = source.split(b".", 1)
                text, at = text.replace(b"-", b""), int(start)
                if strand == b"-":
                    text, at = text.translate(COMPLEMENT)[::-1], int(total) - at - int(size)
                pieces[genome.decode()][contig].append((at, text))
    return {name: b"".join(fasta_record(contig, b"".join(text for _, text in sorted(parts)))
                           for contig, parts in sorted(contigs.items()))
            for name, contigs in pieces.items()}.items()


def simulated(out: Path, reference: bytes | str, count: int, seed: int) -> None:
    """`reference` is a FASTA file's bytes, or the number of bases to make up."""
    tool = out / "simulate"
    # Fused multiply-adds round differently, and would give other data on CPUs that have them.
    subprocess.run(["cc", "-O2", "-ffp-contract=off", "-o", tool, Path(__file__).with_name("simulate.c"), "-lm"],
                   check=True)
    (out / "samples").mkdir()
    with open(out / "ref.fa", "wb") as ref:
        if isinstance(reference, bytes):
            ref.write(reference)
        else:
            subprocess.run([tool, "genome", reference, str(seed)], stdout=ref, check=True)
    with open(out / "information.tsv", "w") as log:
        subprocess.run([tool, "cohort", out / "ref.fa", str(count), str(seed + 1), out / "samples"],
                       stderr=log, check=True)
    tool.unlink()


def files(sources: Sources, out: Path, wanted: dict[str, tuple[str, str]]) -> None:
    for name, (package, pattern) in wanted.items():
        (out / name).write_bytes(content(sources.debian(package, pattern)[0]))


def cohort(name: str) -> Callable[[Sources, Path], None]:
    return lambda sources, out: cohorts.lay_out(name, sources.clones, out)


SETS: dict[str, Callable[[Sources, Path], None]] = {
    "saureus": lambda s, out: collection(out, "NCTC8325", by_stem(
        s.debian("ragout-examples", "S.Aureus/**/*.fasta.gz")
        + s.debian("sibelia-examples", "C-Sibelia/**/*.fasta.gz"))),
    "hpylori": lambda s, out: collection(out, "G27", by_stem(s.debian("ragout-examples", "H.Pylori/**/*.fasta.gz"))),
    "klebsiella": lambda s, out: collection(out, "Klebs_HS11286", by_stem(
        s.debian("kleborate-examples", "*.fna.xz") + s.debian("kaptive-example", "*.fasta.gz"))),
    "fungi": lambda s, out: collection(out, "Ztritici_IPO323", from_alignment(
        s.debian("maffilter-examples", "tba_refIPO323.maf.gz")[0], (b"Ztritici", b"Zpseudo"))),
    "primates": lambda s, out: collection(out, "Hsap", from_alignment(
        s.debian("maffilter-examples", "Compara*.maf.gz")[0], (b"",))),
    "chr20-cohort": lambda s, out: simulated(out, content(s.debian("vt-examples", "20.fa.gz")[0]), 48, 20),
    "satellites": lambda s, out: arrays.simulate(out, 24, 16),
    "single": lambda s, out: files(s, out, {
        "ecoli.fa": ("ragout-examples", "MG1655-K12.fasta.gz"),
        "pfalciparum.fa": ("smalt-examples", "genome_1.fa.gz"),
        "chr20.fa": ("vt-examples", "20.fa.gz"),
        "hairpin.fa": ("seqkit-examples", "hairpin.fa.gz")}),
    "reads": lambda s, out: files(s, out, {
        "illumina.fq": ("gasic-examples", "SRR059298_subset.fastq.gz"),
        "nanopore.fq": ("seqkit-examples", "pcs109_5k.fq.gz")}),
    "wgs-tenth": lambda s, out: simulated(out, "3.1e8", 4, 38),
    "wgs": lambda s, out: simulated(out, "3.1e9", 4, 38),
    **{name: cohort(name) for name in cohorts.COHORTS},
}


def make(sources: Sources, name: str) -> Path:
    """A set appears whole or not at all, and one that is there is left alone."""
    folder, partial = sources.root / name, sources.root / f".{name}.partial"
    if not folder.exists():
        shutil.rmtree(partial, ignore_errors=True)
        partial.mkdir(parents=True)
        SETS[name](sources, partial)
        partial.rename(folder)
    return folder


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("root", metavar="DIR", type=Path)
    parser.add_argument("sets", metavar="SET", nargs="*", help=" ".join(SETS))
    parser.add_argument("--sources", metavar="FOLDER", type=Path,
                        help="a folder of git clones, which are read instead of downloading those repositories")
    args = parser.parse_intermixed_args()
    if unknown := set(args.sets) - set(SETS):
        parser.error(f"no set named {', '.join(sorted(unknown))}; there are: {' '.join(SETS)}")
    if args.sources and not args.sources.is_dir():
        parser.error(f"--sources: {args.sources} is not a folder")
    root = args.root.resolve()
    sources = Sources(root, Clones(root / ".repositories", args.sources))
    try:
        for name in args.sets or [name for name in SETS if not name.startswith("wgs")]:
            print(make(sources, name))
    except (OSError, subprocess.CalledProcessError) as failure:
        sys.exit(f"corpus.py: {failure}")


if __name__ == "__main__":
    main()
