from ecosemble.network.reading import read_network

CASES = SETTINGS["case_studies"]
CASE_RESULTS = f"{RESULTS}/case_studies"
CASE_FIGURES = {
    "semiarid": {
        "figure_5": "equilibria",
        "figure_s3": "parameters",
        "figure_s4": "eigenparameters",
        "figure_s5": "forecasts",
    },
    "phillip_island": {
        "figure_6": "equilibria",
        "figure_s6": "parameters",
        "figure_s7": "eigenparameters",
        "figure_s8": "forecasts",
    },
    "reef": {
        "figure_7": "equilibria",
        "figure_s9": "parameters",
        "figure_s10": "eigenparameters",
        "figure_s11": "forecasts",
        "figure_s12": "eigenvectors",
        "figure_s13": "eigenvectors_on_network",
    },
}
CASE_NETWORKS = {name: network_file(name) for name in CASE_FIGURES}
CASE_PNGS = [figure_file("case_studies", name) for names in CASE_FIGURES.values() for name in names]
FIGURES.extend(CASE_PNGS)
# The paper compares two SMC runs of the reef, where rejection is out of reach.
CASE_SERIES = {
    name: [sampler for sampler, size in sizes.items() if size] + (["smc_repeat"] if name == "reef" else [])
    for name, sizes in CASES["sizes"].items()
}

for case in CASE_NETWORKS:
    or_stop(read_network, network_source(case))


rule case_studies:
    input:
        CASE_PNGS,
        expand(f"{CASE_RESULTS}/table_{{number}}.csv", number=[2, 3, 4]),
        claims_file("case_studies"),


rule sample_case:
    input:
        lambda wildcards: CASE_NETWORKS[wildcards.network],
    output:
        f"{CASE_RESULTS}/ensembles/{{network}}/{{sampler}}.h5",
    log:
        log_file("sample_case/{network}_{sampler}"),
    benchmark:
        benchmark_file("sample_case/{network}_{sampler}")
    wildcard_constraints:
        network="|".join(CASE_NETWORKS),
        sampler="rejection|smc|gibbs",
    priority: LONG
    conda:
        ENVIRONMENT
    threads: JOB_THREADS
    resources:
        **needs(mem_mb=(1500, 1500, 4000), minutes=(10, 20, 120)),
    params:
        code=code_hash("case_studies/sample.py"),
        seed=SEED,
        prior=CASES["prior"],
        network=lambda wildcards: wildcards.network,
        sampler=lambda wildcards: wildcards.sampler,
        size=lambda wildcards: CASES["sizes"][wildcards.network][wildcards.sampler],
        budget=lambda wildcards: CASES["rejection_budget"] if wildcards.sampler == "rejection" else None,
    script:
        "../../scripts/case_studies/sample.py"


use rule sample_case as sample_reef_twice with:
    input:
        CASE_NETWORKS["reef"],
    output:
        f"{CASE_RESULTS}/ensembles/reef/smc.h5",
        f"{CASE_RESULTS}/ensembles/reef/smc_repeat.h5",
    log:
        log_file("sample_reef_twice"),
    benchmark:
        benchmark_file("sample_reef_twice")
    params:
        network="reef",
        sampler="smc",
        size=CASES["sizes"]["reef"]["smc"],
        budget=None,


ruleorder: sample_reef_twice > sample_case


use rule sample_case as sample_second_pair with:
    input:
        CASE_NETWORKS["reef"],
    output:
        smc=f"{CASE_RESULTS}/ensembles/reef_second_pair/smc.h5",
        smc_repeat=f"{CASE_RESULTS}/ensembles/reef_second_pair/smc_repeat.h5",
    log:
        log_file("sample_second_pair"),
    benchmark:
        benchmark_file("sample_second_pair")
    resources:
        **needs(mem_mb=(1500, 4000, 4000), minutes=(10, 30, 30)),
    params:
        network="reef",
        sampler="smc",
        size=CASES["second_pair"],
        budget=None,


