from ecosemble.papers.diversity_stability.plan import size_plan
from ecosemble.pipeline.sizes import checked_sizes, job_spans, span_of

DIVERSITY = SETTINGS["diversity_stability"]
DIVERSITY_RESULTS = f"{RESULTS}/diversity_stability"
DIVERSITY_FIGURES = [f"figure_{number}" for number in range(1, 7)]
DIVERSITY_FIGURES += ["misprints", "capped_growth", "interaction_map"]
FIGURES += [figure_file("diversity_stability", name) for name in DIVERSITY_FIGURES]

DIVERSITY_SIZES = or_stop(checked_sizes, DIVERSITY["sizes"], "diversity_stability.sizes")
HATTON_SIZES = [size for size in DIVERSITY["hatton"]["further_sizes"] if size not in DIVERSITY_SIZES]


rule diversity_stability:
    input:
        [figure_file("diversity_stability", name) for name in DIVERSITY_FIGURES],
        claims_file("diversity_stability"),


rule sweep_diversity:
    output:
        f"{DIVERSITY_RESULTS}/chunks/species_{{sizes}}.draws_{{draws}}.h5",
    log:
        log_file("sweep_diversity/species_{sizes}.draws_{draws}"),
    benchmark:
        benchmark_file("sweep_diversity/species_{sizes}.draws_{draws}")
    priority: LONG
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **needs(mem_mb=1500, minutes=(10, 15, 15)),
    params:
        code=code_hash("diversity_stability/sweep_sizes.py"),
        seed=SEED,
        # Only this chunk's sizes, so that a change to `variant_sizes` reruns no other chunk.
        plans=lambda wildcards: {
            size: size_plan(DIVERSITY, size, DIVERSITY_SIZES) for size in span_of(wildcards.sizes)
        },
    script:
        "../../scripts/diversity_stability/sweep_sizes.py"


rule sweep_interactions:
    output:
        f"{DIVERSITY_RESULTS}/chunks/map_species_{{size}}.draws_{{draws}}.h5",
    log:
        log_file("sweep_interactions/species_{size}.draws_{draws}"),
    benchmark:
        benchmark_file("sweep_interactions/species_{size}.draws_{draws}")
    priority: lambda wildcards: COMPILES if int(wildcards.size) == min(DIVERSITY["map"]["sizes"]) else 0
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **needs(mem_mb=1500, minutes=(10, 10, 120)),
    params:
        code=code_hash("diversity_stability/sweep_interactions.py"),
        seed=SEED,
        means=DIVERSITY["map"]["means"],
        spreads=DIVERSITY["map"]["spreads"],
    script:
        "../../scripts/diversity_stability/sweep_interactions.py"


rule summarise_diversity:
    input:
        sizes=expand(
            rules.sweep_diversity.output,
            sizes=[*DIVERSITY["sizes"], *HATTON_SIZES],
            draws=job_spans(DIVERSITY["draws"], DIVERSITY["draws_per_job"]),
        ),
        map=expand(
            rules.sweep_interactions.output,
            size=DIVERSITY["map"]["sizes"],
            draws=job_spans(DIVERSITY["map"]["draws"], DIVERSITY["draws_per_job"]),
        ),
    output:
        counts=table_output("diversity_stability", f"{DIVERSITY_RESULTS}/counts.csv"),
        tenth=table_output("diversity_stability", f"{DIVERSITY_RESULTS}/counts_first_tenth.csv"),
        thousand=table_output("diversity_stability", f"{DIVERSITY_RESULTS}/counts_first_1000.csv"),
        map=table_output("diversity_stability", f"{DIVERSITY_RESULTS}/counts_map.csv"),
        false_equilibria=table_output("diversity_stability", f"{DIVERSITY_RESULTS}/false_equilibria.csv"),
        claims=table_output("diversity_stability", claims_file("diversity_stability")),
    log:
        log_file("summarise_diversity"),
    benchmark:
        benchmark_file("summarise_diversity")
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **needs(mem_mb=(1500, 1500, 3000), minutes=(10, 10, 30)),
    params:
        code=code_hash("diversity_stability/summarise.py"),
        seed=SEED,
    script:
        "../../scripts/diversity_stability/summarise.py"


rule draw_diversity:
    input:
        counts=f"{DIVERSITY_RESULTS}/counts.csv",
        tenth=f"{DIVERSITY_RESULTS}/counts_first_tenth.csv",
        thousand=f"{DIVERSITY_RESULTS}/counts_first_1000.csv",
        map=f"{DIVERSITY_RESULTS}/counts_map.csv",
        false_equilibria=f"{DIVERSITY_RESULTS}/false_equilibria.csv",
    output:
        **many_figure_outputs("diversity_stability", DIVERSITY_FIGURES),
    log:
        log_file("draw_diversity"),
    benchmark:
        benchmark_file("draw_diversity")
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **needs(mem_mb=1500, minutes=10),
    params:
        code=code_hash("diversity_stability/draw.py"),
    script:
        "../../scripts/diversity_stability/draw.py"
