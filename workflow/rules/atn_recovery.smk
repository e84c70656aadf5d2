from ecosemble.papers.atn_recovery import plan as atn_plan
from ecosemble.sources import PACKAGE, source_hash

ATN = SETTINGS["atn_recovery"]
ATN_FOLDER = f"{RESULTS}/atn_recovery"
ATN_DATA_SETS = or_stop(atn_plan.data_sets, ATN)
ATN_DATA = [f"{ATN_FOLDER}/data/{name}.h5" for name in ATN_DATA_SETS]
ATN_FITS = [
    *expand(f"{ATN_FOLDER}/fits/{{name}}.published.h5", name=ATN_DATA_SETS),
    *[f"{ATN_FOLDER}/fits/{name}.smc.h5" for name in ATN_DATA_SETS if atn_plan.effort(ATN, name)],
    *expand(f"{ATN_FOLDER}/fits/{{name}}.smc_disturbed.h5", name=ATN["disturbed"]),
]
ATN_TABLES = {
    name: f"{ATN_FOLDER}/{name}.csv"
    for name in ["table_1", "table_2", "offspring", "sensitivities", "contraction", "identifiability"]
}
ATN_FIGURES = [
    "figure_1",
    "figure_2",
    "figure_3",
    "figure_4",
    "webs",
    "loss_curves",
    "offspring",
    "correlations",
    "coverage",
    "identifiability",
]
FIGURES += [figure_file("atn_recovery", name) for name in ATN_FIGURES]


rule atn_recovery:
    input:
        [figure_file("atn_recovery", name) for name in ATN_FIGURES],
        list(ATN_TABLES.values()),
        f"{ATN_FOLDER}/coverage.csv",
        claims_file("atn_recovery"),


rule draw_atn_data:
    output:
        ATN_DATA,
    log:
        log_file("draw_atn_data"),
    benchmark:
        benchmark_file("draw_atn_data")
    priority: COMPILES
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **needs(mem_mb=1500, minutes=10),
    params:
        code=code_hash("atn_recovery/draw_data.py"),
        paper_webs=source_hash(PACKAGE / "papers" / "atn_recovery" / "paper_webs.csv"),
        data_sets=ATN_DATA_SETS,
        connectance=ATN["connectance"],
        seed=SEED,
    script:
        "../../scripts/atn_recovery/draw_data.py"


rule fit_atn_as_published:
    input:
        f"{ATN_FOLDER}/data/{{name}}.h5",
    output:
        f"{ATN_FOLDER}/fits/{{name}}.published.h5",
    log:
        log_file("fit_atn_as_published/{name}"),
    benchmark:
        benchmark_file("fit_atn_as_published/{name}")
    priority: lambda wildcards: FILLS_IN + HEAD_START * atn_plan.is_large(ATN, wildcards.name)
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **needs(mem_mb=(1500, 1500, 4000), minutes=(10, 20, 480)),
    params:
        code=code_hash("atn_recovery/fit_published.py"),
        fits=lambda wildcards: atn_plan.published_fits(ATN, wildcards.name),
        draws=ATN["variational_draws"],
        seed=SEED,
    script:
        "../../scripts/atn_recovery/fit_published.py"


rule sample_atn_posterior:
    input:
        f"{ATN_FOLDER}/data/{{name}}.h5",
    output:
        f"{ATN_FOLDER}/fits/{{name}}.{{fit}}.h5",
    log:
        log_file("sample_atn_posterior/{name}.{fit}"),
    benchmark:
        benchmark_file("sample_atn_posterior/{name}.{fit}")
    wildcard_constraints:
        fit="smc|smc_disturbed",
    priority: lambda wildcards: COMPILES if wildcards.name == ATN["shown"] else 0
    conda:
        ENVIRONMENT
    threads: at_scale((1, 1, 4))  # One for each of its runs.
    resources:
        **needs(mem_mb=(1500, 1500, 3000), minutes=(10, 15, 120)),
    params:
        code=code_hash("atn_recovery/sample_posterior.py"),
        effort=lambda wildcards: atn_plan.effort(ATN, wildcards.name),
        seed=SEED,
    script:
        "../../scripts/atn_recovery/sample_posterior.py"


rule fit_atn_replicates:
    output:
        f"{ATN_FOLDER}/replicates/{{first}}-{{last}}.h5",
    log:
        log_file("fit_atn_replicates/{first}-{last}"),
    benchmark:
        benchmark_file("fit_atn_replicates/{first}-{last}")
    priority: LONG
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **needs(mem_mb=1500, minutes=(10, 15, 30)),
    params:
        code=code_hash("atn_recovery/fit_replicates.py"),
        settings={
            "connectance": ATN["connectance"],
            **{key: ATN["coverage"][key] for key in ["guilds", "noise", "training", "posterior"]},
        },
        seed=SEED,
    script:
        "../../scripts/atn_recovery/fit_replicates.py"


rule tabulate_atn_coverage:
    input:
        expand(f"{ATN_FOLDER}/replicates/{{batch}}.h5", batch=atn_plan.replicate_batches(ATN)),
    output:
        table_output("atn_recovery", f"{ATN_FOLDER}/coverage.csv"),
    log:
        log_file("tabulate_atn_coverage"),
    benchmark:
        benchmark_file("tabulate_atn_coverage")
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **needs(mem_mb=1500, minutes=10),
    params:
        code=code_hash("atn_recovery/tabulate_coverage.py"),
    script:
        "../../scripts/atn_recovery/tabulate_coverage.py"


rule summarise_atn:
    input:
        data=ATN_DATA,
        fits=ATN_FITS,
        coverage=f"{ATN_FOLDER}/coverage.csv",
    output:
        **{name: table_output("atn_recovery", path) for name, path in ATN_TABLES.items()},
        noise_draws=table_output("atn_recovery", f"{ATN_FOLDER}/noise_draws.csv"),
        claims=table_output("atn_recovery", claims_file("atn_recovery")),
    log:
        log_file("summarise_atn"),
    benchmark:
        benchmark_file("summarise_atn")
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **needs(mem_mb=(1500, 1500, 3000), minutes=(10, 10, 20)),
    params:
        code=code_hash("atn_recovery/summarise.py"),
        offspring=ATN["training"]["offspring"],
        seed=SEED,
    script:
        "../../scripts/atn_recovery/summarise.py"


rule draw_atn_figures:
    input:
        **ATN_TABLES,
        data=ATN_DATA,
        fits=ATN_FITS,
        coverage=f"{ATN_FOLDER}/coverage.csv",
    output:
        **many_figure_outputs("atn_recovery", ATN_FIGURES),
    log:
        log_file("draw_atn_figures"),
    benchmark:
        benchmark_file("draw_atn_figures")
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **needs(mem_mb=(1500, 1500, 3000), minutes=10),
    params:
        code=code_hash("atn_recovery/draw_figures.py"),
        shown=ATN["shown"],
    script:
        "../../scripts/atn_recovery/draw_figures.py"
