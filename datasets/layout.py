"""How a collection lies on disk: SET/ref.fa, and SET/samples/NAME.fa for every other genome."""
import hashlib
import sys
from collections.abc import Iterable
from pathlib import Path

COMPLEMENT = bytes.maketrans(b"ACGTacgt", b"TGCAtgca")


def fasta_record(header: bytes, bases: bytes, width: int = 60) -> bytes:
    return b"\n".join([b">" + header, *(bases[i:i + width] for i in range(0, len(bases), width)), b""])


def collection(out: Path, reference: str, genomes: Iterable[tuple[str, bytes]]) -> None:
    """Writes each named genome as it comes, so a set need not fit in memory."""
    (out / "samples").mkdir()
    for name, fasta in genomes:
        (out / ("ref.fa" if name == reference else f"samples/{name}.fa")).write_bytes(fasta)
    if not (out / "ref.fa").exists():
        sys.exit(f"there is no {reference} to be the reference among the files in {out / 'samples'}")


def digest(folder: Path) -> str:
    """Covers names and bytes. It is what `sha256sum ref.fa samples/* | sha256sum` prints in the C locale."""
    names = ["ref.fa", *sorted(f"samples/{path.name}" for path in (folder / "samples").iterdir())]
    lines = (f"{hashlib.sha256((folder / name).read_bytes()).hexdigest()}  {name}\n" for name in names)
    return hashlib.sha256("".join(lines).encode()).hexdigest()
