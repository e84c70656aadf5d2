"""The Gibbs sampler on a large random network of connectance 0.25, level by level."""

import argparse

from timing import begin_table, print_row

from ecosemble.io.table_file import save_tables
from ecosemble.papers.random_networks.large_networks import sample_large_network
from ecosemble.progress import show_log


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("species", type=int)
    parser.add_argument("--models", type=int, default=4800)
    parser.add_argument("--cap", type=float, default=2e10, help="the most evaluations")
    parser.add_argument("--particles", type=int, help="in each replicate; by default, the sampler's choice")
    parser.add_argument("--threads", type=int)
    parser.add_argument("--out", help="an HDF5 file for the run, its levels and its diagnostics")
    given = parser.parse_args()
    show_log()
    tables = sample_large_network(
        given.species, given.models, int(given.cap), 0, given.threads, given.particles
    )
    if given.out:
        save_tables(tables, given.out)
    begin_table(["quantity", "value"])
    for name, value in tables["runs"].iloc[0].items():
        print_row(name, f"{value:.4g}" if isinstance(value, float) else value)


if __name__ == "__main__":
    main()
