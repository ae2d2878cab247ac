"""A lossless archive for collections of genomes.

    with hecate_store.open("cohort.hec") as store:
        print(store["HG002"].fetch("chr6", 29_000_000, 29_010_000))
"""
from ._errors import ArgumentError, DamagedError, Error, ExistsError, FileError, InputError, NotFoundError
from ._native import VERSION as __version__
from ._sample import Sample
from ._store import Store, open

__all__ = ["ArgumentError", "DamagedError", "Error", "ExistsError", "FileError", "InputError", "NotFoundError",
           "Sample", "Store", "__version__", "open"]
