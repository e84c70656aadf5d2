from ecosemble.io.checksums import check_recorded
from ecosemble.io.hdf5 import check_unchanged
from ecosemble.io.yaml_files import as_yaml
from ecosemble.pipeline.archive import pack
from ecosemble.pipeline.job import job

with job(snakemake.log[0]):
    # The reviewer's own config may list studies, which a redraw would otherwise look for.
    settings = snakemake.params.settings | {"studies": None}
    # A redraw needs the fits and not their data, whose paths mean nothing on another machine.
    settings["multi_simulator"]["north_sea"] = "download" if snakemake.params.north_sea else False
    settings["validation"]["data_sets"] = snakemake.params.validated
    if snakemake.params.validated:
        settings["outside_data"] = "download"
    files = {
        "config/config.yaml": as_yaml(settings).encode(),
        **dict(zip(snakemake.params.names, snakemake.input, strict=True)),
    }
    for file in snakemake.input:
        (check_unchanged if file.endswith(".h5") else check_recorded)(file)
    pack(files, snakemake.params.rules, snakemake.output[0])
