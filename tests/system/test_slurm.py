"""The workflow's profiles, and its jobs on a real Slurm."""
import os
import subprocess

import pytest
import yaml

from genomes import write
from labs import WORKFLOW, Lab
from slurm import one_node


def test_of_the_jobs_on_slurm_only_one_that_fails_and_one_that_is_cancelled_are_run_again(tmp_path):
    lab = Lab(tmp_path)
    lab.trouble("sketch", 2, "exit 1")
    lab.trouble("put", 3, 'scancel --signal=KILL --full "$SLURM_JOB_ID"; scancel "$SLURM_JOB_ID"; sleep 60; exit 1')
    with one_node() as environment:
        lab.options, lab.environment = ["--profile", WORKFLOW / "slurm"], environment
        calls = lab.run(lab.sheet, shard=8)
        assert not lab.run(lab.sheet, shard=8)
        jobs = subprocess.check_output(["squeue", "--noheader", "--states=all", "--format=%j %T"], env=environment,
                                       text=True).splitlines()
    assert calls == {"sketch": 3 + 1, "put": 4 + 1, "merge": 1}
    assert sorted(job for job in jobs if job.endswith("COMPLETED")) == [
        f"hecate-{rule} COMPLETED" for rule in ["base"] + ["shard"] * 3 + ["sketch"] * 3]
    assert sum(job.startswith("hecate-shard ") for job in jobs) == 3 + 1
    assert lab.store.has(*lab.samples)


def job_status(folder, job="7", **commands):
    """With these lines of shell for Slurm's commands."""
    for name in "squeue", "sacct", "scontrol":
        write(folder / name, f"#!/bin/sh\n{commands.get(name, 'exit 1')}\n".encode()).chmod(0o755)
    return subprocess.run([WORKFLOW / "slurm" / "job-status", job], capture_output=True, text=True, check=True,
                          env={"PATH": f"{folder}:{os.environ['PATH']}"}).stdout.strip()


@pytest.mark.parametrize("answer, states", [
    ("success", ["COMPLETED"]),
    ("failed", ["BOOT_FAIL", "CANCELLED", "CANCELLED by 1000", "DEADLINE", "FAILED", "NODE_FAIL", "OUT_OF_MEMORY",
                "PREEMPTED", "TIMEOUT"]),
    ("running", ["PENDING", "CONFIGURING", "RUNNING", "COMPLETING", "SUSPENDED", "STOPPED", "STAGE_OUT", "SIGNALING",
                 "RESIZING", "REQUEUED", "REQUEUE_FED", "REQUEUE_HOLD", "RESV_DEL_HOLD", "SPECIAL_EXIT", "REVOKED",
                 "POWER_UP_NODE"])])
@pytest.mark.parametrize("command", ["squeue", "sacct"])
def test_a_job_has_failed_only_in_a_final_state(tmp_path, command, answer, states):
    assert [job_status(tmp_path, **{command: f"echo {state}"}) for state in states] == [answer] * len(states)


def test_a_job_that_was_resized_is_elsewhere_or_is_unknown(tmp_path):
    assert job_status(tmp_path, sacct="echo RESIZING; echo COMPLETED") == "success"
    far = 'case "$*" in *"--jobs=7 --clusters=far") echo CLUSTER: far; echo RUNNING; esac'
    assert job_status(tmp_path, "7;far", squeue=far, scontrol="true") == "running"
    assert job_status(tmp_path, scontrol="true") == "failed"
    assert job_status(tmp_path) == "running"  # Slurm itself does not answer


def test_the_two_profiles_agree_and_the_later_has_no_option_that_snakemake_8_dropped():
    old, new = (yaml.safe_load((WORKFLOW / "slurm" / name).read_text()) for name in ("config.yaml", "config.v8+.yaml"))
    assert new.pop("executor") == "slurm"
    assert f"--time={new.pop('default-resources')['runtime']} " in old["cluster"]
    assert new == {key: value for key, value in old.items() if not key.startswith(("cluster", "max-status"))}
