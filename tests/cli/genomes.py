"""Seeded genomes for the tests."""
import random

COMPLEMENT = bytes.maketrans(b"ACGTacgt", b"TGCAtgca")


def bases(rng, count):
    return rng.randbytes(count).translate(b"ACGT" * 64)


def other_strand(sequence):
    return sequence.translate(COMPLEMENT)[::-1]


def mutated(rng, sequence, count):
    """With this many substitutions and short indels."""
    out = bytearray(sequence)
    for at in sorted(rng.sample(range(len(out) - 10), count), reverse=True):
        deleted, inserted = rng.choice([(1, 1)] * 8 + [(rng.randint(1, 6), 0), (0, rng.randint(1, 6))])
        out[at:at + deleted] = bases(rng, inserted)
    return bytes(out)


def fasta(records, width=60):
    return b"".join(b">" + header + b"\n" + b"".join(sequence[i:i + width] + b"\n"
                                                     for i in range(0, len(sequence), width))
                    for header, sequence in records)


def write(path, content):
    path.write_bytes(content)
    return path


class Family:
    """A reference and five samples. They share variants and a gene that it lacks, and each has a gene of its own."""

    def __init__(self, folder):
        rng = random.Random(1)
        chromosome, plasmid, shared_gene = bases(rng, 200_000), bases(rng, 8_000), bases(rng, 6_000)
        self.records = [(b"chr first", chromosome[:50_000] + chromosome[50_000:60_000].lower() + b"N" * 500
                         + chromosome[60_000:]), (b"plasmid", plasmid)]
        self.reference = write(folder / "ref.fa", fasta(self.records))
        ancestor = mutated(rng, self.records[0][1], 2000)
        self.samples, self.private = [], []
        for i in range(5):
            self.private.append(bases(rng, 3_000))
            own = mutated(rng, ancestor, 50)
            own = own[:90_000] + shared_gene + own[90_000:150_000] + self.private[i] + own[150_000:]
            records = [(b"chr patient-%d-secret" % i, other_strand(own) if i % 2 else own), (b"plasmid", plasmid)]
            self.samples.append(write(folder / f"s{i}.fa", fasta(records[::-1] if i == 2 else records, 70)))
        self.files = [self.reference, *self.samples]


def fastq(rng, lengths, plus_name=False, genome=None):
    """With a genome, the reads are taken from it."""
    out = []
    for i, length in enumerate(lengths):
        name, at = b"read.%d/1 lane=7" % i, rng.randrange(len(genome) - length) if genome else 0
        scores = rng.randbytes(length).translate(b"@+#5FFFFFFFFIIII" * 16)
        out.append(b"@%s\n%s\n+%s\n%s\n" % (name, genome[at:at + length] if genome else bases(rng, length),
                                            name * plus_name, scores))
    return b"".join(out)
