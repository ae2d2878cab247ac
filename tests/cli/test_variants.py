"""variants on alignments, ambiguous letters, RNA and odd names, against `bcftools consensus`."""
import random

import pytest

from genomes import bases, fasta, mutated, write
from test_analysis import records, tool

GENOME = bases(random.Random(5), 30_000)
COMPLEMENT = bytes.maketrans(b"ACGTURYKMBDHVacgturykmbdhv", b"TGCAAYRMKVHDBtgcaayrmkvhdb")
PLAIN = bytes.maketrans(b"URYSWKMBDHVX", b"T" + b"N" * 11)


def flipped(sequence):
    return sequence.translate(COMPLEMENT)[::-1]


def plain(sequence):
    return sequence.upper().translate(PLAIN, b"-.")


def call(store, folder, reference, sample):
    """The position, REF and ALT of each variant, and what bcftools makes of them."""
    file, vcf = write(folder / "ref.fa", fasta([(b"chr", reference)])), folder / "s.vcf.gz"
    store.run("add-ref", file)
    store.run("put", "-", "--name", "s", input=fasta([(b"x", sample)]))
    store.run("variants", "s", "-o", vcf)
    tool("bcftools", "index", vcf)
    rows = [line.split(b"\t") for line in tool("bcftools", "view", "-H", vcf).splitlines()]
    return ([(int(row[1]), row[3], row[4]) for row in rows],
            records(tool("bcftools", "consensus", "-f", file, "-s", "s", vcf))[0][1])


def with_gaps(rng, sequence, count, gap):
    cuts = sorted(rng.choices(range(len(sequence)), k=count))
    return b"".join(gap * rng.choice([1, 1, 2, 7, 70]) + sequence[start:end]
                    for start, end in zip([0, *cuts], [*cuts, None])) + gap * 1500


def with_letters(rng, sequence, count, letters):
    out = bytearray(sequence)
    for at in rng.sample(range(len(out)), count):
        out[at] = rng.choice(letters)
    return bytes(out)


@pytest.mark.parametrize("gap, count, turn", [(b"-", 30, bytes), (b".", 300, flipped), (b"-", 9000, flipped),
                                              (b".", 9000, bytes)])
def test_gaps_in_a_sample_change_nothing(store, tmp_path, gap, count, turn):
    rng = random.Random(count)
    sample = mutated(rng, GENOME, 100)
    variants, rebuilt = call(store, tmp_path, GENOME, turn(with_gaps(rng, sample, count, gap)))
    assert rebuilt == sample
    store.run("put", "-", "--name", "bare", input=fasta([(b"x", turn(sample))]))
    rows = [line.split(b"\t") for line in store.run("variants", "bare").splitlines() if not line.startswith(b"#")]
    assert variants == [(int(row[1]), row[3], row[4]) for row in rows]


def test_columns_of_an_alignment_give_the_indels_that_they_show(store, tmp_path):
    left, middle, right = GENOME[:1000], GENOME[1000:2000], GENOME[2000:3000]
    variants, _ = call(store, tmp_path, left + b"CA---GT" + middle + b"CAGT-C--" + right + b"AC--GT" + GENOME[3000:],
                       left + b"CA-TTGT" + middle + b"CA---C--" + right + b"AC--AT" + GENOME[3000:])
    assert variants == [(1002, b"A", b"ATT"), (2009, b"AGT", b"A"), (3020, b"G", b"A")]


