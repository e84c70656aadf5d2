import re

import pytest

ON_THE_LOGIN_NODE = {"default", "gather_claims", "save_config", "record_run", "write_report"}


@pytest.mark.parametrize("scale", ["standard", "paper"])
def test_under_the_slurm_profile_every_job_has_memory_and_time(snakemake, project, tmp_path, scale):
    profile = project / "workflow" / "profiles" / "slurm"
    # The paper scale has thousands of such jobs, which take long to list.
    fewer = "random_networks={networks: [{sizes: 3-9, connectance: 0.5, count: 1}]}"
    # Defaults too small to pass, so that each rule must state its own.
    arguments = ["--dry-run", "--profile", profile, "--default-resources", "mem_mb=1", "runtime=1"]
    listed = snakemake(tmp_path, *arguments, config=[f"scale={scale}", fewer])
    assert listed.returncode == 0, listed.stderr
    jobs = re.findall(r"^rule (\w+):\n(?: .*\n)*?    resources: (.*)", listed.stdout + listed.stderr, re.M)
    asked = {rule: dict(pair.split("=") for pair in line.split(", ")) for rule, line in jobs}
    assert len(asked) > 30
    lacking = {rule for rule, job in asked.items() if int(job["mem_mb"]) < 1000 or int(job["runtime"]) < 5}
    assert lacking <= ON_THE_LOGIN_NODE
    assert (int(asked["sample_case"]["runtime"]) > 60) == (scale == "paper")
