"""Exit status 0 means that all that was asked for is done."""
import gzip
import lzma
import random
import subprocess
import zlib

import pytest

from genomes import bases, fasta, write
from program import refusal, run

ONE, TWO, OLD = b">x\nACGTACGT\n", b">x\nGGGGCCCC\n", b">x\nTTTT\n"


def same_name_twice(route, folder, first, second):
    """The words of a put that names both contents x."""
    (folder / "other").mkdir()
    a, b = write(folder / "a.fa", first), write(folder / "b.fa", second)
    x = write(folder / "x.fa", first)
    return {"folders": (x, write(folder / "other" / "x.fa", second)),
            "suffixes": (x, write(folder / "x.fasta.gz", gzip.compress(second))),
            "list": ("--from", write(folder / "both", f"{a}\tx\n{b}\tx\n".encode())),
            "operand-and-list": (x, "--from", write(folder / "second", f"{b}\tx\n".encode())),
            "records": ("--split-records", write(folder / "all.fa", first + second)),
            "records-of-two-files": ("--split-records", a, b)}[route]


ROUTES = ["folders", "suffixes", "list", "operand-and-list", "records", "records-of-two-files"]


@pytest.mark.parametrize("before", [None, OLD, ONE, TWO])
@pytest.mark.parametrize("route", ROUTES)
def test_the_second_input_of_one_name_is_refused_even_with_replace(store, tmp_path, route, before):
    if before:
        store.run("put", "--no-ref", "-", "--name", "x", input=before)
    message = store.refusal("put", "--no-ref", "--replace", "-f", *same_name_twice(route, tmp_path, ONE, TWO))
    assert "the name 'x' is taken by an earlier" in message and "--replace" not in message
    assert store.run("get", "--all") == ONE


@pytest.mark.parametrize("replace", [(), ("--replace",)])
@pytest.mark.parametrize("route", ROUTES)
def test_an_exact_duplicate_is_dropped_with_a_warning(store, tmp_path, route, replace):
    words = "put", "-q", "--no-ref", *replace, *same_name_twice(route, tmp_path, ONE, ONE)
    for _ in range(2):
        assert store.says(*words).count("warning: x: an exact duplicate") == 1
    assert store.run("get", "--all") == ONE


def test_a_name_stays_taken_across_commits(store, tmp_path):
    files = [write(tmp_path / f"{i}.fa", b">r%d\nACGT\n" % i) for i in range(600)]
    store.refusal("put", "--no-ref", "--replace", "--split-records", *files, write(tmp_path / "z.fa", b">r0\nGG\n"))
    assert store.run("get", "--all") == b"".join(file.read_bytes() for file in files)


def test_an_input_that_failed_takes_no_name(store, tmp_path):
    filler = fasta([(b"y", bases(random.Random(1), 5_000_000))])
    cut = write(tmp_path / "cut.fa.gz", gzip.compress(ONE + filler, 1)[:-9])
    assert "taken" not in store.refusal("put", "--no-ref", "--split-records", cut, write(tmp_path / "good.fa", TWO))
    assert store.run("get", "--all") == TWO


@pytest.mark.parametrize("nothing", [b"", b"\n \r\n", b"\xef\xbb\xbf", b"\xff\xfe", gzip.compress(b"", mtime=0),
                                     b">chr1\n", b">a\n\n>b", b"@read\n\n+\n\n", ">a\n".encode("utf-16")])
def test_nothing_replaces_a_sample_only_by_force(cohort, family, nothing):
    words = "put", "-", "--name", "s1", "--replace"
    assert "add -f" in cohort.refusal(*words, input=nothing)
    assert cohort.has(*family.files) and cohort.json("info")["removed_size"] == 0
    cohort.run(*words, "-f", input=nothing)
    assert cohort.run("get", "s1") == (b"" if nothing.startswith(b"\x1f") else nothing)
    assert "unchanged" in cohort.says(*words, input=nothing)


def test_an_empty_record_replaces_nothing_and_the_others_go_on(store):
    store.run("put", "--no-ref", "--split-records", "-", input=ONE)
    assert "no sequence" in store.refusal("put", "--no-ref", "--split-records", "--replace", "-", input=b">x\n>y\nA\n")
    assert store.run("get", "--all") == ONE + b">y\nA\n"


def test_force_is_for_replace(store):
    assert "needs --replace" in store.refusal("put", "--force", "x.fa", status=2)


@pytest.mark.parametrize("words", [("put", "--no-ref"), ("add-ref",), ("compress",)])
def test_an_empty_input_is_stored_with_a_warning(store, words):
    assert "warning: x is empty" in store.says(*words, "-q", "-", "--name", "x")


@pytest.mark.parametrize("name, pack", [
    ("LZMA", lambda text: lzma.compress(text, lzma.FORMAT_ALONE)),
    ("zlib", zlib.compress),
    ("zlib", lambda text: zlib.compress(text, 3)),
    ("zlib", lambda text: zlib.compress(text, 0)),
    ("binary", lambda text: zlib.compress(text, 0)[2:]),
    ("binary", lambda text: lzma.compress(text, lzma.FORMAT_ALONE, filters=[{"id": lzma.FILTER_LZMA1, "lc": 4}])),
    ("tar", None)])
def test_compression_that_is_not_read_is_not_taken_for_text(store, family, tmp_path, name, pack):
    file = family.reference
    packed = pack(file.read_bytes()) if pack else subprocess.check_output(
        ["tar", "--format=v7", "-cf", "-", file.name], cwd=file.parent)
    for content in packed, gzip.compress(packed):
        for words in ("put", "--no-ref"), ("add-ref",), ("compress",):
            assert f"looks like {'a ' * (not pack)}{name}" in store.refusal(*words, write(tmp_path / "x.fa", content))
    assert not store.path.exists()


@pytest.mark.parametrize("words", [("put", "--from", "a", "--from", "b"), ("get", "s0", "-r", "a", "-r", "b"),
                                   ("verify", "--file", "a", "--file", "b")])
def test_a_second_list_or_file_does_not_hide_the_first(words):
    assert "can be given once" in refusal(*words, status=2)


def test_references_alone_are_not_decompressed_to_nothing(with_reference, family):
    with_reference.run("add-ref", family.samples[0])
    assert "get --file" in refusal("decompress", "-", input=with_reference.run("export", "--all", "-o", "-"))
    assert "warning: there are no samples" in with_reference.says("get", "--all", "-q")


def test_an_empty_list_of_regions_is_warned_of(filled):
    assert "lists no regions" in filled.says("get", "s0", "-q", "-r", "-")


@pytest.mark.parametrize("command", ["import", "decompress"])
def test_joined_archives_are_not_taken_for_one(store, command):
    first, second = (run("compress", "-", "--name", name, input=text) for name, text in (("a", ONE), ("b", TWO)))
    assert "damaged" in store.refusal(command, "-", input=first + second)
    assert not store.path.exists()
