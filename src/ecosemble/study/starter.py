"""The commented study file with which a user starts."""

import json
import textwrap

import numpy as np

from ecosemble.network.levels import trophic_levels
from ecosemble.network.network import Network

_MOST_LISTED = 200
_LARGE_WEB = 450  # species. Beyond that, 2,000 models may take over 2 GB


def starter(network: Network, title: str, options: dict[str, str]) -> str:
    """`options` is what goes under `network`.

    The actions are on a top predator, and on a much-linked species.
    """
    links = np.count_nonzero(network.signs, axis=0) + np.count_nonzero(network.signs, axis=1)
    first = int(
        np.lexsort((links, np.nan_to_num(trophic_levels(network)).round(), network.eats.any(axis=1)))[-1]
    )
    second = int(np.argmax(links - links.max() * (np.arange(network.size) == first)))
    top, hub = (_quoted(network.species[i]) for i in (first, second))
    remove, halve = _quoted(f"Remove {network.species[first]}"), _quoted(f"Halve {network.species[second]}")
    names = ", ".join(map(_quoted, network.species[:_MOST_LISTED])) + ", …" * (network.size > _MOST_LISTED)
    species = textwrap.fill(
        f"Its {network.size} species: {names}", 110, initial_indent="# ", subsequent_indent="#   "
    )
    web = "\n".join(f"  {key}: {_quoted(value)}" for key, value in options.items())
    return f"""\
# A study runs as it is, with: ecosemble study FILE. Each line that begins with # can be switched on.
# The numbers in such lines are only examples, so put in your own.
title: {_quoted(title)}

network:
{web}
  # groups: {{Both: [{top}, {hub}]}}   # one species, which the lines below must then name
{species}

priors:
  # balanced starts from today's state, and its consumers need food. qualitative is QPress's prior, and
  # uniform that of Baker et al. 2017. List several, as [balanced, qualitative], to see what holds under all.
  kind: balanced
  # turnover: {{log_uniform: [0.1, 10]}}   # births per head and unit of time; this is the default
  # table: species.csv   # a row per species, with columns such as Biomass, PB, QB or Lifespan
  # species:
  #   {top}: {{lifespan: [3, 6]}}

known:
  # equilibrium:   # today's abundances, each in any unit. Others are in multiples of today's
  #   {top}: [100, 300]
  # series: {{table: counts.csv}}   # counts over time. With these, set kind above to centred
  # not_populations: [{hub}]   # such as temperature, detritus or a fleet
  # responses:   # what was seen after an earlier action
  #   - {{control: {{{top}: 0.5}}, after: 5, changed: {{{hub}: [0.5, 2]}}}}

actions:
  {remove}:
    eradicate: {top}
  {halve}:
    control: {{{hub}: 0.5}}   # held at this share of today's
  # A lasting push:
  #   press: {{{hub}: up}}
  # Yearly culls:
  #   - {{at: 0, until: 5, every: 1, pulse: {{{top}: 0.5}}}}

# goals: {{{hub}: up}}   # the species that matter, by which the actions are ranked
# gone_below: {{{hub}: 0.01}}   # a population that falls below this abundance is gone

horizon: 10
time_unit: years
size: {2000 if network.size <= _LARGE_WEB else 500}   # models
"""


def _quoted(text: str) -> str:
    """JSON's strings are also YAML's."""
    return json.dumps(text, ensure_ascii=False)
