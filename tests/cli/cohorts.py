"""Seeded cohorts that drift, with all that real assemblies have, and what a test asks of a store that holds one."""
import random

from genomes import bases, fasta, mutated, write

COMPLEMENT = bytes.maketrans(b"ACGTRYKMBDHVacgtrykmbdhv", b"TGCAYRMKVHDBtgcayrmkvhdb")
# A reference of up to 262,144 bases is handled in one way, and a larger one in another.
SMALL, LARGE = 12_000, 280_000


def changed(rng, sequence):
    """With one event at a random place, of any length from a base to a gene."""
    at, length = rng.randrange(len(sequence) + 1), int(10 ** rng.uniform(0, 3.5))
    old = sequence[at:at + length]
    new = rng.choice([b"", b"N" * len(old), b"N" * length + old, b"n" * length, b"-" * len(old), old.lower(),
                      old.upper(), old * 2, old.translate(COMPLEMENT)[::-1], bases(rng, length) + old,
                      bases(rng, len(old)), bytes(rng.choices(b"RYKMSWBDHVN", k=min(length, 5))) + old[5:],
                      old[:rng.randint(1, 6)] * (length // 3) + old])
    return sequence[:at] + new + sequence[at + length:]


def descendant(rng, genome, events=4):
    for _ in range(rng.randrange(events + 1)):
        genome = changed(rng, genome)
    return mutated(rng, genome, rng.randrange(12)) if len(genome) > 100 else genome + bases(rng, 2000)


def assembled(rng, genome):
    """As contigs, of which some are reversed, doubled, empty or out of order."""
    cuts = sorted(rng.randrange(len(genome)) for _ in range(rng.choice([0, 0, 2, 9])))
    contigs = [genome[start:end] for start, end in zip([0, *cuts], [*cuts, len(genome)])]
    if rng.random() < 0.3:
        contigs += [mutated(rng, contig, 3) if len(contig) > 20 else b"" for contig in rng.choices(contigs, k=2)]
        rng.shuffle(contigs)
    contigs = [contig.translate(COMPLEMENT)[::-1] if rng.random() < 0.2 else contig for contig in contigs]
    case = rng.choice([bytes] * 6 + [bytes.upper] * 3 + [bytes.lower])
    return [(b"c%d" % i, case(contig)) for i, contig in enumerate(contigs)]


class Cohort:
    """A reference, and samples that each descend from one of the last few. `records` has each one's by its name."""

    def __init__(self, folder, seed, size, count, prefix="s"):
        rng = random.Random(seed)
        self.genomes = [bases(rng, size)]
        for _ in range(seed % 3 * 3):
            self.genomes[0] = changed(rng, self.genomes[0])
        self.reference = write(folder / f"{prefix}-ref.fa", fasta([(b"chr", self.genomes[0])]))
        self.records, self.samples = {}, []
        for i in range(count):
            self.genomes.append(descendant(rng, rng.choice(self.genomes[-6:])))
            records = self.records[f"{prefix}{i}"] = assembled(rng, self.genomes[-1])
            self.samples.append(write(folder / f"{prefix}{i}.fa", fasta(records, rng.choice([60, 60, 80, 10**9]))))


def joined(files):
    return b"".join(file.read_bytes() for file in files)


def has_regions(store, name, records, rng, *source):
    """Whether the ends of each record, and random stretches, are those of the records."""
    regions, wanted = [], []
    for header, sequence in (record for record in records if record[1]):
        for start in [0, len(sequence) - 1, *(rng.randrange(len(sequence)) for _ in range(6))]:
            end = min(start + int(10 ** rng.uniform(0, 5)), len(sequence))
            regions.append(b"%s:%d-%d" % (header, start + 1, end))
            wanted.append((regions[-1], sequence[start:end]))
    return store.run("get", name, *source, "-n", "60", *regions) == fasta(wanted)


def leans(store, name):
    return {lean["name"]: lean for lean in store.json("info", name)["leans"]}


def exported(store):
    return store.run("export", "--all", "-o", "-")
