"""A Slurm of one node, with a key and ports of its own, that listens on loopback."""
import contextlib
import getpass
import ipaddress
import os
import socket
import subprocess
import tempfile
import time
from pathlib import Path

import pytest

CONFIGURATION = """
ClusterName=test
SlurmctldHost={host}({address})
SlurmctldPort={ports[0]}
SlurmdPort={ports[1]}
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser={user}
SlurmdUser={user}
AuthType=auth/munge
AuthInfo=socket={folder}/munge.socket
StateSaveLocation={folder}
SlurmdSpoolDir={folder}/spool
SlurmctldPidFile={folder}/slurmctld.pid
SlurmdPidFile={folder}/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
MailProg=/bin/true
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU_Memory
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
KillWait=2
MinJobAge=3600
NodeName={host} NodeAddr={address} CPUs=2 RealMemory=16000
PartitionName=all Nodes=ALL Default=YES State=UP
"""


def free_ports(address):
    with socket.create_server((address, 0)) as one, socket.create_server((address, 0)) as other:
        return one.getsockname()[1], other.getsockname()[1]


def wait_until(condition, log):
    for _ in range(600):
        if condition():
            return
        time.sleep(0.1)
    pytest.fail(log.read_text()[-3000:])


@contextlib.contextmanager
def daemon(words, environment, log):
    with open(log, "ab") as out, subprocess.Popen(words, env=environment, stdin=subprocess.DEVNULL, stdout=out,
                                                  stderr=out) as process:
        try:
            yield
        finally:
            process.terminate()


@contextlib.contextmanager
def one_node():
    """Gives the environment in which Slurm's commands reach it, and no other."""
    host, address = socket.gethostname().split(".")[0], socket.gethostbyname(socket.gethostname())
    if not ipaddress.ip_address(address).is_loopback:
        pytest.skip(f"Slurm listens on the address of the host's name, and {address} is not loopback")
    with contextlib.ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        key, log, conf = folder / "munge.key", folder / "log", folder / "slurm.conf"
        environment = {name: value for name, value in os.environ.items() if not name.startswith(("SLURM", "SBATCH"))}
        environment |= {"SLURM_CONF": str(conf), "PATH": f"{os.environ['PATH']}:/usr/sbin"}

        def ask(*words):
            return subprocess.run(words, env=environment, capture_output=True, text=True).stdout.strip()

        folder.chmod(0o711)
        key.touch(0o600)
        key.write_bytes(os.urandom(128))
        conf.write_text(CONFIGURATION.format(host=host, address=address, ports=free_ports(address), folder=folder,
                                             user=getpass.getuser()))
        files = {"key-file": key, "socket": "munge.socket", "pid-file": "munge.pid", "seed-file": "munge.seed"}
        stack.enter_context(daemon(["munged", "--foreground", *(f"--{option}={folder / name}"
                                                                for option, name in files.items())], environment, log))
        wait_until((folder / "munge.socket").exists, log)
        stack.enter_context(daemon(["slurmctld", "-D"], environment, log))
        stack.enter_context(daemon(["slurmd", "-D", "-N", host], environment, log))
        wait_until(lambda: ask("sinfo", "--noheader", "--format=%T") == "idle", log)
        try:
            yield environment
        finally:
            ask("scancel", "--partition=all")
            wait_until(lambda: not ask("squeue", "--noheader"), log)
