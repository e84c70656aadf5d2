from pathlib import Path

from ecosemble.io.table_file import save_tables
from ecosemble.network.reading import read_network
from ecosemble.papers.constraint_sets.sampled import Study
from ecosemble.papers.constraint_sets.summary import semiarid_tables, three_species_tables
from ecosemble.pipeline.job import job
from ecosemble.sampling.ensemble_file import load_ensemble

with job(snakemake.log[0]):
    params, network = snakemake.params, read_network(snakemake.input.network)
    ensembles = {tuple(Path(file).stem.split(".")): load_ensemble(file) for file in snakemake.input.ensembles}
    study = Study(
        network, params.system, params.sets, ensembles, params.members, params.seed, snakemake.threads
    )
    tables = semiarid_tables(study, params.pulse) if params.pulse else three_species_tables(study)
    save_tables(tables, snakemake.output[0])
