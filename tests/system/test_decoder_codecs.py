"""The second decoder reads each codec, alphabet and layout of FASTA."""
import random

import pytest

from decoding import BLOCK_OF_N, ONE_THREAD, forced, gapped, genes, masked, round_trip
from genomes import bases, fasta, mutated, other_strand, write
from program import Store

from decoder import Archive, FormatError
from decoder.objects import read_manifest


def repetitive(rng, count):
    unit = genes(rng, count // 4)
    copies = [mutated(rng, unit, len(unit) // rate) for rate in (12, 50, 200)]
    return unit + copies[0] + other_strand(copies[1]) + copies[2]


def contigs(rng, count):
    return [(b"NODE_%d_length_%d_cov_%.2f scaffold%04d %s" % (i + 1, rng.randrange(5000), rng.uniform(1, 40), 3 * i,
                                                              rng.choice([b"Escherichia coli", b"plasmid pX1"])),
             bases(rng, rng.randrange(1, 30))) for i in range(count)]


@pytest.mark.parametrize("codec", ["raw", "zstd", "bwt", "light", "repeats", "tiles"])
def test_bases(tmp_path, codec):
    round_trip(tmp_path, fasta([(b"a", repetitive(random.Random(1), 21_600))]), f"nuc={codec}")


@pytest.mark.parametrize("count", [37, 3000])
def test_light_sizes_itself_by_the_count(tmp_path, count):
    round_trip(tmp_path, fasta([(b"a", repetitive(random.Random(2), 3600)[:count])]), "nuc=light")


@pytest.mark.parametrize("count", [37, 2001, 150_003])
def test_tiles_size_their_model_by_the_count(tmp_path, count):
    rng = random.Random(19)
    sequence = bytes(rng.choices(b"AAATTTCG", k=1500)) + repetitive(rng, 60_000) + genes(rng, 90_000)
    round_trip(tmp_path, fasta([(b"a", sequence[:count])]), "nuc=tiles")


def test_bwt_of_two_segments(tmp_path):
    round_trip(tmp_path, fasta([(b"a", genes(random.Random(3), 270_000))]), "nuc=bwt")


@pytest.mark.parametrize("codec", ["raw", "zstd", "bwt", "text", "names", "lines"])
def test_headers(tmp_path, codec):
    round_trip(tmp_path, fasta(contigs(random.Random(4), 40)), f"hdr={codec}")


@pytest.mark.parametrize("codec", ["zstd", "text", "names", "lines"])
def test_headers_are_primed_with_the_title(tmp_path, codec):
    rng, store = random.Random(5), Store(tmp_path / "store")
    chromosome = (b"chr", bases(rng, 5000))
    store.run("add-ref", *ONE_THREAD, write(tmp_path / "ref.fa", fasta([chromosome, *contigs(rng, 25)])))
    content = fasta([chromosome, *contigs(rng, 8), ("caf\u00e9".encode() + b" x1" * 40, b"ACGT")])
    file = forced(tmp_path, content, f"hdr={codec}", options=("--store", store.path, "--ref", "ref"))
    archive = Archive(file, Archive(store.path))
    assert archive.get("x") == content and archive.items[2].title == b"chr\n"


@pytest.mark.parametrize("codec", ["raw", "zstd", "model"])
def test_case_and_holes(tmp_path, codec):
    rng = random.Random(6)
    content = fasta([(b"a", b"NN" + gapped(rng, masked(rng, bases(rng, 20_000), 40), 15) + b"aNN")])
    round_trip(tmp_path, content, f"case={codec}", f"extra={codec}")


@pytest.mark.parametrize("alphabet, letters", enumerate([b"ACGT", b"ACGU", b"ACGTRYSWKMBDHVN-", b"ACGURYSWKMBDHVN-",
                                                         b"ACDEFGHIKLMNPQRSTVWY*"]))
@pytest.mark.parametrize("codec", ["raw", "bwt"])
def test_alphabets(tmp_path, alphabet, letters, codec):
    rng = random.Random(7)
    item = round_trip(tmp_path, fasta([(b"a", masked(rng, bytes(rng.choices(letters, k=1501)), 3))]), f"nuc={codec}")
    assert item.object[0] & 7 == alphabet


@pytest.mark.parametrize("text, encoding", [(1, "utf-16-le"), (2, "utf-16-be")])
def test_utf16(tmp_path, text, encoding):
    content = "\ufeff>caf\u00e9 \U0001F9EC \ud800 \udc00\r\n" + "ACGTTGCA\r\n" * 30
    item = round_trip(tmp_path, content.encode(encoding, "surrogatepass") + b"\xff")
    assert item.object[0] >> 3 & 3 == text


@pytest.mark.parametrize("content", [
    b"",
    b">only a header",
    b">a\rACGT\rAC\r>b\r\nACGT\r\nA\r\n>c\nACGT",
    b";comment\n>a\n\n\nACGTAC\nAC\nACGTACGT\n\n>b\n>c\nNNNN\n",
    b">blocks\n" + b"ACGTACGTAC GGGTACGTAC\tACGTATTTAC\n" * 9 + b"ACGTACGTAC GG\n",
], ids=["empty", "header", "line ends", "ragged", "columns"])
def test_layouts(tmp_path, content):
    round_trip(tmp_path, content)


def test_slabs_of_two_alphabets(tmp_path):
    rng = random.Random(16)
    sequences = [bases(rng, 1001), bytes(rng.choices(b"ACDEFGHIKLMNPQRSTVWY", k=1001)), bases(rng, 1002)]
    content = fasta([(b"x" * len(BLOCK_OF_N), sequence) for sequence in sequences])
    blocks, slabs = read_manifest(round_trip(tmp_path, content, "nuc=zstd", "hdr=zstd"))
    assert [block.bits for block in blocks if block.in_slab] == [2, 8, 2] and len(slabs) == 3


def test_an_unknown_codec_is_refused(tmp_path):
    file = forced(tmp_path, fasta([(b"a", bases(random.Random(14), 500))]), "nuc=markov")
    with pytest.raises(FormatError, match="codec 6 is not supported"):
        Archive(file).get("x")
