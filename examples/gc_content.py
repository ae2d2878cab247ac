"""gc_content.py STORE RECORD:FROM-TO prints the share of G and C in that region of each sample, side by side."""
import sys
from concurrent.futures import ProcessPoolExecutor
from itertools import repeat

import hecate_store


def gc_share(sample: hecate_store.Sample, region: str) -> str:
    try:
        bases = sample.fetch(region=region).upper()
    except hecate_store.NotFoundError:
        return "-"
    return f"{(bases.count('G') + bases.count('C')) / max(len(bases), 1):.3f}"


def main(path: str, region: str) -> None:
    with hecate_store.open(path) as store, ProcessPoolExecutor() as workers:
        samples = [store[name] for name in store]
        for sample, share in zip(samples, workers.map(gc_share, samples, repeat(region), chunksize=64)):
            print(sample.name, share, sep="\t")


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    try:
        main(*sys.argv[1:])
    except hecate_store.Error as error:
        sys.exit(str(error))
