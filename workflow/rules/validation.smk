VALIDATION = SETTINGS["validation"]
VALIDATION_RESULTS = f"{RESULTS}/validation"
VALIDATED = {name: OUTSIDE[name] for name in VALIDATION["data_sets"] if name in OUTSIDE}

JAR_TASKS = ["signs", "last_six", *(f"fold_{fold}" for fold in range(VALIDATION["folds"]))]
JAR_JOBS = [(degrees, task) for degrees in VALIDATION["temperatures"] for task in JAR_TASKS]
JAR_JOBS += [(degrees, "one_community") for degrees in VALIDATION["one_community_at"]]
HELD_OUT = {
    "ciliates": [f"{VALIDATION_RESULTS}/ciliates/{degrees}_{task}.h5" for degrees, task in JAR_JOBS],
    "portal": [f"{VALIDATION_RESULTS}/portal.h5"],
    "north_sea": [f"{VALIDATION_RESULTS}/north_sea.h5"],
}
HELD_OUT = [file for name in VALIDATED for file in HELD_OUT[name]]
VALIDATION_FIGURES = (["scores"] if VALIDATED else []) + list(VALIDATED)
FIGURES += [figure_file("validation", name) for name in VALIDATION_FIGURES]

NOT_SUPPLIED = [name for name in VALIDATION["data_sets"] if name not in OUTSIDE]


rule validation:
    input:
        [figure_file("validation", name) for name in VALIDATION_FIGURES],
        claims_file("validation"),


rule judge_validation:
    input:
        HELD_OUT,
    output:
        **({"scores": table_output("validation", f"{VALIDATION_RESULTS}/table_1.csv")} if VALIDATED else {}),
        claims=table_output("validation", claims_file("validation")),
    log:
        log_file("judge_validation"),
    benchmark:
        benchmark_file("judge_validation")
    conda:
        ENVIRONMENT
    resources:
        **needs(mem_mb=1000, minutes=5),
    params:
        code=code_hash("validation/judge.py"),
    script:
        "../../scripts/validation/judge.py"


if VALIDATED:

    rule forecast_ciliates:
        input:
            VALIDATED.get("ciliates", []),
        output:
            f"{VALIDATION_RESULTS}/ciliates/{{degrees,[0-9]+}}_{{task}}.h5",
        log:
            log_file("forecast_ciliates/{degrees}_{task}"),
        benchmark:
            benchmark_file("forecast_ciliates/{degrees}_{task}")
        conda:
            ENVIRONMENT
        threads: min(JOB_THREADS, 4)
        resources:
            **needs(mem_mb=2000, minutes=(10, 20, 120)),
        params:
            code=code_hash("validation/forecast_ciliates.py"),
            seed=SEED,
            settings={key: VALIDATION[key] for key in ("folds", "communities", "sizes", "max_evaluations")},
        script:
            "../../scripts/validation/forecast_ciliates.py"

    rule forecast_portal:
        input:
            VALIDATED.get("portal", []),
        output:
            f"{VALIDATION_RESULTS}/portal.h5",
        log:
            log_file("forecast_portal"),
        benchmark:
            benchmark_file("forecast_portal")
        priority: COMPILES
        conda:
            ENVIRONMENT
        threads: min(JOB_THREADS, 4)
        resources:
            **needs(mem_mb=2000, minutes=(10, 20, 40)),
        params:
            code=code_hash("validation/forecast_portal.py"),
            seed=SEED,
            size=VALIDATION["sizes"]["portal"],
        script:
            "../../scripts/validation/forecast_portal.py"

    rule forecast_north_sea:
        input:
            VALIDATED.get("north_sea", []),
        output:
            f"{VALIDATION_RESULTS}/north_sea.h5",
        log:
            log_file("forecast_north_sea"),
        benchmark:
            benchmark_file("forecast_north_sea")
        priority: FILLS_IN
        conda:
            ENVIRONMENT
        threads: min(JOB_THREADS, 4)
        resources:
            **needs(mem_mb=(2000, 2000, 3000), minutes=(10, 20, 60)),
        params:
            code=code_hash("validation/forecast_north_sea.py"),
            seed=SEED,
            effort=VALIDATION["north_sea"],
        script:
            "../../scripts/validation/forecast_north_sea.py"

    rule draw_validation:
        input:
            HELD_OUT,
        output:
            **many_figure_outputs("validation", VALIDATION_FIGURES),
        log:
            log_file("draw_validation"),
        benchmark:
            benchmark_file("draw_validation")
        conda:
            ENVIRONMENT
        resources:
            **needs(mem_mb=1000, minutes=5),
        params:
            code=code_hash("validation/draw.py"),
        script:
            "../../scripts/validation/draw.py"
