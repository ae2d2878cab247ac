"""Regions from BED, with qualities, and from every sample."""
import random
import subprocess

from genomes import fastq, write


def peer(*words):
    return subprocess.run(words, capture_output=True, check=True).stdout


def test_bed_gives_what_bedtools_does(filled, family, tmp_path):
    rng, file = random.Random(1), write(tmp_path / "ref.fa", family.reference.read_bytes())
    lines = ["# a comment", "track name=genes", "chr\t5\t5\tempty\t0\t+", "plasmid\t0\t99999999\tlong\t0\t-"]
    for _ in range(50):
        record, start = rng.choice(["chr", "plasmid"]), rng.randrange(2000)
        lines.append(f"{record}\t{start}\t{start + rng.randint(1, 300)}\tg\t0\t{rng.choice('+-.')}")
    bed = write(tmp_path / "genes.bed", "\n".join(lines).encode() + b"\n")
    done = filled.attempt("get", "ref", "--bed", bed)
    assert done.stdout == peer("bedtools", "getfasta", "-s", "-fi", file, "-bed", bed)
    assert b"is empty" in done.stderr and b"runs past the end" in done.stderr


def test_a_list_of_the_other_kind_is_named(filled, tmp_path):
    assert "not a line of BED" in filled.refusal("get", "ref", "--bed", write(tmp_path / "a", b"chr:1-10\n"))
    assert "use --bed" in filled.refusal("get", "ref", "-r", write(tmp_path / "b", b"chr\t1\t10\n"))


def test_qualities_come_as_from_samtools(store, tmp_path):
    file = write(tmp_path / "reads.fq", fastq(random.Random(2), [150, 400, 90]))
    first, second = (line[1:].split()[0].decode() for line in file.read_bytes().splitlines()[0:8:4])
    store.run("put", file, "--no-ref")
    for words in [first], [f"{second}:20-330", f"{first}:7"], ["-i", "-n", "50", f"{second}:20-330"]:
        assert store.run("get", "reads", "--fastq", *words) == peer("samtools", "fqidx", file, *words)


def test_fasta_has_no_qualities(filled):
    assert "qualit" in filled.refusal("get", "ref", "--fastq", "chr:1-10")


def test_a_region_comes_from_every_sample_that_has_the_record(store):
    for name, content in {"p": b">x\nACGT\n", "q": b">y\nGGGG\n>q#1#z\nTTAA\n", "r": b">y\nCC\n>x\nTGCA\n"}.items():
        store.run("put", "-", "--no-ref", "--name", name, input=content)
    assert store.run("get", "--all", "x:2-3", "q#1#z") == b">p#x:2-3\nCG\n>q#1#z\nTTAA\n>r#x:2-3\nGC\n"
    assert "no sample has the record" in store.refusal("get", "--all", "w:1-2")
