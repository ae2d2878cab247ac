"""The command line: python3 -m decoder STORE_OR_HEC [NAME]."""
import argparse
import sys
from pathlib import Path

from . import Archive, FormatError


def main() -> None:
    parser = argparse.ArgumentParser(prog="decoder", description="Print the original bytes of an item.")
    parser.add_argument("path", type=Path, metavar="STORE_OR_HEC")
    parser.add_argument("name", nargs="?", metavar="NAME", help="default: every item that it holds, in order")
    parser.add_argument("--store", type=Path, help="where to find a reference that a .hec file does not hold")
    options = parser.parse_args()
    try:
        archive = Archive(options.path, Archive(options.store) if options.store else None)
        for name in [options.name] if options.name else archive.names():
            sys.stdout.buffer.write(archive.get(name))
    except (FormatError, OSError) as error:
        sys.exit(f"decoder: {error}")


if __name__ == "__main__":
    main()
