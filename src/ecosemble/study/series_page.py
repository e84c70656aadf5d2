"""What a study's page says and shows of its series."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ecosemble.analysis.scores import OURS, TOO_NARROW, verdicts
from ecosemble.evidence.series.history import history_of
from ecosemble.evidence.series.records import Series
from ecosemble.figures.series_fit import FITTED, FORECAST, HELD_OUT, MOST_PANELS, series_figure
from ecosemble.figures.style import save_figure
from ecosemble.network.names import joined
from ecosemble.study.folder import NO_ACTION, series_figure_path
from ecosemble.study.plan import Study
from ecosemble.study.series_fit import LEAST_WEIGHT, Tables

_BAND = ["low", "median", "high"]
_LEAST_TO_JUDGE = 10


def trusted(tables: Tables) -> Tables:
    """Without the candidates that predict the series far worse than another. Each table has `candidate`."""
    if "weights" not in tables:
        return tables
    kept = tables["weights"].query(f"weight >= {LEAST_WEIGHT}")["candidate"]
    return {name: table[table["candidate"].isin(kept)] for name, table in tables.items()}


def series_section(
    study: Study, series: Series, tables: Tables, scores: Tables, folder: Path
) -> dict[str, Any]:
    """`scores` holds `held_out` and `validation`, if anything was held out."""
    weights, clock = tables["weights"], series.records.clock
    best = weights.loc[weights["weight"].idxmax(), "candidate"]
    _draw(study, series, str(best), tables, scores.get("held_out"), series_figure_path(folder))
    sentences = []
    if len(weights) > 1:
        sentences.append(
            (False, f"{best} predicts the series best, and has {weights['weight'].max():.0%} of the weight.")
        )
        if len(aside := weights.query(f"weight < {LEAST_WEIGHT}")):
            names = joined(list(aside["candidate"]))
            sentences.append(
                (False, f"With under {LEAST_WEIGHT:.0%}, and left out of these sentences: {names}.")
            )
    noise = tables["noise"].query("candidate == @best")
    if len(missed := noise[(noise["coverage"] < TOO_NARROW) & (noise["values"] >= _LEAST_TO_JUDGE)]):
        sentences.append((True, f"The fit often misses the next value of {joined(list(missed['species']))}."))
    if series.ongoing:
        sentences.append((False, f"This goes on, with an action or without. {' '.join(series.ongoing)}"))
    if scores:
        first = clock.in_words(series.hold_out)
        since = (
            f"The values from {first} on were held out of the fit, and today is the last state before them."
        )
        sentences += [(False, since), *verdicts(scores["held_out"])]
    else:
        sentences.append(
            (
                False,
                "No forecast here has been tested. To see how far to trust them, run the study with "
                "--hold-out.",
            )
        )
    return {
        "sentences": sentences,
        "png": series_figure_path(folder),
        "weights": weights.to_dict("records"),
        "noise": tables["noise"].sort_values("species", kind="stable").to_dict("records"),
        "validation": scores["validation"].to_dict("records") if scores else [],
        "origins": [clock.in_words(time) for time in scores["held_out"]["origin"].unique()] if scores else [],
    }


def _draw(
    study: Study, series: Series, best: str, tables: Tables, held_out: pd.DataFrame | None, png: Path
) -> None:
    records, names = series.records, study.network.species
    fit = tables["fit"].query("candidate == @best").assign(part=FITTED)
    # Nothing comes before a first value, so its band would show only the prior.
    fit.loc[fit["time"] == fit.groupby(["site", "species"])["time"].transform("min"), _BAND] = np.nan
    if held_out is not None:
        later = held_out[(held_out["method"] == OURS) & (held_out["origin"] == series.hold_out)]
        ahead = [later.assign(part=HELD_OUT, **np.exp(later[_BAND]))]
    else:
        left = tables["forecasts"].query(f"candidate == @best and action == '{NO_ACTION}'")
        left, ends = left[left["species"].isin(fit["species"])], records.ends
        ahead = [
            left.assign(part=FORECAST, site=records.sites[k].name, time=left["time"] + ends[k])
            for k in series.starts
        ]
    rows = pd.concat([fit, *ahead])[["site", "species", "part", "time", "value", *_BAND]]
    sites = _sites_shown(series, rows)
    order = {"site": sites.index, "species": names.index}
    rows = rows[rows["site"].isin(sites)].sort_values(
        list(order), key=lambda column: column.map(order[str(column.name)]), kind="stable"
    )
    pairs = rows.groupby(["site", "species"], sort=False).ngroup()
    rows, remarks = rows[pairs < MOST_PANELS], [study.note]
    if len(sites) < len(records.sites) or pairs.max() >= MOST_PANELS:
        remarks.append(f"These are {min(pairs.max() + 1, MOST_PANELS)} of the series. fit.csv has them all.")
    if held_out is not None and len(study.candidates) > 1:
        remarks.append("The forecast is that of all the models, by their weights.")
    if held_out is None and len(series.starts) > 1:
        remarks.append(f"The forecast is that of {len(series.starts)} sites together.")
    first, last = records.times.min(), records.times.max()
    events = {
        site.name: [at for at in history_of(site, first, last).at if at > first] for site in records.sites
    }
    figure = series_figure(
        rows,
        dict(zip(names, records.units, strict=True)),
        dict(zip(names, records.floors, strict=True)),
        events,
        f"The series, and what the {best} model predicts",
        records.clock.label,
        " ".join(remarks).strip(),
    )
    save_figure(figure, rows, png)


def _sites_shown(series: Series, rows: pd.DataFrame) -> list[str]:
    """Today's first, and then others that are evenly spread, while their panels fit."""
    names, panels = [site.name for site in series.records.sites], rows.groupby("site")["species"].nunique()
    if panels.sum() <= MOST_PANELS:
        return names
    spread = np.linspace(0, len(names) - 1, max(int(MOST_PANELS / panels.mean()), 1)).round().astype(int)
    ordered = list(dict.fromkeys(names[k] for k in [series.starts[0], *spread]))
    return ordered[: max(int((panels.reindex(ordered).fillna(0).cumsum() <= MOST_PANELS).sum()), 1)]
