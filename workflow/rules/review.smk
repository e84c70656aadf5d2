localrules:
    gather_claims,
    save_config,
    record_run,
    write_report,
    archive,


rule gather_claims:
    input:
        [claims_file(study) for study in STUDIES],
    output:
        reported(f"{RESULTS}/claims.csv", "claims.rst", "The run", result="Claims"),
    log:
        log_file("gather_claims"),
    benchmark:
        benchmark_file("gather_claims")
    conda:
        ENVIRONMENT
    params:
        code=code_hash("gather_claims.py"),
    script:
        "../../scripts/gather_claims.py"


rule save_config:
    output:
        reported(f"{RESULTS}/config.yaml", "settings.rst", "The run", result="Settings"),
    log:
        log_file("save_config"),
    benchmark:
        benchmark_file("save_config")
    conda:
        ENVIRONMENT
    params:
        code=code_hash("save_config.py"),
        settings=SETTINGS,
    script:
        "../../scripts/save_config.py"


rule record_run:
    input:
        STUDY_RESULTS,
    output:
        run_times=reported(f"{RESULTS}/run_times.csv", "run_times.rst", "The run", result="Run times"),
        versions=reported(f"{RESULTS}/versions.yaml", "versions.rst", "The run", result="Versions"),
    log:
        log_file("record_run"),
    benchmark:
        benchmark_file("record_run")
    conda:
        ENVIRONMENT
    params:
        code=code_hash("record_run.py"),
        jobs=timed_jobs,
    script:
        "../../scripts/record_run.py"


# This rule and those that draw name their inputs by path. With rules.X.output, a redraw could run X.
rule write_report:
    input:
        exhibits=PAPER_FIGURES + PAPER_TABLES,
        claims=f"{RESULTS}/claims.csv",
        config=f"{RESULTS}/config.yaml",
        run_times=f"{RESULTS}/run_times.csv",
        versions=f"{RESULTS}/versions.yaml",
    output:
        REPORT,
    log:
        log_file("write_report"),
    benchmark:
        benchmark_file("write_report")
    conda:
        ENVIRONMENT
    params:
        code=code_hash("write_report.py"),
        templates=[
            source_hash(PACKAGE / "pages" / "templates" / name) for name in ("base.html", "report.html")
        ],
        papers=[vars(paper) for paper in PAPERS],
        captions=[(study_of(file), caption_of(file)) for file in PAPER_FIGURES + PAPER_TABLES],
    script:
        "../../scripts/write_report.py"


REDRAWN_FROM = sorted(
    {
        without_prefix(file)
        for made in [*DRAWING_RULES.values(), rules.write_report.rule]
        for file in made.input
    }
    - set(PAPER_FIGURES)
)


rule archive:
    input:
        REDRAWN_FROM,
    output:
        f"results/ecosemble-{SETTINGS['scale']}.zip",
    log:
        log_file("archive"),
    benchmark:
        benchmark_file("archive")
    conda:
        ENVIRONMENT
    params:
        code=code_hash("pack_archive.py"),
        settings={key: SETTINGS[key] for key in ["scale", "seed", *STUDIES]},
        north_sea=bool(NORTH_SEA_FIT),
        validated=list(VALIDATED),
        names=[file.replace(f"{RESULTS}/networks/", "config/networks/") for file in REDRAWN_FROM],
        rules=[*DRAWING_RULES, "write_report"],
    script:
        "../../scripts/pack_archive.py"
