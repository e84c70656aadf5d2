"""A network read back in plain words, so that its owner can see whether it was understood."""

import numpy as np

from ecosemble.network.network import Network

_LEAST_IMPORT = 0.0005


def in_words(web: Network) -> str:
    between = ~np.eye(web.size, dtype=bool)
    counts = [(web.uncertain.sum(), "are uncertain"), (web.unsigned.sum(), "have an unknown sign")]
    open_links = " and ".join(f"{count} {what}" for count, what in counts if count)
    lines = [
        f"{web.size} species, with {np.count_nonzero(web.signs[between])} links between them"
        f"{', of which ' if open_links else ''}{open_links}."
    ]
    for i in range(web.size):
        lines += ["", *_of_species(web, i)]
    return "\n".join(lines)


def _of_species(web: Network, i: int) -> list[str]:
    name, others, signed = web.species[i], np.arange(web.size) != i, ~web.unsigned[i]
    lines = []
    for verb, chosen in [
        ("helped", (web.signs[i] > 0) & signed),
        ("harmed", web.signs[i] < 0),
        ("helped or harmed", ~signed),
    ]:
        causes = np.flatnonzero(chosen & others).tolist()
        lines += [f"{name} is {verb} by {web.species[j]}{_remarks(web, i, j)}." for j in causes]
    if foods := [_food(web, i, j) for j in np.flatnonzero(web.eats[i]).tolist()]:
        lines.append(f"{name} eats {', '.join(foods)}.")
    if (imported := 1 - web.diet[i].sum()) >= _LEAST_IMPORT:
        lines.append(f"{name} gets {_percent(imported)} of its food from outside the web.")
    own = {-1: "limits itself", 0: "does not limit itself", 1: "helps itself"}[int(web.signs[i, i])]
    lines.append(f"{name} {own if signed[i] else 'helps or limits itself'}{_remarks(web, i, i)}.")
    if web.size > 1 and not (web.signs[i] | web.signs[:, i])[others].any():
        lines.append(f"{name} has no link with any other species.")
    return lines


def _food(web: Network, eater: int, food: int) -> str:
    name, share = "its own kind" if eater == food else web.species[food], web.diet[eater, food]
    return name if np.isnan(share) else f"{name} ({_percent(share)})"


def _percent(share: float) -> str:
    return "under 0.1%" if 0 < share < 0.001 else f"{round(100 * share, 1):g}%"


def _remarks(web: Network, affected: int, affecting: int) -> str:
    pair = affected, affecting
    low, high = web.sizes[pair]
    remarks = ["they eat each other"] if affected != affecting and web.eats[pair] and web.eats.T[pair] else []
    if web.uncertain[pair]:
        remarks.append("uncertain, together with the link back" if web.paired[pair] else "uncertain")
    remarks += [] if np.isnan(low) else [f"size {low:g} to {high:g}"]
    return f" ({', '.join(remarks)})" if remarks else ""
