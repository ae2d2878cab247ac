"""The library's failures. Each has its message as its text."""


class Error(Exception):
    """Any of them."""

    def __str__(self) -> str:
        return str(self.args[0]) if self.args else ""


class ArgumentError(Error, ValueError):
    """The call itself is wrong: a malformed region, a write to a store that is open for reading."""


class NotFoundError(Error, KeyError):
    """There is no such store, file, sample or record."""


class ExistsError(Error):
    """The name is taken by other content, or the file to be written is there."""


class InputError(Error):
    """The input is not FASTA or FASTQ, or its compression is cut or corrupt."""


class DamagedError(Error):
    """Stored bytes fail their checksum."""


class FileError(Error, OSError):
    """The system refused, for the reason in `errno`."""
