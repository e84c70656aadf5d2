SCALES = ("smoke", "standard", "paper")

# Priorities. Two jobs that start together would compile the same kernels, so one job of each kind goes ahead,
# beside jobs that compile nothing. Long jobs come next, which leaves short ones to fill the cores at the end.
COMPILES, FILLS_IN, LONG = 3, 2, 1


def at_scale(figures):
    """One figure for all scales, or a tuple with one for each of smoke, standard and paper."""
    if isinstance(figures, tuple):
        return dict(zip(SCALES, figures, strict=True))[SETTINGS["scale"]]
    return figures


# Below `paper` there are many jobs of a few minutes at most. They fill the cores best side by side, since a job
# starts, compiles and writes on one thread.
JOB_THREADS = at_scale((1, 1, SAMPLING_THREADS))
# Added to a priority. At `paper` a few jobs on one thread take so long that they must start before all others.
HEAD_START = at_scale((0, 0, COMPILES))


def needs(mem_mb, minutes):
    """What a job asks of a cluster: `resources: **needs(mem_mb=1000, minutes=(5, 10, 600))`.

    Each is as for `at_scale`, or a function of the wildcards that gives that. The second attempt gets twice as
    much, and the third three times. Allow about 500 MB for Snakemake's own processes, and time to compile.
    """

    def growing(figures):
        def amount(wildcards, attempt):
            return attempt * at_scale(figures(wildcards) if callable(figures) else figures)

        return amount

    return {"mem_mb": growing(mem_mb), "runtime": growing(minutes)}
