from ecosemble.papers.constraint_sets.systems import check_study, on_trajectories
from ecosemble.network.reading import read_network

KNOWLEDGE = SETTINGS["constraint_sets"]
KNOWLEDGE_RESULTS = f"{RESULTS}/constraint_sets"
KNOWLEDGE_FIGURES = [f"figure_{number}" for number in [1, 2, 3, 4, "s1", "s2", "s3", "s4", "s5"]]
KNOWLEDGE_PNGS = [figure_file("constraint_sets", name) for name in KNOWLEDGE_FIGURES]
FIGURES.extend(KNOWLEDGE_PNGS)
KNOWLEDGE_NETWORKS = {name: network_file(name) for name in KNOWLEDGE["systems"]}
# Each system's runs, as (set, series). Every sampler is run on the three-species system, beside rejection.
KNOWLEDGE_RUNS = {
    "three_species": [
        (name, series)
        for name, parts in KNOWLEDGE["sets"].items()
        for series in ["auto", "rejection", "gibbs", "smc"] + ["adaptive_smc"] * on_trajectories(parts)
    ],
    "semiarid": [
        (name, series)
        for name, sizes in KNOWLEDGE["sizes"]["semiarid"].items()
        for series, size in sizes.items()
        if size
    ],
}
KNOWLEDGE_ENSEMBLES = {
    system: [f"{KNOWLEDGE_RESULTS}/ensembles/{system}/{name}.{series}.h5" for name, series in runs]
    for system, runs in KNOWLEDGE_RUNS.items()
}

or_stop(
    check_study, {name: or_stop(read_network, network_source(name)) for name in KNOWLEDGE_NETWORKS}, KNOWLEDGE
)


rule constraint_sets:
    input:
        KNOWLEDGE_PNGS,
        f"{KNOWLEDGE_RESULTS}/table_s4.csv",
        claims_file("constraint_sets"),


rule sample_semiarid_set:
    input:
        KNOWLEDGE_NETWORKS["semiarid"],
    output:
        f"{KNOWLEDGE_RESULTS}/ensembles/semiarid/{{set}}.{{series}}.h5",
    log:
        log_file("sample_semiarid_set/{set}.{series}"),
    benchmark:
        benchmark_file("sample_semiarid_set/{set}.{series}")
    priority: LONG
    conda:
        ENVIRONMENT
    threads: JOB_THREADS
    resources:
        **needs(
            mem_mb=(1500, 1500, 3000),
            minutes=lambda wildcards: (10, 20, 240 if "smc" in wildcards.series else 30),
        ),
    params:
        code=code_hash("constraint_sets/sample.py"),
        seed=SEED,
        system=KNOWLEDGE["systems"]["semiarid"],
        sets=lambda wildcards: {wildcards.set: KNOWLEDGE["sets"][wildcards.set]},
        size=lambda wildcards: KNOWLEDGE["sizes"]["semiarid"][wildcards.set][wildcards.series],
        smc_budget=lambda wildcards: KNOWLEDGE["smc_budget"] if "smc" in wildcards.series else None,
    script:
        "../../scripts/constraint_sets/sample.py"


use rule sample_semiarid_set as sample_three_species with:
    input:
        KNOWLEDGE_NETWORKS["three_species"],
    output:
        KNOWLEDGE_ENSEMBLES["three_species"],
    log:
        log_file("sample_three_species"),
    benchmark:
        benchmark_file("sample_three_species")
    priority: COMPILES + 1  # It compiles the most.
    threads: 1
    resources:
        **needs(mem_mb=1500, minutes=15),
    params:
        system=KNOWLEDGE["systems"]["three_species"],
        sets=KNOWLEDGE["sets"],
        size=KNOWLEDGE["sizes"]["three_species"],
        smc_budget=KNOWLEDGE["smc_budget"],


rule summarise_sets:
    input:
        network=lambda wildcards: KNOWLEDGE_NETWORKS[wildcards.system],
        ensembles=lambda wildcards: KNOWLEDGE_ENSEMBLES[wildcards.system],
    output:
        f"{KNOWLEDGE_RESULTS}/summaries/{{system}}.h5",
    log:
        log_file("summarise_sets/{system}"),
    benchmark:
        benchmark_file("summarise_sets/{system}")
    conda:
        ENVIRONMENT
    threads: lambda wildcards: JOB_THREADS if wildcards.system == "semiarid" else 1
    resources:
        **needs(mem_mb=(1500, 2000, 6000), minutes=(10, 15, 30)),
    params:
        code=code_hash("constraint_sets/summarise.py"),
        seed=SEED,
        system=lambda wildcards: KNOWLEDGE["systems"][wildcards.system],
        sets=KNOWLEDGE["sets"],
        members=KNOWLEDGE["forecast_members"],
        pulse=lambda wildcards: KNOWLEDGE["pulse"] if wildcards.system == "semiarid" else None,
    script:
        "../../scripts/constraint_sets/summarise.py"


rule judge_sets:
    input:
        **{system: f"{KNOWLEDGE_RESULTS}/summaries/{system}.h5" for system in KNOWLEDGE_NETWORKS},
    output:
        table=table_output("constraint_sets", f"{KNOWLEDGE_RESULTS}/table_s4.csv"),
        comparisons=table_output("constraint_sets", f"{KNOWLEDGE_RESULTS}/comparisons.csv"),
        effects=table_output("constraint_sets", f"{KNOWLEDGE_RESULTS}/effects.csv"),
        claims=table_output("constraint_sets", claims_file("constraint_sets")),
    log:
        log_file("judge_sets"),
    benchmark:
        benchmark_file("judge_sets")
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **needs(mem_mb=1500, minutes=10),
    params:
        code=code_hash("constraint_sets/judge.py"),
    script:
        "../../scripts/constraint_sets/judge.py"


rule draw_sets:
    input:
        networks=[KNOWLEDGE_NETWORKS["three_species"], KNOWLEDGE_NETWORKS["semiarid"]],
        summaries=expand(f"{KNOWLEDGE_RESULTS}/summaries/{{system}}.h5", system=["three_species", "semiarid"]),
    output:
        **many_figure_outputs("constraint_sets", KNOWLEDGE_FIGURES),
    log:
        log_file("draw_sets"),
    benchmark:
        benchmark_file("draw_sets")
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **needs(mem_mb=1500, minutes=10),
    params:
        code=code_hash("constraint_sets/draw.py"),
    script:
        "../../scripts/constraint_sets/draw.py"
