def ask_for_the_install(wildcards):
    raise SystemExit(
        "Error: this workflow imports the Python package ecosemble. Install this repository with pip into "
        "Snakemake's environment, or run make in a checkout."
    )
