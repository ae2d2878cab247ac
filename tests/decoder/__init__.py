"""A slow, plain decoder written from docs/format.md and the pages under it, to prove that they are enough.

Functions keep the names that they have on those pages.
"""
from .archive import Archive
from .basics import FormatError

__all__ = ["Archive", "FormatError"]
