from ecosemble.papers import outside_data

# The files of each data set that is supplied.
OUTSIDE = {
    name: files if SETTINGS.get("outside_data") == "download" else list(map(local, files))
    for name, files in or_stop(outside_data.outside_files, SETTINGS.get("outside_data")).items()
}


localrules:
    download_outside_data,


rule download_outside_data:
    output:
        f"{outside_data.DOWNLOADS}/{{file}}",
    log:
        log_file("download_outside_data/{file}"),
    benchmark:
        benchmark_file("download_outside_data/{file}")
    wildcard_constraints:
        file="|".join(outside_data.FILES),
    conda:
        ENVIRONMENT
    resources:
        **needs(mem_mb=500, minutes=5),
    params:
        code=code_hash("download_outside_data.py"),
    script:
        "../../scripts/download_outside_data.py"
