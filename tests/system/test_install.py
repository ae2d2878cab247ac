import os
import pty
import random
import select
import shutil
import subprocess
from pathlib import Path

import pytest

from genomes import bases, fasta, mutated, write
from outside import commit_a_copy, tool
from program import PROGRAM

BUILD = Path(PROGRAM).parent


@pytest.fixture(scope="module")
def package(tmp_path_factory):
    folder = tmp_path_factory.mktemp("package")
    tool("cpack", "--config", BUILD / "CPackConfig.cmake", "-B", folder)
    deb = next(folder.glob("*.deb"))
    tool("dpkg-deb", "-x", deb, folder / "root")
    return deb, folder / "root" / "usr"


def do_the_main_job(program, folder):
    """Returns the sample's bases."""
    rng = random.Random(1)
    genome = bases(rng, 50_000)
    sample = mutated(rng, genome, 50)
    write(folder / "ref.fa", fasta([(b"chr", genome)]))
    write(folder / "a b.fa", fasta([(b"chr", sample)]))
    for words in ("add-ref", "ref.fa"), ("put", "a b.fa"), ("get", "a b", "-o", "back.fa"):
        tool(program, *words, "--store", "hecate.store", cwd=folder)
    assert (folder / "back.fa").read_bytes() == (folder / "a b.fa").read_bytes()
    return sample.decode()


def test_the_package_declares_its_libraries_and_works_outside_the_checkout(package, tmp_path):
    depends = tool("dpkg-deb", "-f", package[0], "Depends")
    assert all(name in depends for name in ("liblmdb", "libdivsufsort", "libzstd", "libxxhash", "libhtscodecs",
                                            "libarchive", "fuse3", "libmicrohttpd"))
    do_the_main_job(package[1] / "bin" / "hecate-store", tmp_path)


def test_the_installed_workflow_is_whole_and_its_status_script_can_be_run(package):
    installed = package[1] / "share" / "doc" / "hecate-store" / "workflow"
    modules = {file.name: 0o644 for file in Path(__file__).resolve().parents[2].glob("workflow/*.py")}
    assert {str(file.relative_to(installed)): file.stat().st_mode & 0o777 for file in installed.rglob("*")
            if file.is_file()} == {"Snakefile": 0o644, **modules, "slurm/config.yaml": 0o644,
                                   "slurm/config.v8+.yaml": 0o644, "slurm/job-status": 0o755}


def test_a_clone_builds_and_installs(tmp_path):
    """As where libfuse and libmicrohttpd are missing."""
    clone = tmp_path / "clone"
    tool("git", "clone", commit_a_copy(tmp_path / "origin").as_uri(), clone)
    tool("cmake", "-S", clone, "-B", clone / "build", "-DCMAKE_BUILD_TYPE=Debug", "-DCMAKE_C_FLAGS=-g0",
         "-DHECATE_MOUNT=OFF", "-DHECATE_SERVE=OFF")
    tool("cmake", "--build", clone / "build", "--parallel", os.cpu_count())
    tool("cmake", "--install", clone / "build", "--prefix", tmp_path / "prefix")
    shutil.rmtree(clone)
    do_the_main_job(tmp_path / "prefix/bin/hecate-store", tmp_path)
    for words in ("mount", "m"), ("serve",):
        done = subprocess.run([tmp_path / "prefix/bin/hecate-store", *words], capture_output=True, cwd=tmp_path)
        assert done.returncode == 1 and b"built without" in done.stderr


@pytest.mark.parametrize("pattern, flags", [("libhecate.so", ["-D"]), ("libhecate.a", [])])
def test_the_libraries_export_what_the_header_declares_and_no_more(package, pattern, flags):
    exported = {line.split()[2] for line in tool("nm", "-g", "--defined-only", *flags, next(package[1].rglob(pattern)))
                .splitlines() if len(line.split()) == 3}
    header = (package[1] / "include" / "hecate.h").read_text()
    assert exported == {part.split("(")[0].split()[-1].lstrip("*") for part in header.split("\nHC_API ")[1:]}


@pytest.mark.parametrize("way", ["pkg-config", "hecate::hecate", "hecate::static"])
def test_the_example_builds_against_the_installed_copy(package, tmp_path, way):
    prefix = package[1]
    source, library = next(prefix.rglob("region.c")), next(prefix.rglob("libhecate.so")).parent
    if way == "pkg-config":
        flags = tool("pkg-config", "--cflags", "--libs", library / "pkgconfig" / "hecate.pc").split()
        tool("cc", "-Wall", "-Werror", source, *flags, f"-Wl,-rpath,{library}", "-o", tmp_path / "region")
    else:
        (tmp_path / "CMakeLists.txt").write_text(
            f"cmake_minimum_required(VERSION 3.18)\nproject(example C)\nfind_package(hecate REQUIRED)\n"
            f"add_executable(region {source})\ntarget_link_libraries(region {way})\n")
        tool("cmake", ".", f"-DCMAKE_PREFIX_PATH={prefix}", cwd=tmp_path)
        tool("cmake", "--build", tmp_path)
    sample = do_the_main_job(PROGRAM, tmp_path)
    assert tool(tmp_path / "region", tmp_path / "hecate.store", "chr:101-160") == f"a b\t{sample[100:160]}\n"


def test_the_man_page_renders_without_warnings_and_has_every_command(package):
    done = subprocess.run(["man", "--warnings", "-l", next(package[1].rglob("hecate-store.1"))], capture_output=True,
                          text=True, env=os.environ | {"LC_ALL": "C"})
    commands = tool(PROGRAM, "--help").split("Commands:\n")[1].split("\n\n")[0].splitlines()
    assert done.stderr == ""
    assert all(f"hecate-store {line.split()[0]} [OPTIONS]" in done.stdout for line in commands)


@pytest.mark.parametrize("shell", ["bash", "zsh"])
def test_a_shell_completes_commands_options_choices_and_names(package, tmp_path, shell):
    do_the_main_job(PROGRAM, tmp_path)
    share = package[1] / "share"
    start = (f"source {share}/bash-completion/completions/hecate-store" if shell == "bash" else
             f"fpath=({share}/zsh/vendor-completions $fpath); autoload compinit; compinit -u -D")
    ours, theirs = pty.openpty()
    with subprocess.Popen([shell, "--norc" if shell == "bash" else "-f"], stdin=theirs, stdout=theirs, stderr=theirs,
                          cwd=tmp_path, start_new_session=True,
                          env={"PATH": f"{package[1]}/bin:/usr/bin:/bin", "TERM": "dumb", "LC_ALL": "C"}) as child:
        os.write(ours, f"{start}\nhecate-store compr\t back.fa --lev\t fa\t -o done.hec\n"
                       "hecate-store mv a\t renamed\nexit\n".encode())
        while child.poll() is None:
            if select.select([ours], [], [], 0.1)[0]:
                os.read(ours, 4096)
    assert '"level": "fast"' in tool(PROGRAM, "ls", "--json", "--file", tmp_path / "done.hec")
    assert "renamed\t" in tool(PROGRAM, "ls", "--store", tmp_path / "hecate.store")
