from ecosemble.pipeline.sizes import network_chunks, span_of

RANDOM = SETTINGS["random_networks"]
RANDOM_RESULTS = f"{RESULTS}/random_networks"
RANDOM_CHUNK = (
    f"{RANDOM_RESULTS}/chunks/species_{{sizes}}.connectance_{{connectance}}.networks_{{numbers}}.h5"
)
RANDOM_CHUNKS = or_stop(network_chunks, RANDOM["networks"], RANDOM["networks_per_job"])
RANDOM_SLOW = 10  # species, from which a network takes seconds
RANDOM_LARGE = [f"{RANDOM_RESULTS}/chunks/large_{size}.h5" for size in sorted(RANDOM["large"]["sizes"])]
RANDOM_FIGURES = ["figure_2", "figure_3", "figure_s1", "figure_s2", "effective_cost", "large_networks"]
RANDOM_PNGS = [figure_file("random_networks", name) for name in [*RANDOM_FIGURES, "figure_4"]]
FIGURES += RANDOM_PNGS


rule random_networks:
    input:
        RANDOM_PNGS,
        claims_file("random_networks"),


rule time_samplers:
    output:
        RANDOM_CHUNK,
    log:
        log_file("time_samplers/species_{sizes}.connectance_{connectance}.networks_{numbers}"),
    benchmark:
        benchmark_file("time_samplers/species_{sizes}.connectance_{connectance}.networks_{numbers}")
    priority: lambda wildcards: LONG + HEAD_START * (span_of(wildcards.sizes)[-1] >= RANDOM_SLOW)
    conda:
        ENVIRONMENT
    threads: 1  # The times are those of one thread.
    resources:
        **needs(
            mem_mb=1500,
            minutes=lambda wildcards: (10, 15, 720 if span_of(wildcards.sizes)[-1] >= RANDOM_SLOW else 120),
        ),
    params:
        code=code_hash("random_networks/time_samplers.py"),
        seed=SEED,
        models=RANDOM["models"],
        caps=RANDOM["caps"],
    script:
        "../../scripts/random_networks/time_samplers.py"


rule sample_large_network:
    output:
        f"{RANDOM_RESULTS}/chunks/large_{{size}}.h5",
    log:
        log_file("sample_large_network/{size}"),
    benchmark:
        benchmark_file("sample_large_network/{size}")
    priority: LONG
    conda:
        ENVIRONMENT
    threads: JOB_THREADS
    resources:
        **needs(
            mem_mb=(1500, 1500, 4000),
            minutes=lambda wildcards: (10, 15, 60) if int(wildcards.size) <= 30 else 720,
        ),
    params:
        code=code_hash("random_networks/sample_large.py"),
        seed=SEED,
        models=RANDOM["large"]["models"],
        cap=RANDOM["large"]["cap"],
    script:
        "../../scripts/random_networks/sample_large.py"


rule sample_example_network:
    output:
        f"{RANDOM_RESULTS}/chunks/example.h5",
    log:
        log_file("sample_example_network"),
    benchmark:
        benchmark_file("sample_example_network")
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **needs(mem_mb=1500, minutes=10),
    params:
        code=code_hash("random_networks/sample_example.py"),
        seed=SEED,
        models=RANDOM["example_models"],
    script:
        "../../scripts/random_networks/sample_example.py"


rule summarise_random_networks:
    input:
        chunks=[RANDOM_CHUNK.format(**chunk) for chunk in RANDOM_CHUNKS],
        large=RANDOM_LARGE,
        example=rules.sample_example_network.output[0],
    output:
        runs=table_output("random_networks", f"{RANDOM_RESULTS}/runs.csv"),
        large=table_output("random_networks", f"{RANDOM_RESULTS}/large_networks.csv"),
        claims=table_output("random_networks", claims_file("random_networks")),
    log:
        log_file("summarise_random_networks"),
    benchmark:
        benchmark_file("summarise_random_networks")
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **needs(mem_mb=(1500, 1500, 3000), minutes=(10, 10, 30)),
    params:
        code=code_hash("random_networks/summarise.py"),
    script:
        "../../scripts/random_networks/summarise.py"


rule draw_random_networks:
    input:
        runs=f"{RANDOM_RESULTS}/runs.csv",
        large=RANDOM_LARGE,
    output:
        **many_figure_outputs("random_networks", RANDOM_FIGURES),
    log:
        log_file("draw_random_networks"),
    benchmark:
        benchmark_file("draw_random_networks")
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **needs(mem_mb=(1500, 1500, 3000), minutes=(10, 10, 30)),
    params:
        code=code_hash("random_networks/draw.py"),
    script:
        "../../scripts/random_networks/draw.py"


rule draw_example_network:
    input:
        f"{RANDOM_RESULTS}/chunks/example.h5",
    output:
        **figure_outputs("random_networks", "figure_4", "figure_4"),
    log:
        log_file("draw_example_network"),
    benchmark:
        benchmark_file("draw_example_network")
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **needs(mem_mb=1500, minutes=10),
    params:
        code=code_hash("random_networks/draw_example.py"),
    script:
        "../../scripts/random_networks/draw_example.py"