@pytest.mark.parametrize("seed", range(12))
def test_bcftools_rebuilds_a_sample_whatever_letters_the_two_files_have(store, tmp_path, seed):
    rng = random.Random(seed)
    odd, gaps = [5, 300, 3000][seed % 3], [0, 40, 9000, 400][seed % 4]
    reference = with_letters(rng, GENOME, odd, b"RYSWKMBDHVNryswkmbdhvnUuX")
    sample = with_letters(rng, mutated(rng, reference if seed % 2 else GENOME, 200), 100, b"RYKMNrykmn")
    if gaps:
        reference, sample = with_gaps(rng, reference, gaps, b"-."[seed // 6:][:1]), with_gaps(rng, sample, gaps, b"-")
    _, rebuilt = call(store, tmp_path, reference, flipped(sample) if seed % 5 < 2 else sample)
    assert plain(rebuilt) == plain(sample)


@pytest.mark.parametrize("turn", [bytes, flipped])
def test_an_ambiguous_letter_is_one_substitution_and_ref_is_as_the_file_has_it(store, tmp_path, turn):
    def genome(*sites):
        return b"".join(GENOME[i * 500:i * 500 + 494] + b"CAAAA" + site for i, site in enumerate(sites)) + GENOME[9000:]
    variants, _ = call(store, tmp_path, genome(b"R", b"y", b"k", b"A", b"N", b"N", b"M", b"u", b"U"),
                       turn(genome(b"A", b"C", b"K", b"r", b"A", b"W", b"N", b"T", b"G")))
    assert variants == [(500, b"R", b"A"), (1000, b"Y", b"C"), (2000, b"A", b"N"), (2500, b"N", b"A"),
                        (3500, b"M", b"N"), (4500, b"U", b"G")]


def test_sequences_too_short_to_be_matched_are_still_compared(store, tmp_path):
    assert call(store, tmp_path, b"ACGRT-GCAU", b"AC-GATGCTU") == ([(4, b"R", b"A"), (9, b"A", b"T")], b"ACGAT-GCTU")


@pytest.mark.parametrize("ours", [b"T", b"U"])
@pytest.mark.parametrize("theirs", [b"T", b"U", b"u"])
def test_u_is_t_and_is_spelled_as_in_the_reference(store, tmp_path, ours, theirs):
    sample = mutated(random.Random(1), GENOME, 200)
    _, rebuilt = call(store, tmp_path, GENOME.replace(b"T", theirs), sample.replace(b"T", ours))
    assert rebuilt.upper() == sample.replace(b"T", theirs.upper())


@pytest.mark.parametrize("name", ["a,b", "a<b", "a>b", "<a>", "#a", '"a', "[a", "", "first"])
def test_a_contig_that_vcf_cannot_spell_is_refused_by_name_if_the_sample_has_it(store, tmp_path, name):
    first, second = mutated(random.Random(1), GENOME[:9000], 9), mutated(random.Random(2), GENOME[9000:], 9)
    store.run("add-ref", "-", "--name", "ref", input=fasta([(b"first", GENOME[:9000]), (name.encode(), GENOME[9000:])]))
    store.run("put", "-", "--name", "with", input=fasta([(b"x", first), (b"y", second)]))
    store.run("put", "-", "--name", "without", input=fasta([(b"x", first)]))
    done = store.attempt("variants", "with")
    assert (done.returncode, done.stdout, done.stderr.count(b"\n")) == (1, b"", 1)
    assert f"contig '{name}'" in done.stderr.decode() and b"rename it" in done.stderr
    assert [line for line in store.run("variants", "without").splitlines() if line.startswith(b"##contig")] == [
        b"##contig=<ID=first,length=9000>"]


@pytest.mark.parametrize("name", [b"HG002#1#chr1", b"gi|5|ref|NC_1.1|", b"a=b;c", b"contig(1)[2]"])
def test_other_odd_names_reach_bcftools(store, tmp_path, name):
    sample, file = mutated(random.Random(1), GENOME, 9), write(tmp_path / "ref.fa", fasta([(name, GENOME)]))
    store.run("add-ref", file)
    store.run("put", "-", "--name", "s", input=fasta([(b"x", sample)]))
    store.run("variants", "s", "-o", tmp_path / "s.vcf.gz")
    tool("bcftools", "index", tmp_path / "s.vcf.gz")
    assert records(tool("bcftools", "consensus", "-f", file, "-s", "s", tmp_path / "s.vcf.gz"))[0][1] == sample
