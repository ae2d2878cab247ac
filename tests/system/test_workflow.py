"""The Snakemake workflow. With HECATE_TEST_SLURM set, its jobs go through sbatch."""
import gzip
import os
import subprocess
from pathlib import Path

from genomes import Family, write
from program import PROGRAM, Store

WORKFLOW = Path(__file__).resolve().parents[2] / "workflow"
# Stands in for the program: logs each compress, and fails the first.
FLAKY = f"""#!/bin/sh
if [ "$1" = compress ]; then
    echo compress >> calls
    if mkdir failed-once 2>/dev/null; then exit 1; fi
fi
exec {PROGRAM} "$@"
"""


def snakemake(folder, sheet):
    """Returns how many samples were compressed."""
    write(folder / "calls", b"")
    write(folder / "samples.tsv", ("\ufeffpath\tname\r\n" + "\r\n".join(sheet) + "\r\n\r\n").encode())
    where = ["--profile", WORKFLOW / "slurm"] if os.environ.get("HECATE_TEST_SLURM") else []
    done = subprocess.run(["snakemake", "-s", WORKFLOW / "Snakefile", *where, "--cores", "2", "--config", "threads=1",
                           "reference=ref.fa", "samples=samples.tsv", "store=my store", "program=./flaky"],
                          cwd=folder, capture_output=True, text=True, timeout=600)
    assert done.returncode == 0, done.stderr[-3000:]
    return len((folder / "calls").read_text().split())


def test_a_failed_job_is_retried_and_a_rerun_does_only_what_is_missing(tmp_path):
    family, store, direct = Family(tmp_path), Store(tmp_path / "my store"), Store(tmp_path / "direct")
    write(tmp_path / "flaky", FLAKY.encode()).chmod(0o755)
    write(tmp_path / "s 2.fa.gz", gzip.compress(family.samples[2].read_bytes()))
    sheet = ["s0.fa", "s1.fa\t-it's $(one) {x}#1", "s 2.fa.gz", "s3.fa", "s4.fa"]

    assert snakemake(tmp_path, sheet[:3]) == 3 + 1
    assert snakemake(tmp_path, sheet) == 2
    assert snakemake(tmp_path, sheet) == 0
    assert store.names() == ["ref", "s0", "-it's $(one) {x}#1", "s 2", "s3", "s4"]
    assert store.run("get", "--all") == b"".join(file.read_bytes() for file in family.samples)
    direct.run("add-ref", family.reference)
    direct.run("put", *family.samples)
    assert sum(entry["stored_size"] for entry in store.json("ls")[1:]) < 1.05 * sum(
        entry["stored_size"] for entry in direct.json("ls")[1:])
