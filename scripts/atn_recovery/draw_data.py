from ecosemble.fit.bounds import Bounds
from ecosemble.numerics.streams import generator
from ecosemble.papers.atn_recovery.paper_webs import paper_ecosystem
from ecosemble.papers.atn_recovery.study_files import DataSet, write_data_set
from ecosemble.papers.atn_recovery.synthetic import draw_ecosystem, observe
from ecosemble.pipeline.job import job

with job(snakemake.log[0]):
    params, ecosystems = snakemake.params, {}
    for (name, settings), path in zip(params.data_sets.items(), snakemake.output, strict=True):
        web, noise = settings["name"], settings["noise"]
        bounds = Bounds(hill=tuple(settings["hill"]), capacity=(settings["capacity"],) * 2)
        source = settings.get("source", "niche")
        if web not in ecosystems and source == "paper":
            ecosystems[web] = paper_ecosystem(web, settings["guilds"], bounds)
        elif web not in ecosystems:
            rng = generator(params.seed, "atn", web)
            ecosystems[web] = draw_ecosystem(settings["guilds"], params.connectance, bounds, rng)
        training, test = observe(ecosystems[web], noise, generator(params.seed, "atn", name))
        write_data_set(DataSet(name, web, noise, bounds, ecosystems[web], training, test, source), path)
