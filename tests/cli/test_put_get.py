"""The main job: add-ref, put, get, ls, info and verify."""
import gzip
import os
import random
import resource
import subprocess

import pytest

from genomes import bases, fasta, mutated, other_strand, write
from program import attempt, refusal, run


@pytest.fixture(scope="module")
def large(tmp_path_factory):
    """A reference and a sample of several blocks each."""
    folder, rng = tmp_path_factory.mktemp("large"), random.Random(2)
    genome = bases(rng, 9_000_000)
    sample = mutated(rng, genome, 300)
    return (write(folder / "big.fa", fasta([(b"a", genome[:5_000_000]), (b"b", genome[5_000_000:].lower())])),
            write(folder / "near.fa", fasta([(b"x", other_strand(sample[3_000_000:])), (b"gap", b"N" * 100_000),
                                             (b"y", sample[:3_000_000])], 80)))


def test_everything_comes_back(filled, family):
    assert filled.has(*family.files)
    assert filled.run("get", "--all") == b"".join(file.read_bytes() for file in family.samples)
    assert "6 of 6 verified" in filled.says("verify")


@pytest.mark.parametrize("level", ["fast", "default"])
def test_files_of_many_blocks_come_back_and_the_sample_is_small(store, large, level):
    store.run("add-ref", large[0], "--level", level)
    store.run("put", large[1], "--level", level)
    assert store.json("info", "near")["blocks"] > 1
    assert store.stored_size("near") < 2_500
    store.drop_cache()
    assert store.has(*reversed(large))


