"""locus, variants, profile and digest, against minimap2, bcftools and samtools."""
import json
import random
import subprocess

import pytest

from genomes import bases, fasta, mutated, other_strand, write
from program import Store, run


def tool(*words):
    return subprocess.run(list(map(str, words)), capture_output=True, check=True).stdout


def records(text):
    return [(header.decode(), rest.replace(b"\n", b"")) for header, _, rest in
            (record.partition(b"\n") for record in (b"\n" + text).split(b"\n>")[1:])]


def test_a_locus_lies_where_minimap2_puts_it(filled, family, tmp_path):
    query = write(tmp_path / "query.fa", filled.run("get", "ref", "chr:45001-100000"))
    found = records(filled.run("locus", "chr:45,001-100,000"))
    assert len(found) == len(family.samples)
    for (header, sequence), file in zip(found, family.samples):
        name, place, strand, covered = header.split()
        hits = [line.split("\t") for line in tool("minimap2", "-c", "-x", "asm20", file, query).decode().splitlines()]
        start, end = map(int, place.removeprefix("chr:").split("-"))
        assert (name, strand, covered) == (file.stem, hits[0][4], "chr:45001-100000")
        assert abs(start - 1 - min(int(hit[7]) for hit in hits)) < 30 > abs(end - max(int(hit[8]) for hit in hits))
        assert end - start > 55_000 + 5_000  # the gene that the reference lacks comes along
        assert sequence == records(filled.run("get", name, place, *["-i"] * (strand == "-")))[0][1]


def test_a_locus_that_is_absent_in_pieces_or_only_in_the_pool_is_told_apart(with_reference, family):
    rng, chromosome = random.Random(1), family.records[0][1].upper()
    divergent = mutated(rng, chromosome[100_000:110_000], 900)
    for name, contigs in {"without": [chromosome[:90_000]], "first": [divergent],
                          "second": [mutated(rng, divergent, 5)],
                          "broken": [other_strand(chromosome[105_000:]), chromosome[:105_000]]}.items():
        with_reference.run("put", "-", "--name", name, input=fasta((b"c%d" % i, c) for i, c in enumerate(contigs)))
    done = with_reference.attempt("locus", "chr:103001-107000")
    assert b"without lacks the region" in done.stderr
    assert b"broken has 4000 of the region's 4000 bases, in 2" in done.stderr
    found = records(done.stdout)
    assert [header.split()[0] for header, _ in found] == ["first", "second", "broken", "broken"]
    assert [header for header, _ in found[2:]] == ["broken c1:103001-105000 + chr:103001-105000",
                                                   "broken c0:93501-95500 - chr:105001-107000"]
    assert abs(len(found[1][1]) - 4000) < 200
    assert "no-such" in with_reference.refusal("locus", "chr:1-5", "first", "no-such")


def test_a_locus_that_ends_in_a_duplication_is_whole_though_the_sample_has_the_other_copy(store):
    rng = random.Random(3)
    left, copy, right = bases(rng, 10_000), bases(rng, 20_000), bases(rng, 10_000)
    other = bytes(base if i % 50 else b"CGTA"[b"ACGT".index(base)] for i, base in enumerate(copy))
    store.run("add-ref", "-", "--name", "ref", input=fasta([(b"chr", left + copy + other + right)]))
    store.run("put", "-", "--name", "s", input=fasta([(b"x", left + other + other + right)]))
    assert records(store.run("locus", "chr:5001-25000")) == [("s x:5001-25000 + chr:5001-25000",
                                                              left[5000:] + other[:15_000])]


def rebuilt(store, name, reference, folder):
    """What bcftools makes of the sample's variants, which it must not want to change."""
    vcf = folder / f"{name}.vcf.gz"
    store.run("variants", name, "-o", vcf)
    assert tool("bcftools", "view", "-H", vcf) == b"".join(
        line for line in tool("bcftools", "norm", "--check-ref", "e", "-f", reference, vcf).splitlines(True)
        if not line.startswith(b"#"))
    tool("bcftools", "index", vcf)
    rebuilt = tool("bcftools", "consensus", "-f", reference, "-s", name, vcf)
    return [sequence.upper() for _, sequence in records(rebuilt)]


