"""Single files: compress, decompress, levels and codecs."""
import gzip
import json
import random
import subprocess

import pytest

from genomes import bases, fasta, fastq, mutated, other_strand, write
from program import Store, attempt, refusal, run

GENERAL = ["raw", "zstd", "bwt", "huffman", "rans-o1", "neural"]
SUITED = {"ctrl": [*GENERAL, "text"], "hdr": [*GENERAL, "text", "names"],
          "nuc": [*GENERAL, "light", "markov", "repeats", "learned", "tiles"],
          "case": [*GENERAL, "model"], "extra": [*GENERAL, "model"], "qual": [*GENERAL, "binned"]}


def packed(text, *options):
    archive = run("compress", "-", *options, input=text)
    assert run("decompress", "-", input=archive) == text
    return archive


def codecs(archive):
    info = json.loads(run("info", "stdin", "--json", "--file", "-", input=archive))
    return {row["stream"]: row["codec"] for row in info["streams"]}


@pytest.fixture(scope="module")
def reads(family):
    """With every stream."""
    genome = family.records[0][1][45_000:65_000]
    return fastq(random.Random(1), [random.Random(i).randrange(150) for i in range(400)], True, genome)


def test_the_output_is_named_after_the_input_and_needs_no_store(family, tmp_path):
    text = family.reference.read_bytes()
    write(tmp_path / "genome.fa.gz", gzip.compress(text))
    run("compress", "genome.fa.gz", cwd=tmp_path)
    assert "-f" in refusal("compress", "genome.fa.gz", cwd=tmp_path)
    assert sorted(file.name for file in tmp_path.iterdir()) == ["genome.fa.gz", "genome.fa.hec"]
    archive = tmp_path / "genome.fa.hec"
    assert run("decompress", archive) == text
    assert run("decompress", archive, "plasmid:11-20") == b">plasmid:11-20\n" + family.records[1][1][10:20] + b"\n"
    assert run("ls", "--file", archive).startswith(b"genome\tsample\t")
    run("verify", "--file", archive)


@pytest.mark.parametrize("level, codec", [("fast", "zstd"), ("default", "bwt"), ("high", "markov")])
def test_each_level_has_its_codec(level, codec):
    skewed = random.Random(2).randbytes(1_100_000).translate(b"AAATTTCG" * 32)
    assert codecs(packed(fasta([(b"a", skewed)]), "--level", level))["nuc"] == codec


@pytest.mark.parametrize("stream, codec", [(stream, codec) for stream in SUITED for codec in SUITED[stream]])
def test_a_stream_takes_any_codec_that_suits_it(reads, stream, codec):
    assert codecs(packed(reads, "--level", "fast", "--codec", f"{stream}={codec}"))[stream] == codec


@pytest.mark.parametrize("choice, word", [("qual=markov", "'markov'"), ("nuc=names", "'names'"), ("nuc=lzma", "'lzma'"),
                                          ("bases=bwt", "'bases=bwt'"), ("nuc", "'nuc'")])
def test_other_choices_are_refused_by_name(choice, word):
    assert word in refusal("compress", "-", "--codec", choice, input=b">a\nACGT\n", status=2)


def test_markov_takes_iupac_codes_but_not_protein():
    rng = random.Random(3)
    packed(fasta([(b"a", bytes(rng.choices(b"ACGT" * 5 + b"RYN", k=20_000)))]), "--codec", "nuc=markov")
    protein = fasta([(b"a", bytes(rng.choices(b"ACDEFGHIKLMNPQRSTVWY", k=2000)))])
    assert "'markov'" in refusal("compress", "-", "--codec", "nuc=markov", input=protein, status=2)


@pytest.mark.parametrize("names", [[b"a\xfc"], [b""], [b"x" * 300], [b"r007", b"r7", b"r 99999999999999999999"],
                                   [b"a1" * 120], [b"a:" * 120], [b"1:" * 50, b":0" * 52], [b"9" * 250]])
def test_names_that_the_tokeniser_would_refuse_or_change_come_back(names):
    packed(b"".join(b"@%s\nA\n+\nI\n" % name for name in names * 50), "--codec", "hdr=names")


def test_a_repeated_name_and_wrapped_lines_cost_next_to_nothing():
    plain = fastq(random.Random(4), [150] * 300)
    lines = plain.split(b"\n")
    wrapped = b"\n".join(line if len(line) < 150 else b"\n".join((line[:60], line[60:120], line[120:]))
                         for line in lines)
    for text in wrapped, fastq(random.Random(4), [150] * 300, plus_name=True):
        assert len(packed(text)) < len(packed(plain)) + 20


