"""Files as people save them, and names as people give them."""
import bz2
import gzip
import json
import lzma
import os
import pty
import random
import re
import subprocess

import pytest

from genomes import bases, fasta, fastq, write
from program import SANITIZED, attempt, run

LAYOUTS = {
    "crlf": lambda text: text.replace(b"\n", b"\r\n"),
    "cr": lambda text: text.replace(b"\n", b"\r"),
    "bom-and-blank-lines": lambda text: b"\xef\xbb\xbf\n" + re.sub(rb"\n(>|@read)", rb"\n\n\1", text) + b"\n\n",
    "trailing-spaces-and-no-last-newline": lambda text: text.replace(b"\n", b" \n")[:-1],
    "utf16-crlf": lambda text: text.replace(b"\n", b"\r\n").decode().encode("utf-16"),
    "lower-case-rna": lambda text: re.sub(rb"(?m)^[ACGTNacgt]+$", lambda m: m[0].lower().replace(b"t", b"u"), text),
}
WRAPPERS = {
    "gzip": lambda text: gzip.compress(text[:999]) + gzip.compress(text[999:]),
    "bgzf": lambda text: subprocess.check_output(["bgzip"], input=text),
    "zstd": lambda text: subprocess.check_output(["zstd"], input=text),
    "xz": lzma.compress,
    "bzip2": bz2.compress,
}


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("kind", ["fasta", "fastq"])
def test_an_odd_layout_comes_back_answers_regions_and_costs_little(with_reference, family, kind, layout):
    clean = family.samples[0].read_bytes() if kind == "fasta" else fastq(random.Random(1), [100] * 500)
    region, odd = "plasmid:101-200" if kind == "fasta" else "read.499/1:3-60", LAYOUTS[layout](clean)
    for name, content in ("clean", clean), ("odd", odd):
        with_reference.run("put", "-", "--no-ref", "--name", name, input=content)
    with_reference.run("put", "-", "--name", "matched", input=odd)
    assert with_reference.run("get", "odd") == with_reference.run("get", "matched") == odd
    assert with_reference.run("ls", "odd") == with_reference.run("ls", "clean")
    spelled = [with_reference.run("get", name, region).upper().replace(b"U", b"T") for name in ("clean", "matched")]
    assert spelled[0] == spelled[1]
    assert with_reference.stored_size("odd") < with_reference.stored_size("clean") + 100


@pytest.mark.parametrize("wrapper", WRAPPERS)
def test_compressed_input_is_known_by_content_and_refused_if_cut_or_corrupt(with_reference, family, wrapper):
    text = family.samples[0].read_bytes()
    packed = WRAPPERS[wrapper](text)
    middle = len(packed) // 2
    assert "truncated" in with_reference.refusal("put", "-", "--name", "x", input=packed[:middle])
    with_reference.refusal("put", "-", "--name", "x", input=packed[:middle] + b"\x55" * 4 + packed[middle + 4:])
    assert with_reference.names() == ["ref"]
    with_reference.run("put", "-", "--name", "x", input=packed)
    assert with_reference.run("get", "x") == text


@pytest.mark.parametrize("content, words", [
    (gzip.compress(b"BAM\x01" + bytes(60), mtime=0), "BAM.*samtools"),
    (b"##fileformat=VCFv4.2\n", "VCF.*bcftools"),
    (b"LOCUS       NC_000001   60 bp    DNA\n", "GenBank.*convert"),
    (bytes.fromhex("4327411a") + bytes(60), "2bit.*twoBitToFa"),
    (b"<html><body>404</body></html>\n", "HTML.*fetch"),
    (b"version https://git-lfs.github.com/spec/v1\noid sha256:00\n", "LFS.*git lfs"),
    (b"\x89HEC\r\n\x1a\n\x01", r"\.hec.*import")])
def test_another_kind_of_file_is_refused_with_what_to_do(with_reference, tmp_path, content, words):
    assert re.search(words, with_reference.refusal("put", write(tmp_path / "genome.fa", content)))
    assert with_reference.names() == ["ref"]


def test_any_printable_name_works_and_stays_in_its_folder(store, tmp_path):
    names = ["a b", "HG1#1", "x:1-5", "../up", "/root", "..", ".", "München", "a", "ab", "A", "a%2Fb", "a/b", "-x",
             'q"\\', "n" * 500, "n" * 499]
    for i, name in enumerate(names):
        store.run("put", "-", "--no-ref", f"--name={name}", input=b">r%d\nACGT\n" % i)
    assert store.names() == names
    assert [store.run("get", "--", name) for name in names] == [b">r%d\nACGT\n" % i for i in range(len(names))]
    folder = tmp_path / "deep" / "out"
    run("get", "--all", "-d", folder, "--file", "-", input=store.run("export", "--all", "-o", "-"))
    assert list((tmp_path / "deep").iterdir()) == [folder]
    assert len({file.read_bytes() for file in folder.iterdir()}) == len(names)


@pytest.mark.parametrize("name", ["n" * 501, "n" * 5000, "tab\there", "bell\x07"])
def test_an_unfit_name_is_refused_at_once(with_reference, name):
    assert "name" in with_reference.refusal("put", "-", "--name", name, input=b">a\nA\n")
    with_reference.refusal("mv", "ref", name)
    with_reference.refusal("get", name)


def test_control_characters_reach_no_terminal_and_json_stays_valid(store):
    store.run("put", "-", "--no-ref", b"--name=bad\xff", input=b">\x1b[2Jred\xff\nACGT\n")
    assert json.loads(store.run("ls", "--json"))[0]["name"].startswith("bad")
    assert json.loads(store.run("ls", b"bad\xff", "--json"))[0]["name"].startswith("\x1b[2Jred")
    ours, theirs = pty.openpty()
    store.attempt("ls", b"bad\xff", stdout=theirs)
    store.attempt("get", b"bad\xff", "\x1b[31m", stderr=theirs)
    shown = os.read(ours, 4096)
    assert b"red" in shown and b"\x1b" not in shown


def test_a_header_longer_than_a_block_and_a_read_longer_than_a_block():
    rng = random.Random(2)
    for text in fasta([(b"h " + b"x>" * 3_000_000, b"ACGT"), (b"next", b"GG")]), fastq(rng, [50, 9_000_000, 50]):
        packed = run("compress", "-", "--level", "fast", input=text)
        assert run("decompress", "-", input=packed) == text
    assert run("decompress", "-", "read.2/1", input=packed).split()[1] == text.split(b"\n")[-4]


@pytest.mark.skipif(SANITIZED, reason="too slow")
def test_a_record_longer_than_four_billion_bases(store):
    tail = bases(random.Random(3), 100)
    with store.start("put", "-", "--no-ref", "--name", "giant", "-q", stdin=subprocess.PIPE) as child:
        child.stdin.writelines([b">chr\n", *[b"N" * (1 << 24)] * 256, tail, b"\n>after\nAC\n"])
    assert store.run("ls", "giant") == b"chr\t%d\nafter\t2\n" % ((1 << 32) + 100)
    assert store.run("get", "giant", f"chr:{1 << 32}-{(1 << 32) + 50}").split()[1] == b"N" + tail[:50]
    assert attempt("--store", store.path, "verify").returncode == 0
