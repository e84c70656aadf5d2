import os
from pathlib import Path

from ecosemble.errors import EcosembleError
from ecosemble.pipeline.config import resolve_config
from ecosemble.pipeline.papers import label, read_papers
from ecosemble.pipeline.project import config_file, name_python_for_the_shell, project_folder
from ecosemble.pipeline.reruns import HASH_LABEL, ignore_dates_of_hashed_scripts
from ecosemble.sources import source_hash

name_python_for_the_shell()
ignore_dates_of_hashed_scripts()

PROJECT = Path(str(workflow.current_basedir)).resolve().parents[1]
if not (PROJECT / "workflow" / "schemas").is_dir():
    # Loaded as a module from a URL, as the catalog deploys it.
    PROJECT = project_folder()
CAPTIONS = PROJECT / "workflow" / "report"
ENVIRONMENT = str(PROJECT / "envs" / "environment.yaml")


def or_stop(read, *arguments):
    """Call a reader while the workflow loads. Bad input ends the run with its message alone."""
    try:
        return read(*arguments)
    except EcosembleError as error:
        raise SystemExit(f"Error: {error}") from None


# Snakemake reads a --configfile as YAML 1.1, in which 010 is eight, so it is read again.
CONFIG_FILES = workflow.config_settings.configfiles
SETTINGS = or_stop(resolve_config, PROJECT, STUDIES, config, CONFIG_FILES)
SEED = SETTINGS["seed"]
RESULTS = f"results/{SETTINGS['scale']}"
# Snakemake lowers this to the cores that it is given. The paper's timings used 12.
SAMPLING_THREADS = 12
# Each study adds the PNGs of its figures.
FIGURES = []
PAPERS = read_papers(CAPTIONS / "papers.yaml")
PAPER_NAMES = {study: paper.name for paper in PAPERS for study in paper.studies}


def code_hash(script):
    """As a param, this reruns a rule when its script, or library code that it imports, has changed."""
    return HASH_LABEL + source_hash(PROJECT / "scripts" / script)


def network_source(name):
    """A network of config/. One of the same name in the working folder takes its place."""
    return config_file(PROJECT, f"config/networks/{name}.csv")


def network_file(name):
    """Its copy among the results, whose path and date do not change with the install."""
    return f"{RESULTS}/networks/{name}.csv"


def without_prefix(file):
    """A path as these rules wrote it. As a module, Snakemake may have put a prefix before it."""
    start = str(file).rfind(f"{RESULTS}/")
    return str(file)[max(start, 0) :]


def log_file(name):
    return f"{RESULTS}/logs/{name}.log"


def benchmark_file(name):
    return f"{RESULTS}/benchmarks/{name}.tsv"


def claims_file(study):
    return f"{RESULTS}/{study}/claims.csv"


def figure_file(study, name):
    return f"{RESULTS}/{study}/figures/{name}.png"


def figure_outputs(study, name, caption):
    """The three files that `save_figure` writes. `caption` names a file in workflow/report/<study>/."""
    png = Path(figure_file(study, name))
    return {
        "png": reported(str(png), f"{study}/{caption}.rst", study, "Figures", figure=label(name)),
        "pdf": str(png.with_suffix(".pdf")),
        "csv": str(png.with_suffix(".csv")),
    }


def many_figure_outputs(study, names):
    """For one job that draws several figures, each with a caption of its name: `<name>_png` and so on."""
    return {
        f"{name}_{kind}": path for name in names for kind, path in figure_outputs(study, name, name).items()
    }


def table_output(study, path):
    """Mark a CSV output for `snakemake --report`. Its caption is workflow/report/<study>/tables/<name>.rst."""
    name = Path(path).stem
    caption = "claims.rst" if name == "claims" else f"{study}/tables/{name}.rst"
    if not (CAPTIONS / caption).exists():
        caption = None
    return reported(path, caption, study, "Tables", table=label(name), study=study)


def reported(path, caption, section, subsection=None, /, **labels):
    """An output for `snakemake --report`. A study's outputs are filed under its paper."""
    return report(
        path,
        caption=caption and f"../report/{caption}",
        category=PAPER_NAMES.get(section, section),
        subcategory=subsection,
        labels=labels,
    )


def gather_claims_so_far():
    """After a run of single studies, claims.csv holds the rows of those that have run."""
    gathered = Path(rules.gather_claims.output[0])
    parts = [part for part in map(Path, rules.gather_claims.input) if part.exists()]
    written = gathered.stat().st_mtime if gathered.exists() else 0
    if any(part.stat().st_mtime > written for part in parts):
        from ecosemble.papers.claims import gather_claims

        gather_claims(parts, gathered)
        # It stays older than its inputs, so that `all` still runs the rule and Snakemake records that.
        earlier = max(part.stat().st_mtime for part in parts) - 2
        os.utime(gathered, (earlier, earlier))
