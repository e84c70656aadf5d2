from ecosemble.papers.multi_simulator.north_sea_files import north_sea_files
from ecosemble.pipeline.sizes import job_spans

SIMULATORS = SETTINGS["multi_simulator"]
SIMULATORS_RESULTS = f"{RESULTS}/multi_simulator"
SIMULATORS_FIGURES = [f"figure_{number}" for number in (1, 4, 5, 6, "a1", "a2", "a3")] + ["scores"]

if SIMULATORS["north_sea"] is None:
    NORTH_SEA_FILES = OUTSIDE.get("north_sea", [])
elif SIMULATORS["north_sea"] is False:
    NORTH_SEA_FILES = []
elif SIMULATORS["north_sea"] == "download":
    NORTH_SEA_FILES = outside_data.outside_files("download")["north_sea"]
else:
    NORTH_SEA_FILES = [local(str(file)) for file in or_stop(north_sea_files, SIMULATORS["north_sea"])]
NORTH_SEA_FIT = [f"{SIMULATORS_RESULTS}/north_sea.h5"] if NORTH_SEA_FILES else []
if NORTH_SEA_FIT:
    SIMULATORS_FIGURES += ["north_sea"]
FIGURES += [figure_file("multi_simulator", name) for name in SIMULATORS_FIGURES]


rule multi_simulator:
    input:
        [figure_file("multi_simulator", name) for name in SIMULATORS_FIGURES],
        claims_file("multi_simulator"),


rule fit_recovery_times:
    output:
        fit=f"{SIMULATORS_RESULTS}/recovery.h5",
        priors=table_output("multi_simulator", f"{SIMULATORS_RESULTS}/recovery_priors.csv"),
    log:
        log_file("fit_recovery_times"),
    benchmark:
        benchmark_file("fit_recovery_times")
    conda:
        ENVIRONMENT
    resources:
        **needs(mem_mb=1000, minutes=(5, 10, 30)),
    params:
        code=code_hash("multi_simulator/fit_recovery.py"),
        seed=SEED,
        effort=SIMULATORS["nuts"]["recovery"],
        fitting_draws=SIMULATORS["fitting_draws"],
    script:
        "../../scripts/multi_simulator/fit_recovery.py"


rule draw_elicited_priors:
    output:
        f"{SIMULATORS_RESULTS}/priors.h5",
    log:
        log_file("draw_elicited_priors"),
    benchmark:
        benchmark_file("draw_elicited_priors")
    conda:
        ENVIRONMENT
    resources:
        **needs(mem_mb=1000, minutes=(5, 5, 15)),
    params:
        code=code_hash("multi_simulator/draw_priors.py"),
        seed=SEED,
        effort=SIMULATORS["nuts"]["priors"],
    script:
        "../../scripts/multi_simulator/draw_priors.py"


rule fit_end_of_fishing:
    output:
        f"{SIMULATORS_RESULTS}/end_of_fishing.h5",
    log:
        log_file("fit_end_of_fishing"),
    benchmark:
        benchmark_file("fit_end_of_fishing")
    priority: LONG
    conda:
        ENVIRONMENT
    threads: SIMULATORS["nuts"]["end_of_fishing"]["chains"]
    resources:
        **needs(mem_mb=(1000, 3000, 6000), minutes=(5, 30, 240)),
    params:
        code=code_hash("multi_simulator/fit_end_of_fishing.py"),
        seed=SEED,
        effort=SIMULATORS["nuts"]["end_of_fishing"],
    script:
        "../../scripts/multi_simulator/fit_end_of_fishing.py"


rule measure_uncertainty:
    output:
        table_output("multi_simulator", f"{SIMULATORS_RESULTS}/uncertainty.csv"),
    log:
        log_file("measure_uncertainty"),
    benchmark:
        benchmark_file("measure_uncertainty")
    conda:
        ENVIRONMENT
    resources:
        **needs(mem_mb=1000, minutes=(5, 10, 30)),
    params:
        code=code_hash("multi_simulator/measure_uncertainty.py"),
        seed=SEED,
        data_sets=SIMULATORS["uncertainty_data_sets"],
        effort=SIMULATORS["nuts"]["uncertainty"],
    script:
        "../../scripts/multi_simulator/measure_uncertainty.py"