rule time_rejection:
    input:
        **CASE_NETWORKS,
    output:
        f"{CASE_RESULTS}/summaries/rejection_speed.h5",
    log:
        log_file("time_rejection"),
    benchmark:
        benchmark_file("time_rejection")
    conda:
        ENVIRONMENT
    threads: JOB_THREADS
    resources:
        **needs(mem_mb=1500, minutes=10),
    params:
        code=code_hash("case_studies/time_rejection.py"),
        prior=CASES["prior"],
        draws=CASES["timing_draws"],
    script:
        "../../scripts/case_studies/time_rejection.py"


rule summarise_case:
    input:
        unpack(
            lambda wildcards: {
                series: f"{CASE_RESULTS}/ensembles/{wildcards.network}/{series}.h5"
                for series in CASE_SERIES[wildcards.network]
            }
        ),
    output:
        f"{CASE_RESULTS}/summaries/{{network}}.h5",
    log:
        log_file("summarise_case/{network}"),
    benchmark:
        benchmark_file("summarise_case/{network}")
    wildcard_constraints:
        network="|".join(CASE_NETWORKS),
    conda:
        ENVIRONMENT
    threads: JOB_THREADS
    resources:
        **needs(mem_mb=(1500, 2000, 8000), minutes=(10, 10, 30)),
    params:
        code=code_hash("case_studies/summarise.py"),
        seed=SEED,
        network=lambda wildcards: wildcards.network,
        forecast=CASES["forecast"],
    script:
        "../../scripts/case_studies/summarise.py"


use rule summarise_case as summarise_second_pair with:
    input:
        **rules.sample_second_pair.output,
    output:
        f"{CASE_RESULTS}/summaries/reef_second_pair.h5",
    log:
        log_file("summarise_second_pair"),
    benchmark:
        benchmark_file("summarise_second_pair")
    resources:
        **needs(mem_mb=(1500, 4000, 4000), minutes=10),
    params:
        network="reef",


rule judge_cases:
    input:
        networks=list(CASE_NETWORKS.values()),
        summaries=expand(rules.summarise_case.output, network=list(CASE_NETWORKS)),
        second_pair=rules.summarise_second_pair.output if CASES["second_pair"] else [],
        speeds=rules.time_rejection.output[0],
    output:
        tables=[table_output("case_studies", f"{CASE_RESULTS}/table_{number}.csv") for number in [2, 3, 4]],
        comparisons=table_output("case_studies", f"{CASE_RESULTS}/comparisons.csv"),
        claims=table_output("case_studies", claims_file("case_studies")),
    log:
        log_file("judge_cases"),
    benchmark:
        benchmark_file("judge_cases")
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **needs(mem_mb=1500, minutes=10),
    params:
        code=code_hash("case_studies/judge.py"),
    script:
        "../../scripts/case_studies/judge.py"


rule draw_semiarid:
    input:
        network=CASE_NETWORKS["semiarid"],
        summary=f"{CASE_RESULTS}/summaries/semiarid.h5",
    output:
        **many_figure_outputs("case_studies", CASE_FIGURES["semiarid"]),
    log:
        log_file("draw_semiarid"),
    benchmark:
        benchmark_file("draw_semiarid")
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **needs(mem_mb=1500, minutes=10),
    params:
        code=code_hash("case_studies/draw.py"),
        network="semiarid",
        figures=CASE_FIGURES["semiarid"],
    script:
        "../../scripts/case_studies/draw.py"


use rule draw_semiarid as draw_phillip_island with:
    input:
        network=CASE_NETWORKS["phillip_island"],
        summary=f"{CASE_RESULTS}/summaries/phillip_island.h5",
    output:
        **many_figure_outputs("case_studies", CASE_FIGURES["phillip_island"]),
    log:
        log_file("draw_phillip_island"),
    benchmark:
        benchmark_file("draw_phillip_island")
    params:
        network="phillip_island",
        figures=CASE_FIGURES["phillip_island"],


use rule draw_semiarid as draw_reef with:
    input:
        network=CASE_NETWORKS["reef"],
        summary=f"{CASE_RESULTS}/summaries/reef.h5",
    output:
        **many_figure_outputs("case_studies", CASE_FIGURES["reef"]),
    log:
        log_file("draw_reef"),
    benchmark:
        benchmark_file("draw_reef")
    params:
        network="reef",
        figures=CASE_FIGURES["reef"],