def test_a_genome_seven_percent_away_still_matches(with_reference, family, tmp_path):
    sequence = family.records[0][1].upper().replace(b"N", b"")
    far = write(tmp_path / "far.fa", fasta([(b"chr", mutated(random.Random(3), sequence, len(sequence) // 12))]))
    with_reference.run("put", far)
    assert with_reference.has(far)
    assert with_reference.stored_size("far") < len(sequence) / 4 * 0.45


def test_an_unrelated_sample_is_warned_of_and_costs_no_more_than_alone(with_reference, tmp_path):
    other = write(tmp_path / "other.fa", fasta([(b"other", bases(random.Random(4), 100_000))]))
    assert "warning: other shares almost nothing" in with_reference.says("put", other, "-q")
    with_reference.run("put", other, "--no-ref", "--name", "alone")
    assert with_reference.stored_size("other") <= with_reference.stored_size("alone")
    assert with_reference.run("get", "alone") == other.read_bytes()


def test_stored_bytes_depend_on_neither_threads_nor_cpu(store, large, family):
    archives = set()
    for threads, cpu in ("1", "scalar"), ("2", ""), ("5", ""):
        store.path = store.path.with_name(f"store{threads}")
        for words in (("add-ref", large[0], "--level", "fast"), ("put", large[1]), ("add-ref", family.reference),
                      ("put", *family.samples)):
            store.run(*words, "-t", threads, env={"HECATE_CPU": cpu})
        archives.add(store.run("export", "--all", "-o", "-"))
    assert len(archives) == 1


def test_a_pipe_and_gzip_give_the_same_sample_as_the_file(with_reference, family):
    content = family.samples[0].read_bytes()
    with_reference.run("put", "-", "--name", "piped", input=gzip.compress(content))
    assert with_reference.run("get", "piped") == content
    assert "needs --name" in with_reference.refusal("put", "-", status=2)


def test_the_checksum_is_the_one_that_xxhsum_prints(filled, family):
    printed = subprocess.check_output(["xxhsum", "-H3", family.samples[1]], text=True)
    assert filled.json("info", "s1")["checksum"] in printed


def test_info_accounts_for_every_byte(filled, family):
    info = filled.json("info", "s0")
    assert sum(row["stored_size"] for row in info["streams"]) == info["stored_size"]
    assert (info["reference"], info["records"], info["size"]) == ("ref", 2, family.samples[0].stat().st_size)
    summary = filled.json("info")
    assert (summary["references"], summary["samples"]) == (1, 5)
    assert summary["cache_size"] == sum(file.stat().st_size for file in filled.files() if "cache" in file.parts)


def test_ls_lists_items_in_order_and_the_records_of_one(filled):
    assert filled.names() == ["ref", "s0", "s1", "s2", "s3", "s4"]
    assert filled.run("ls", "ref") == b"chr\t200500\nplasmid\t8000\n"


def test_the_same_content_again_changes_nothing_and_other_content_is_refused(cohort, family):
    before = cohort.run("export", "--all", "-o", "-")
    assert cohort.says("put", *family.files).count("unchanged") == 6
    assert "unchanged" in cohort.says("add-ref", family.reference)
    assert "--replace" in cohort.refusal("put", family.samples[1], "--name", "s0")
    assert "taken by a sample" in cohort.refusal("add-ref", family.samples[0])
    assert "taken by a reference" in cohort.refusal("put", family.samples[1], "--name", "ref", "--replace")
    assert cohort.run("export", "--all", "-o", "-") == before


def test_an_unknown_name_suggests_the_nearest(filled):
    assert "did you mean 'ref'" in filled.refusal("get", "Reff")
    assert "ls lists" in filled.refusal("get", "nothing-like-it")


def test_reading_or_failing_makes_no_store(store, family, tmp_path):
    assert "no store" in store.refusal("ls")
    assert "no such file" in store.refusal("add-ref", tmp_path / "missing.fa")
    assert "add-ref" in store.refusal("put", family.samples[0])
    assert not store.path.exists()


def test_a_folder_with_other_files_is_not_made_a_store(tmp_path, family):
    write(tmp_path / "thesis.txt", b"mine")
    assert "not a store" in refusal("--store", tmp_path, "add-ref", family.reference)
    assert os.listdir(tmp_path) == ["thesis.txt"]


def test_the_store_comes_from_the_environment_or_the_working_folder(tmp_path, family):
    run("add-ref", family.reference, cwd=tmp_path, env={"HECATE_STORE": ""})
    assert run("get", "ref", env={"HECATE_STORE": str(tmp_path / "hecate.store")}) == family.reference.read_bytes()


def test_an_output_file_is_never_replaced_unasked_and_gz_is_bgzf(filled, family, tmp_path):
    out = write(tmp_path / "out.fa.gz", b"precious")
    assert "-f" in filled.refusal("get", "s0", "-o", out)
    assert out.read_bytes() == b"precious"
    filled.run("get", "s0", "-f", "-o", out)
    assert gzip.decompress(out.read_bytes()) == family.samples[0].read_bytes()
    subprocess.run(["samtools", "faidx", out], check=True)


def test_a_full_disk_is_an_error_that_leaves_the_store_whole(cohort, family, tmp_path):
    new = write(tmp_path / "new.fa", fasta([(b"new", bases(random.Random(5), 500_000))]))
    message = cohort.refusal("put", new, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (20_000, 20_000)))
    assert "cannot write the store" in message
    assert "new" not in cohort.names() and cohort.has(*family.files)
    with open("/dev/full", "wb") as full:
        assert "space" in cohort.refusal("get", "ref", stdout=full)
    cohort.run("put", new)
    assert cohort.has(new)


def test_a_closed_pipe_ends_the_program_quietly(filled):
    reader, writer = os.pipe()
    os.close(reader)
    done = filled.attempt("get", "ref", stdout=writer)
    os.close(writer)
    assert done.stderr == b""


@pytest.mark.parametrize("words", [(), ("gett",), ("get",), ("put", "--level", "slow", "x"), ("ls", "--force"),
                                   ("mv", "one"), ("get", "x", "-t", "0"), ("put", "x", "--ref", "a", "--no-ref")])
def test_wrong_usage_exits_with_two(words):
    assert attempt(*words).returncode == 2


def test_every_command_has_help_with_an_example():
    listing = run("--help").decode()
    for command in "add-ref put get ls info verify rm mv compact export import".split():
        assert f"  {command} " in listing
        assert f"hecate-store {command}" in run(command, "--help").decode().lower().partition("example")[2]