def test_bcftools_rebuilds_samples_on_either_strand_that_lean_on_the_pool(filled, family, tmp_path):
    reference = write(tmp_path / "ref.fa", family.reference.read_bytes())
    for i, file in enumerate(family.samples):
        own = {header.split()[0]: sequence.upper() for header, sequence in records(file.read_bytes())}
        assert rebuilt(filled, file.stem, reference, tmp_path) == [other_strand(own["chr"]) if i % 2 else own["chr"],
                                                                   own["plasmid"]]


def test_variants_in_tandem_repeats_and_at_the_ends_are_normal(store, tmp_path):
    rng = random.Random(2)
    genome = b"".join(bases(rng, rng.randrange(1, 40)) + bases(rng, rng.randrange(1, 4)) * rng.randrange(8)
                      for _ in range(400))
    reference = write(tmp_path / "ref.fa", fasta([(b"chr", b"AAAA" + genome)]))
    store.run("add-ref", reference)
    for i, start in enumerate([b"AA", b"AAAAAA", b"", b"CAAAA", b"TAAA", b"AC", b"AAAANN", b"GGAAAT"]):
        sample = start + mutated(rng, genome, 60 * i)[:len(genome) - i] + bases(rng, i % 3)
        store.run("put", "-", "--name", f"s{i}", input=fasta([(b"x", other_strand(sample) if i % 2 else sample)]))
        assert rebuilt(store, f"s{i}", reference, tmp_path) == [sample]


def test_a_reference_has_no_variants(filled):
    assert "not stored against a reference" in filled.refusal("variants", "ref")


@pytest.mark.parametrize("name", ["ref", "s0", "s4"])
def test_a_profile_tiles_the_records_and_sums_to_the_stored_size(filled, name):
    rows = [line.split("\t") for line in filled.run("profile", name, "--window", "700").decode().splitlines()]
    lengths = [line.split("\t") for line in filled.run("ls", name).decode().splitlines()]
    assert [row[:3] for row in rows] == [[record, str(at), str(min(at + 700, int(length)))]
                                         for record, length in lengths for at in range(0, int(length), 700)]
    total = sum((int(end) - int(start)) * float(bits) for _, start, end, bits in rows) / 8
    assert total == pytest.approx(filled.stored_size(name), rel=0.01)


def test_new_sequence_stands_out_in_a_profile(filled, family):
    gene = dict(records(family.samples[4].read_bytes()))["chr patient-4-secret"].index(family.private[4])
    rows = [line.split("\t") for line in filled.run("profile", "s4").decode().splitlines()]
    dear = [int(start) for _, start, _, bits in rows if float(bits) > 1]
    assert len(dear) >= 2 and all(gene - 1000 < start < gene + 3000 for start in dear)


def test_md5_is_that_of_samtools_dict(filled, family):
    expected = [[field[3:] for field in line.split("\t")[1:4]]
                for line in tool("samtools", "dict", "-H", family.reference).decode().splitlines()]
    assert [line.split("\t")[:3] for line in filled.run("digest", "ref").decode().splitlines()[:-1]] == expected


def test_ga4gh_digests_are_those_of_the_published_examples(tmp_path):
    """refget's own example is ACGT; the collection is the first of the GA4GH compliance set."""
    store = Store(tmp_path / "store")
    store.run("put", "-", "--no-ref", "--name", "base", input=b">chrX\nTTGGGGAA\n>chr1 x\nggaa\n>chr2\nGC\nGC\n")
    assert store.run("digest", "base").endswith(b"#collection\tXZlrcEGi6mlopZ2uD8ObHkQB1d0oDwKk\n")
    digests = json.loads(run("digest", "stdin", "--json", "--file", "-",
                             input=run("compress", "-", input=b">a\nACGT\n")))
    assert digests["records"] == [{"name": "a", "length": 4, "md5": "f1f8f4bf413b16ad135722aa4591043e",
                                   "refget": "SQ.aKF498dAxcJAqme6QYQ7EZ07-fiw8Kw2"}]


def test_files_from_workers_cost_what_a_direct_put_does(with_reference, filled, family, tmp_path):
    for file in family.samples:
        with_reference.run("compress", file, "--ref", "ref", "-o", tmp_path / f"{file.stem}.hec")
    with_reference.run("import", *sorted(tmp_path.glob("*.hec")))
    with_reference.drop_cache()
    assert with_reference.has(*family.files)
    assert sum(map(with_reference.stored_size, ("s1", "s2", "s3", "s4"))) < 1.05 * sum(
        map(filled.stored_size, ("s1", "s2", "s3", "s4")))
