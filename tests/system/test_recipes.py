"""The commands of docs/recipes.md do what the page says."""
import gzip
import os
import random
import subprocess
import zipfile
from pathlib import Path

import pytest

from genomes import bases, fasta, mutated, write
from program import PROGRAM

PAGE = (Path(__file__).resolve().parents[2] / "docs" / "recipes.md").read_text()


def follow(heading, folder):
    commands = PAGE.split(f"\n## {heading}\n")[1].split("```sh\n")[1].split("```")[0]
    subprocess.run(["bash", "-e", "-c", commands], cwd=folder, check=True,
                   env={"PATH": f"{Path(PROGRAM).parent}{os.pathsep}{os.environ['PATH']}"})


@pytest.fixture
def genomes(tmp_path):
    rng = random.Random(1)
    reference = bases(rng, 30_000)
    write(tmp_path / "reference.fna", fasta([(b"chr6", reference)], 80))
    return [mutated(rng, reference, 40) for _ in range(4)]


def test_an_ncbi_download(tmp_path, genomes):
    files = {f"ncbi_dataset/data/GCF_00000000{at}.1/GCF_00000000{at}.1_ASM{at}v1_genomic.fna":
             fasta([(b"NZ_CP00000%d.1 complete genome" % at, genome)], 80) for at, genome in enumerate(genomes)}
    others = {"README.md": "# NCBI Datasets\n", "ncbi_dataset/data/assembly_data_report.jsonl": "{}\n",
              "ncbi_dataset/data/GCF_000000001.1/genomic.gff": "##gff-version 3\n", "md5sum.txt": "00ff  README.md\n"}
    with zipfile.ZipFile(tmp_path / "ncbi_dataset.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        for path, content in (others | files).items():
            archive.writestr(path, content)
    follow("An NCBI download", tmp_path)
    restored = tmp_path / "restored"
    found = [file for file in restored.rglob("*") if file.is_file()]
    assert {str(file.relative_to(restored)): file.read_bytes() for file in found} == files
    assert (tmp_path / "one.fna").read_bytes() == list(files.values())[2]


def test_a_pansn_pangenome(tmp_path, genomes):
    names = [b"HG002#1", b"HG002#2", b"HG005#1", b"HG005#2"]
    texts = [fasta([(name + b"#chr6", genome[:20_000]), (name + b"#chr7", genome[20_000:])], 60)
             for name, genome in zip(names, genomes)]
    write(tmp_path / "pangenome.fa.gz", gzip.compress(b"".join(texts)))
    follow("A PanSN pangenome", tmp_path)
    assert (tmp_path / "region.fa").read_bytes() == fasta([(b"HG002#1#chr6:1001-2000", genomes[0][1000:2000])], 60)
    assert [gzip.decompress(file.read_bytes()) for file in sorted((tmp_path / "haplotypes").iterdir())] == texts[:2]
    assert gzip.decompress((tmp_path / "again.fa.gz").read_bytes()) == b"".join(texts)
