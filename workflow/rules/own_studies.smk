include: "own_study_files.smk"


rule studies:
    input:
        expand(f"{OWN_RESULTS}/{{name}}/study.html", name=list(OWN_STUDIES)),


rule sample_own_study:
    input:
        own_study_file,
    output:
        f"{OWN_RESULTS}/{{name}}/ensembles/{{model}}.h5",
    log:
        log_file("sample_own_study/{name}/{model}"),
    benchmark:
        benchmark_file("sample_own_study/{name}/{model}")
    conda:
        ENVIRONMENT
    threads: SAMPLING_THREADS
    resources:
        **needs(mem_mb=own_needs, minutes=own_minutes),
    params:
        code=code_hash("studies/sample.py"),
        digest=lambda wildcards: OWN_STUDIES[wildcards.name].sampling_digest(wildcards.model),
    script:
        "../../scripts/studies/sample.py"


rule weigh_own_actions:
    input:
        study=own_study_file,
        ensemble=rules.sample_own_study.output[0],
    output:
        f"{OWN_RESULTS}/{{name}}/summaries/{{model}}.h5",
    log:
        log_file("weigh_own_actions/{name}/{model}"),
    benchmark:
        benchmark_file("weigh_own_actions/{name}/{model}")
    conda:
        ENVIRONMENT
    threads: SAMPLING_THREADS
    resources:
        **needs(mem_mb=own_needs, minutes=own_minutes),
    params:
        code=code_hash("studies/weigh.py"),
        digest=lambda wildcards: OWN_STUDIES[wildcards.name].actions_digest(),
    script:
        "../../scripts/studies/weigh.py"


rule write_own_page:
    input:
        study=own_study_file,
        summaries=lambda wildcards: expand(
            rules.weigh_own_actions.output,
            name=wildcards.name,
            model=[candidate.key for candidate in OWN_STUDIES[wildcards.name].candidates],
        ),
    output:
        page=report(f"{OWN_RESULTS}/{{name}}/study.html", category="Your studies", labels={"study": "{name}"}),
        tables=own_tables(),
        figures=directory(f"{OWN_RESULTS}/{{name}}/figures"),
    log:
        log_file("write_own_page/{name}"),
    benchmark:
        benchmark_file("write_own_page/{name}")
    conda:
        ENVIRONMENT
    resources:
        **needs(mem_mb=2000, minutes=20),
    params:
        code=code_hash("studies/write_page.py"),
        templates=[
            source_hash(PACKAGE / "pages" / "templates" / name)
            for name in ("base.html", "study.html", "study_series.html")
        ],
        settings=lambda wildcards: OWN_STUDIES[wildcards.name].settings,
    script:
        "../../scripts/studies/write_page.py"


use rule write_own_page as write_own_series_page with:
    output:
        page=report(f"{OWN_RESULTS}/{{name}}/study.html", category="Your studies", labels={"study": "{name}"}),
        tables=own_tables("fit", "noise", "weights"),
        figures=directory(f"{OWN_RESULTS}/{{name}}/figures"),
    wildcard_constraints:
        name="|".join(re.escape(name) for name, study in OWN_STUDIES.items() if study.series) or "(?!)",


ruleorder: write_own_series_page > write_own_page
