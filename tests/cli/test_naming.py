"""--name-by, and what is said when names clash."""
import gzip

import pytest

from genomes import fasta, write


@pytest.fixture
def assemblies(tmp_path, family):
    for file in family.samples[:3]:
        (tmp_path / "runs" / file.stem).mkdir(parents=True)
        write(tmp_path / "runs" / file.stem / "contigs.fasta", file.read_bytes())
    return tmp_path / "runs"


def test_the_advice_for_a_clash_works(with_reference, family, assemblies):
    assert "--name-by folder" in with_reference.refusal("put", assemblies)
    with_reference.run("rm", "contigs")
    with_reference.run("put", *sorted(assemblies.glob("*/contigs.fasta")), "--name-by", "folder")
    assert with_reference.has(*family.samples[:3])


def test_by_folder_knows_the_working_folder(with_reference, family, assemblies):
    with_reference.run("put", "contigs.fasta", "--name-by", "folder", cwd=assemblies / "s1")
    assert with_reference.has(family.samples[1])


def test_by_path(with_reference, assemblies):
    with_reference.run("put", assemblies, "--name-by", "path")
    assert with_reference.names()[1:] == ["s0/contigs", "s1/contigs", "s2/contigs"]


def test_by_header(store):
    content = b">virus isolate 1\r\nACGT\r\n>virus isolate 2\r\nACGA\r\n"
    words = "put", "-", "--no-ref", "--split-records"
    assert "--name-by header" in store.refusal(*words, input=content)
    store.run("rm", "virus")
    store.run(*words, "--name-by", "header", input=content)
    assert store.names() == ["virus isolate 1", "virus isolate 2"]
    assert store.run("get", "--all") == content


@pytest.mark.parametrize("how", ["plain", "gzip", "pipe"])
def test_pansn_gathers_a_haplotype_wherever_its_records_lie(with_reference, family, tmp_path, how):
    names = ["A#1#x", "A#2#x", "B#1#x", "A#1#y note", "B#1#y#z"]
    genome = family.records[0][1]
    records = [fasta([(name.encode(), genome[at * 900:at * 900 + 5000])]) for at, name in enumerate(names)]
    content, words = b"".join(records), ("--split-records", "--name-by", "pansn")
    if how == "pipe":
        with_reference.run("put", "-", *words, input=content)
    else:
        file = write(tmp_path / "all.fa", gzip.compress(content) if how == "gzip" else content)
        with_reference.run("put", file, *words)
    assert with_reference.names()[1:] == ["A#1", "A#2", "B#1"]
    assert with_reference.run("get", "--all") == b"".join(records[at] for at in (0, 3, 1, 2, 4))


def test_pansn_names_the_record_that_is_not(with_reference):
    said = with_reference.refusal("put", "-", "--split-records", "--name-by", "pansn", input=b">chr1\nACGT\n")
    assert "chr1" in said and "SAMPLE#HAPLOTYPE#CONTIG" in said


@pytest.mark.parametrize("words", [["header"], ["pansn"], ["folder", "--split-records"], ["colour"]])
def test_a_rule_that_cannot_apply_is_wrong_usage(store, family, words):
    assert "--name-by" in store.refusal("put", family.samples[0], "--name-by", *words, status=2)
