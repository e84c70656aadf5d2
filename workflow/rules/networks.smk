localrules:
    copy_network,


rule copy_network:
    output:
        network_file("{name}"),
    log:
        log_file("copy_network/{name}"),
    benchmark:
        benchmark_file("copy_network/{name}")
    conda:
        ENVIRONMENT
    params:
        code=code_hash("copy_network.py"),
        content=lambda wildcards: Path(network_source(wildcards.name)).read_bytes(),
    script:
        "../../scripts/copy_network.py"
