"""Running the program under test, which $HECATE_BIN names."""
import json
import os
import shutil
import subprocess
from pathlib import Path

PROGRAM = os.environ.get("HECATE_BIN", str(Path(__file__).resolve().parents[2] / "build" / "hecate-store"))
SANITIZED = b"__sanitizer" in Path(PROGRAM).read_bytes()


def attempt(*words, **options):
    if "input" not in options:
        options.setdefault("stdin", subprocess.DEVNULL)
    options["env"] = os.environ | options.get("env", {})
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "timeout": 300, **options}
    return subprocess.run([PROGRAM, *(word if isinstance(word, bytes) else str(word) for word in words)], **options)


def run(*words, **options):
    done = attempt(*words, **options)
    assert done.returncode == 0, done.stderr.decode(errors="replace")
    return done.stdout


def refusal(*words, status=1, **options):
    """The message of a command that must fail."""
    done = attempt(*words, **options)
    assert done.returncode == status, done.stderr.decode(errors="replace")
    assert done.stderr
    return done.stderr.decode(errors="replace")


class Store:
    def __init__(self, path):
        self.path = path

    def attempt(self, *words, **options):
        return attempt("--store", self.path, *words, **options)

    def run(self, *words, **options):
        return run("--store", self.path, *words, **options)

    def refusal(self, *words, **options):
        return refusal("--store", self.path, *words, **options)

    def says(self, *words, **options):
        """The messages of a command that must succeed."""
        done = self.attempt(*words, **options)
        assert done.returncode == 0, done.stderr.decode(errors="replace")
        return done.stderr.decode(errors="replace")

    def start(self, *words, **options):
        return subprocess.Popen([PROGRAM, "--store", self.path, *map(str, words)], **options)

    def json(self, *words):
        return json.loads(self.run(*words, "--json"))

    def names(self):
        return [entry["name"] for entry in self.json("ls")]

    def stored_size(self, name):
        return self.json("info", name)["stored_size"]

    def has(self, *files):
        return all(self.run("get", file.stem) == file.read_bytes() for file in files)

    def files(self):
        return sorted(file for file in self.path.rglob("*") if file.is_file())

    def copy(self, path):
        shutil.copytree(self.path, path)
        return Store(path)

    def drop_cache(self):
        if (self.path / "cache").exists():
            shutil.rmtree(self.path / "cache")
