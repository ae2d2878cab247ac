"""The Snakemake workflow. With HECATE_TEST_SLURM set, its jobs go through sbatch."""
import gzip
import os
import random
import subprocess
import sys
from pathlib import Path

import pytest
import yaml

from genomes import Family, bases, fasta, mutated, write
from program import PROGRAM, Store

WORKFLOW = Path(__file__).resolve().parents[2] / "workflow"
sys.path.insert(0, str(WORKFLOW))
from sheet import read_sheet  # noqa: E402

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
    write(folder / "samples.tsv", os.fsencode("\ufeffpath\tname\r\n" + "\r\n".join(sheet) + "\r\n\r\n"))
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


def test_paths_and_names_in_a_legacy_code_page_or_with_braces_are_stored_once(tmp_path):
    rng, store = random.Random(1), Store(tmp_path / "my store")
    genome = bases(rng, 5000)
    write(tmp_path / "ref.fa", fasta([(b"chr", genome)]))
    write(tmp_path / "flaky", FLAKY.encode()).chmod(0o755)
    (tmp_path / "failed-once").mkdir()
    files = {name: write(tmp_path / os.fsdecode(name + b".fa"), fasta([(b"x", mutated(rng, genome, 5))]))
             for name in (b"caf\xe9", b"{a}{", b"caf\xe8")}
    sheet = [file.name for file in files.values()]
    assert snakemake(tmp_path, sheet[:2] + sheet[:1]) == 2
    assert snakemake(tmp_path, sheet) == 1
    assert all(store.run("get", name) == file.read_bytes() for name, file in files.items())


FILES = [b"a.fa", b"b.FASTA", b"c.1.fna.gz", b"d.fa.fa", b"e.txt", b".fa", b"sub/f.fq.gz.gz", b" g .fa", b'"h".fa',
         b"i,j;k.fa", b"#l.fa", b"caf\xe9.fa", "\u00e9\U0001f9ec.fa".encode(), "m\u2028\u0085n.fa".encode(), b"path",
         "\u00a0".encode(), b"other/a.fa"]
TEXT = "a.fa\tone\r\n\u00e9\U0001f9ec.fa\r\n"
LISTS = {
    "paths": b"\n".join(FILES[:-1]) + b"\n",
    "no last line end": b"a.fa\nb.FASTA",
    "CRLF": b"a.fa\tone\r\nb.FASTA\r\n",
    "CR": b"a.fa\rb.FASTA\ttwo\r",
    "blank lines": b"\n \t\na.fa\n\t\t\r\n\nb.FASTA\n  \n",
    "joined lists with marks": b"\xef\xbb\xbfa.fa\n\xef\xbb\xbfb.FASTA\n\xef\xbb\xbf\n",
    "further and empty columns": b"a.fa\tone\tx\ty\nb.FASTA\t\tx\ne.txt\t\n",
    "quotes and spaces in names": b'a.fa\t"one"\nb.FASTA\t two \n',
    "legacy code page": b"a.fa\tM\xfcller\nb.FASTA\tM\xf6ller\n",
    "a file called path": b"path\tname\na.fa\n",
    "a line twice": b"a.fa\nb.FASTA\na.fa\n",
    "a file by two paths": b"a.fa\n./a.fa\n",
    "a file under two names": b"a.fa\tone\na.fa\ttwo\n",
    "empty": b"",
    **{f"{code}{mark and ' with a mark'}": (mark + TEXT).encode(code)
       for code in ("utf-8", "utf-16-le", "utf-16-be") for mark in ("", "\ufeff")}}
BAD_LISTS = {"FASTA": b">a\nACGT\n", "binary data": gzip.compress(b"a.fa\n", mtime=0),
             "two files": b"a.fa\nother/a.fa\n", "standard input": b"-\n"}


@pytest.fixture
def listed(tmp_path, monkeypatch):
    """A folder of small files, which is the current one."""
    monkeypatch.chdir(tmp_path)
    for i, name in enumerate(FILES):
        file = Path(os.fsdecode(name))
        file.parent.mkdir(exist_ok=True)
        write(file, b">%d\nACGT\n" % i)
    return tmp_path


@pytest.mark.parametrize("kind", LISTS)
def test_a_list_means_to_the_workflow_what_it_means_to_put(listed, kind):
    store, sheet = Store(listed / "store"), write(listed / "list", LISTS[kind])
    store.run("put", "--no-ref", "--from", sheet)
    names = [line.split(b"\t")[0] for line in store.run("ls").splitlines()] if store.path.exists() else []
    assert bool(names) == (kind != "empty")
    assert [(sample.name, Path(os.fsdecode(sample.path)).read_bytes()) for sample in read_sheet(sheet)] == [
        (name, store.run("get", name)) for name in names]


@pytest.mark.parametrize("cause", BAD_LISTS)
def test_a_list_that_put_refuses_is_refused_by_the_workflow(listed, cause):
    sheet = write(listed / "list", BAD_LISTS[cause])
    assert Store(listed / "store").attempt("put", "--no-ref", "--from", sheet).returncode
    with pytest.raises(ValueError, match=cause):
        read_sheet(sheet)


def job_status(folder, job="7", **commands):
    """With these lines of shell for Slurm's commands."""
    for name in "squeue", "sacct", "scontrol":
        write(folder / name, f"#!/bin/sh\n{commands.get(name, 'exit 1')}\n".encode()).chmod(0o755)
    return subprocess.run([WORKFLOW / "slurm" / "job-status", job], capture_output=True, text=True, check=True,
                          env={"PATH": f"{folder}:{os.environ['PATH']}"}).stdout.strip()


@pytest.mark.parametrize("answer, states", [
    ("success", ["COMPLETED"]),
    ("failed", ["BOOT_FAIL", "CANCELLED", "CANCELLED by 1000", "DEADLINE", "FAILED", "NODE_FAIL", "OUT_OF_MEMORY",
                "PREEMPTED", "TIMEOUT"]),
    ("running", ["PENDING", "CONFIGURING", "RUNNING", "COMPLETING", "SUSPENDED", "STOPPED", "STAGE_OUT", "SIGNALING",
                 "RESIZING", "REQUEUED", "REQUEUE_FED", "REQUEUE_HOLD", "RESV_DEL_HOLD", "SPECIAL_EXIT", "REVOKED",
                 "POWER_UP_NODE"])])
@pytest.mark.parametrize("command", ["squeue", "sacct"])
def test_a_job_has_failed_only_in_a_final_state(tmp_path, command, answer, states):
    assert [job_status(tmp_path, **{command: f"echo {state}"}) for state in states] == [answer] * len(states)


def test_a_job_that_was_resized_is_elsewhere_or_is_unknown(tmp_path):
    assert job_status(tmp_path, sacct="echo RESIZING; echo COMPLETED") == "success"
    far = 'case "$*" in *"--jobs=7 --clusters=far") echo CLUSTER: far; echo RUNNING; esac'
    assert job_status(tmp_path, "7;far", squeue=far, scontrol="true") == "running"
    assert job_status(tmp_path, scontrol="true") == "failed"
    assert job_status(tmp_path) == "running"  # Slurm itself does not answer


def test_the_two_profiles_agree_and_the_later_has_no_option_that_snakemake_8_dropped():
    old, new = (yaml.safe_load((WORKFLOW / "slurm" / name).read_text()) for name in ("config.yaml", "config.v8+.yaml"))
    assert new.pop("executor") == "slurm"
    assert f"--time={new.pop('default-resources')['runtime']} " in old["cluster"]
    assert new == {key: value for key, value in old.items() if not key.startswith(("cluster", "max-status"))}