@pytest.mark.parametrize("text", [b"@a\nAC\n+other\nII\n@b\n\n+\n\n@c\nA\n+\n", b"@a\nACGT\nAC\n+\n@III\n+I\n", b"@",
                                  b"@a\nACG\n+\nI\n@b\nA\n+\nI\n>c\nACGT\n"])
def test_irregular_fastq_comes_back(text):
    packed(text)


def test_reads_in_a_store_use_the_reference_and_leave_the_cohort_alone(with_reference, family, filled):
    reads = fastq(random.Random(5), [250] * 300, genome=family.records[0][1].upper())
    with_reference.run("put", "-", "--name", "reads", input=reads)
    with_reference.run("put", family.samples[0])
    assert with_reference.run("get", "reads") == reads
    assert with_reference.stored_size("reads") < len(packed(reads)) - 10_000
    assert with_reference.stored_size("s0") == filled.stored_size("s0")


def test_related_genomes_in_one_file_cost_about_what_a_store_of_them_does(store, tmp_path):
    rng = random.Random(6)
    genome = bases(rng, 900_000)
    genomes = [fasta([(b"g%d" % i, (other_strand if i % 3 else bytes)(mutated(rng, genome, 300)))]) for i in range(10)]
    store.run("add-ref", write(tmp_path / "g0.fa", genomes[0]))
    store.run("put", "--split-records", "-", input=b"".join(genomes[1:]))
    archive = packed(b"".join(genomes))
    assert codecs(archive)["nuc"] == "repeats"
    assert len(archive) < 1.1 * len(store.run("export", "--all", "-o", "-"))


@pytest.mark.parametrize("letters", [b"ACDEFGHIKLMNPQRSTVWY", b"ACGU", b"ACGTACGTACGTACGTACGTACGT-"])
def test_protein_rna_and_alignments_are_no_larger_than_with_zstd(letters):
    rng = random.Random(7)
    rows = [bytes(rng.choices(letters, k=1001))]
    for _ in range(200):
        row = bytearray(rng.choice(rows))
        for _ in range(8):
            row[rng.randrange(len(row))] = rng.choice(letters)
        rows.append(bytes(row))
    text = fasta((b"row%d" % i, row) for i, row in enumerate(rows))
    assert len(packed(text)) <= len(subprocess.check_output(["zstd", "-19"], input=text))


def test_a_region_reads_only_its_own_blocks(tmp_path):
    genome = bases(random.Random(8), 9_000_000)
    archive = bytearray(run("compress", "-", "--level", "fast", input=fasta([(b"a", genome)])))
    archive[len(archive) // 2 + 200_000] ^= 1
    file = write(tmp_path / "a.hec", archive)
    assert run("decompress", file, "a:8999991-9000000").split()[1] == genome[-10:]
    assert "damaged" in refusal("decompress", file, "a:6000000-6000010")


def test_a_file_against_a_reference_needs_that_very_reference(cohort, family, tmp_path):
    before = (cohort.path / "data.mdb").read_bytes()
    file = write(tmp_path / "new.hec",
                 cohort.run("compress", family.samples[1], "--ref", "ref", "--name", "new", "-o", "-"))
    assert (cohort.path / "data.mdb").read_bytes() == before and file.stat().st_size < 10_000

    other = Store(tmp_path / "other")
    assert "needs the reference ref" in other.refusal("decompress", file)
    other.run("add-ref", family.samples[0], "--name", "ref")
    for command in "decompress", "import":
        done = other.attempt(command, file)
        assert (done.returncode, done.stdout) == (1, b"") and b"needs the reference ref" in done.stderr
    assert b"new\tsample" in attempt("ls", "--file", file).stdout
    assert json.loads(run("info", "new", "--json", "--file", file))["reference"] == "ref"

    other.run("add-ref", family.reference, "--name", "renamed", "--level", "fast")
    assert other.run("decompress", file) == family.samples[1].read_bytes()
    for store in other, cohort:
        store.run("import", file)
        assert store.run("get", "new") == family.samples[1].read_bytes()


def test_the_layout_of_many_equal_records_skips_the_slow_text_codec():
    text = b"".join(b">r%d\nACGT\n" % i for i in range(50_000))
    assert codecs(run("compress", "-", "-o", "-", input=text))["ctrl"] == "zstd"
