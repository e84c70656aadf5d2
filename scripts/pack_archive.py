from pathlib import Path

import yaml

from ecosemble.pipeline.archive import pack
from ecosemble.pipeline.job import job
from ecosemble.storage.hdf5 import check_unchanged

with job(snakemake.log[0]):
    # The reviewer's own config may list studies, which a redraw would otherwise look for.
    settings = snakemake.params.settings | {"studies": None}
    if settings["multi_simulator"]["north_sea"]:
        # A redraw needs the fit and not its data, whose path means nothing on another machine.
        settings["multi_simulator"]["north_sea"] = "download"
    files = {
        "config/config.yaml": yaml.safe_dump(settings, sort_keys=False).encode(),
        **{f"config/networks/{Path(file).name}": file for file in snakemake.input.networks},
        **{file: file for file in snakemake.input.results},
    }
    for file in snakemake.input.results:
        if file.endswith(".h5"):
            check_unchanged(file)
    pack(files, snakemake.params.rules, snakemake.output[0])
