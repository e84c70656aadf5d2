import re

import pytest

ON_THE_LOGIN_NODE = {"default", "gather_claims", "save_config", "record_run", "write_report", "copy_network"}


@pytest.mark.parametrize("scale", ["standard", "paper"])
@pytest.mark.parametrize(
    ("defaults", "excused"),
    # With defaults too small to pass, each rule that is submitted must state its own.
    [([], set()), (["--default-resources", "mem_mb=1", "runtime=1"], ON_THE_LOGIN_NODE)],
)
def test_under_the_slurm_profile_every_job_has_memory_and_time(
    snakemake, project, tmp_path, scale, defaults, excused
):
    profile = project / "workflow" / "profiles" / "slurm"
    # The paper scale has thousands of such jobs, which take long to list.
    fewer = "random_networks={networks: [{sizes: 3-9, connectance: 0.5, count: 1}]}"
    arguments = ["--dry-run", "--profile", profile, *defaults]
    listed = snakemake(tmp_path, *arguments, config=[f"scale={scale}", fewer])
    assert listed.returncode == 0, listed.stderr
    jobs = re.findall(r"^rule (\w+):\n(?: .*\n)*?    resources: (.*)", listed.stdout + listed.stderr, re.M)
    asked = {rule: dict(pair.split("=") for pair in line.split(", ")) for rule, line in jobs}
    assert len(asked) > 30
    lacking = {rule for rule, job in asked.items() if int(job["mem_mb"]) < 1000 or int(job["runtime"]) < 5}
    assert lacking <= excused
    assert (int(asked["sample_case"]["runtime"]) > 60) == (scale == "paper")