rule score_combined_forecasts:
    output:
        f"{SIMULATORS_RESULTS}/replicates/{{replicates}}.csv",
    log:
        log_file("score_combined_forecasts/{replicates}"),
    benchmark:
        benchmark_file("score_combined_forecasts/{replicates}")
    conda:
        ENVIRONMENT
    resources:
        **needs(mem_mb=1000, minutes=(5, 15, 15)),
    params:
        code=code_hash("multi_simulator/score_replicates.py"),
        seed=SEED,
        effort=SIMULATORS["nuts"]["replicates"],
    script:
        "../../scripts/multi_simulator/score_replicates.py"


rule fit_north_sea:
    input:
        NORTH_SEA_FILES,
    output:
        fit=f"{SIMULATORS_RESULTS}/north_sea.h5",
        posterior=f"{SIMULATORS_RESULTS}/north_sea_posterior.nc",
    log:
        log_file("fit_north_sea"),
    benchmark:
        benchmark_file("fit_north_sea")
    priority: LONG
    conda:
        ENVIRONMENT
    threads: SIMULATORS["nuts"]["north_sea"]["chains"]
    resources:
        **needs(mem_mb=(1000, 3000, 3000), minutes=(5, 20, 40)),
    params:
        code=code_hash("multi_simulator/fit_north_sea.py"),
        seed=SEED,
        effort=SIMULATORS["nuts"]["north_sea"],
    script:
        "../../scripts/multi_simulator/fit_north_sea.py"


rule summarise_simulators:
    input:
        recovery=rules.fit_recovery_times.output.fit,
        end_of_fishing=rules.fit_end_of_fishing.output[0],
        uncertainty=rules.measure_uncertainty.output[0],
        replicates=expand(
            rules.score_combined_forecasts.output,
            replicates=job_spans(SIMULATORS["replicates"], SIMULATORS["replicates_per_job"]),
        ),
        north_sea=NORTH_SEA_FIT,
    output:
        table_a3=table_output("multi_simulator", f"{SIMULATORS_RESULTS}/table_a3.csv"),
        table_a4=table_output("multi_simulator", f"{SIMULATORS_RESULTS}/table_a4.csv"),
        recovered=table_output("multi_simulator", f"{SIMULATORS_RESULTS}/end_of_fishing.csv"),
        replicates=table_output("multi_simulator", f"{SIMULATORS_RESULTS}/replicates.csv"),
        scores=table_output("multi_simulator", f"{SIMULATORS_RESULTS}/scores.csv"),
        claims=table_output("multi_simulator", claims_file("multi_simulator")),
    log:
        log_file("summarise_simulators"),
    benchmark:
        benchmark_file("summarise_simulators")
    conda:
        ENVIRONMENT
    resources:
        **needs(mem_mb=(1000, 1000, 2000), minutes=5),
    params:
        code=code_hash("multi_simulator/summarise.py"),
    script:
        "../../scripts/multi_simulator/summarise.py"


rule draw_simulators:
    input:
        recovery=f"{SIMULATORS_RESULTS}/recovery.h5",
        priors=f"{SIMULATORS_RESULTS}/priors.h5",
        end_of_fishing=f"{SIMULATORS_RESULTS}/end_of_fishing.h5",
        replicates=f"{SIMULATORS_RESULTS}/replicates.csv",
        north_sea=NORTH_SEA_FIT,
    output:
        **many_figure_outputs("multi_simulator", SIMULATORS_FIGURES),
    log:
        log_file("draw_simulators"),
    benchmark:
        benchmark_file("draw_simulators")
    conda:
        ENVIRONMENT
    resources:
        **needs(mem_mb=(1000, 1000, 2000), minutes=5),
    params:
        code=code_hash("multi_simulator/draw.py"),
    script:
        "../../scripts/multi_simulator/draw.py"
