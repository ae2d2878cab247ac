"""The real collections that come from GitHub: which files make each, and the digest of the set that was measured."""
import gzip
import lzma
import re
import sys
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

from layout import COMPLEMENT, collection, digest, fasta_record
from repositories import Clones, Repository

GPS = Repository("GlobalPneumoSeq/gps-pipeline", "bdf08af5bcac4a79d427189f4c374e643dae15d6")
HCOV19 = Repository("andersen-lab/HCoV-19-Genomics", "ee5993b16d3709099e6eac2b0b712c10056061c4", sparse=False)
HG008 = Repository("koisland/HG008_TN_analysis", "925170cad82f7b74688e4ce224a41a0bd81f3a02")
MODDOTPLOT = Repository("marbl/ModDotPlot", "f8047109ec9fd05a93abb95c8963d6437baaf0d0")
MPOXVR = Repository("malabz/MPoxVR_dataset", "7443705904b1c4bea2311346c34454a46b6e5c9f")
NCOV = Repository("nextstrain/ncov", "5993a7421ea707d4ca5262adcfe944027dc8620c")
NEXTCLADE = Repository("nextstrain/nextclade_data", "6d13d58336ece5d92c6e90e51902f0a2d293f514")
ODGI = Repository("pangenome/odgi", "c65b88e50aebfc8e53e5e9298e4794159d386bfb")
PHI = Repository("at-cg/PHI", "fcbe01d7bab1ffc72f43e5d135c14af80aea8606")
SPARC = Repository("c2-d2/rase-db-spneumoniae-sparc", "a2b06377e2584f942b877ad08619a167e74689c3", sparse=False)


@dataclass(frozen=True)
class Files:
    """Some genomes of a set. `name` is formatted with the `stem` of the file and the `number` of the genome in it."""
    repository: Repository
    pattern: str
    name: str = "{stem}"
    split: Callable[[bytes], Iterable[bytes]] = lambda data: [data]

    def genomes(self, clones: Clones) -> Iterator[tuple[str, bytes]]:
        for path, data in clones.files(self.repository, self.pattern):
            stem = Path(path).name.split(".")[0]
            for number, fasta in enumerate(self.split(unpacked(path, data))):
                yield self.name.format(stem=stem, number=number), fasta


@dataclass(frozen=True)
class Cohort:
    sha256: str
    parts: list[Files]
    reference: str = "ref"


def unpacked(path: str, data: bytes) -> bytes:
    return gzip.decompress(data) if path.endswith(".gz") else lzma.decompress(data) if path.endswith(".xz") else data


def records(fasta: bytes) -> Iterator[bytes]:
    starts = [0, *(match.start() + 1 for match in re.finditer(b"\n>", fasta)), len(fasta)]
    return (fasta[start:end] for start, end in zip(starts, starts[1:]))


def graph_paths(gfa: bytes) -> Iterator[bytes]:
    """The sequence that each path spells, in a GFA graph whose segments do not overlap."""
    rows = [line.split(b"\t") for line in gfa.splitlines()]
    steps = {}
    for _, segment, bases, *_ in (row for row in rows if row[0] == b"S"):
        steps[segment + b"+"], steps[segment + b"-"] = bases, bases.translate(COMPLEMENT)[::-1]
    for _, name, walk, *_ in (row for row in rows if row[0] == b"P"):
        yield fasta_record(name, b"".join(steps[step] for step in walk.split(b",")))


COHORTS = {
    "mhc": Cohort("4ddd6d4cb25bc600a876217b3d505fd04e7695b0a2a4df7e96791ae57a4c2bd0", [
        Files(PHI, "test/MHC-CHM13.0.fa.gz", "ref"),
        Files(PHI, "data/Ground_truth/*.fasta.gz")]),
    "c4": Cohort("16977f34659d1d6b1fb61fd2d135b6ef9015fc45ab14c765066f5201ba2c4ecb", [
        Files(ODGI, "test/chr6.C4.gfa", "s{number:03}", graph_paths)], reference="s000"),
    "sarscov2": Cohort("83b52d4074873a58a7b9f781a4117b0ae929e56aa7230bdd3ca4f90b310dda23", [
        Files(NCOV, "data/example_sequences.fasta.gz", "s{number:03}", records)], reference="s000"),
    "cen16": Cohort("7ee0d6b88b92335c219ca8202d4f96a5865877eb2d2dd3c36501e346b5e7648a", [
        Files(HG008, "data/fasta/HG008-N_chr16_chr16_hap1_35106868-38849504.fa", "ref"),
        Files(HG008, "data/fasta/HG008-N_chr16_chr16_hap2_33730132-37455899.fa", "HG008N_hap2")]),
    "acro": Cohort("8193aa5dcd3bd1e3225f366c89fb8d4e0946bb9877b397ec5a591daf69c5a5bf", [
        Files(MODDOTPLOT, "sequences/hg002_chr13_MATERNAL:1-4000000.fa", "ref"),
        Files(MODDOTPLOT, "sequences/hg002_chr14_MATERNAL:1-4000000.fa", "HG002_chr14_MAT")]),
    "mpox": Cohort("72a99380c1da2889acc34dc7a0bed75f7e86005673535907570bba8c4a845b45", [
        Files(NEXTCLADE, "data/nextstrain/mpox/clade-iib/reference.fasta", "ref"),
        Files(MPOXVR, "MPoxBR(complete).fasta.xz", "s{number:04}", records)]),
    "pneumococcus": Cohort("260a9797423612ef7ea24642b489fbdd9f5901010441c46960e607b9ef9c7008", [
        Files(GPS, "data/ATCC_700669_v1.fa", "ref"),
        Files(SPARC, "isolates/*.fa")]),
    "sarscov2-103k": Cohort("de74f1018cbd3cdb0f47b6829d932ddb474dcda28b346a506798400ba7d70078", [
        Files(NEXTCLADE, "data/nextstrain/sars-cov-2/wuhan-hu-1/orfs/reference.fasta", "ref"),
        Files(HCOV19, "consensus_sequences/*.fasta")]),
}


def lay_out(name: str, clones: Clones, out: Path) -> None:
    """Fills the empty folder `out`, and exits if that is not the set that was measured."""
    cohort = COHORTS[name]
    collection(out, cohort.reference, (genome for part in cohort.parts for genome in part.genomes(clones)))
    if (found := digest(out)) != cohort.sha256:
        sys.exit(f"{name} differs from the set that was measured: its digest is {found}, not {cohort.sha256}. "
                 f"The files are left in {out}")
