"""A job is run again when its code has changed, and not when the same code was installed again."""

from collections.abc import AsyncIterator
from typing import Any

HASH_LABEL = "ecosemble:"


def ignore_dates_of_hashed_scripts() -> None:
    """Snakemake reruns a job whose script is newer than its output, and an install makes every script new.

    Its own switch for that, --rerun-triggers, would also reach the rules of a workflow that uses ours as a
    module. So only the rules whose param `code` holds their script's hash are exempted.
    """
    from snakemake.jobs import Job

    by_date = getattr(Job, "outputs_older_than_script_or_notebook", None)
    if by_date is None or by_date.__module__ == __name__:
        return

    async def unless_hashed(job: Any) -> AsyncIterator[Any]:
        if not str(job.rule.params.get("code", "")).startswith(HASH_LABEL):
            async for output in by_date(job):
                yield output

    Job.outputs_older_than_script_or_notebook = unless_hashed  # type: ignore[method-assign, assignment]
