"""A network read back in plain words, so that its owner can see whether it was understood."""

import numpy as np

from ecosemble.network.network import Network


def in_words(web: Network) -> str:
    between = web.signs[~np.eye(web.size, dtype=bool)]
    doubted = f", of which {web.uncertain.sum()} are uncertain" if web.uncertain.any() else ""
    lines = [f"{web.size} species, with {np.count_nonzero(between)} links between them{doubted}."]
    for i, name in enumerate(web.species):
        lines.append("")
        for sign, verb in [(1, "helped"), (-1, "harmed")]:
            others = [j for j in np.flatnonzero(web.signs[i] == sign).tolist() if j != i]
            lines += [f"{name} is {verb} by {web.species[j]}{_remarks(web, i, j)}." for j in others]
        own = {-1: "limits itself", 0: "does not limit itself", 1: "helps itself"}[int(web.signs[i, i])]
        lines.append(f"{name} {own}{_remarks(web, i, i)}.")
        if web.size > 1 and not np.delete(web.signs[i] | web.signs[:, i], i).any():
            lines.append(f"{name} has no link with any other species.")
    return "\n".join(lines)


def _remarks(web: Network, affected: int, affecting: int) -> str:
    low, high = web.sizes[affected, affecting]
    remarks = ["uncertain"] if web.uncertain[affected, affecting] else []
    remarks += [] if np.isnan(low) else [f"size {low:g} to {high:g}"]
    return f" ({', '.join(remarks)})" if remarks else ""
