"""Reading one entry of a study: the observations, or a table of one simulator's runs or of several."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from ecosemble.combine.matching import NamedSource
from ecosemble.combine.series import Series, read_series
from ecosemble.combine.source_tables import find, match_names, pool_runs, read_covariance
from ecosemble.errors import InputError, suggestion
from ecosemble.io.layout import Layout, as_list, column_of
from ecosemble.io.sheet_columns import columns_of_names
from ecosemble.io.table import Table, name_key
from ecosemble.io.yaml_files import Settings
from ecosemble.numerics.kernels import Floats
from ecosemble.progress import log

FORMS = "Give a 'table', with a 'covariance' or an 'sd' if its errors are known, or else 'runs'."


@dataclass
class SourceReader:
    table: Callable[[str], Table]
    scale: str
    prefer_wide: bool = False
    observed: Sequence[str] = ()  # the names of the observations' columns, once they are read
    _drivers: dict[str, str] = field(default_factory=dict)  # their first spellings

    def read(self, name: str, entry: Settings, place: str, before: float = math.inf) -> list[NamedSource]:
        """Replicate runs from the year `before` on are held out, so their covariance leaves them out."""
        if "drivers" not in entry:
            return list(self._read(name, "", entry, place, before))
        if "driver" in entry:
            raise InputError(f"{place}: it has both driver, a table's column, and drivers. Keep one.")
        shared = {key: value for key, value in entry.items() if key != "drivers"}
        return [
            source
            for driver, own in entry["drivers"].items()
            for source in self._read(name, str(driver), shared | own, f"{place}.drivers.{driver}", before)
        ]

    def _read(
        self, name: str, driver: str, entry: Settings, place: str, before: float
    ) -> Iterator[NamedSource]:
        form = entry.keys() & {"table", "covariance", "sd", "runs"}
        if form not in ({"table"}, {"table", "covariance"}, {"table", "sd"}, {"runs"}):
            raise InputError(f"{place}: it has {', '.join(entry) or 'nothing'}. {FORMS}")
        if {"simulator", "simulator_columns"} <= entry.keys():
            raise InputError(f"{place}: it has both simulator and simulator_columns. Keep one.")
        runs: dict[tuple[str, str], list[Series]] = {}
        for file in as_list(entry.get("runs") or entry["table"]):
            for simulator, own_driver, series in self._series(self.table(file), entry, place):
                runs.setdefault((simulator or name, own_driver or driver), []).append(series)
        whole = next(iter(runs.values()))[0]
        _check_filled([series for own in runs.values() for series in own])
        sums = _sums(entry, whole)
        errors = self._errors(entry, whole, place)
        for (simulator, own_driver), own in runs.items():
            years = {year for series in own for year in series.years[np.isfinite(series.values).any(axis=1)]}
            run = f"{whole.table.path}: '{simulator}'" + (f" under '{own_driver}'" if own_driver else "")
            if not years:
                log.warning(f"{run} has no number, so it is left out.")
                continue
            if len(years) == 1 and len(runs) > 1:
                log.warning(f"{run} has only the year {min(years)}. Check that its name is not mistyped.")
            if "runs" in entry:
                series, covariance = pool_runs([series.filled() for series in own], before)
            else:
                series = own[0].filled()
                kept = [whole.names.index(output) for output in series.names]
                covariance = errors[np.ix_(kept, kept)]
            spelt = self._drivers.setdefault(name_key(own_driver), own_driver)
            yield NamedSource(simulator, series, covariance, sums, spelt)

    def _series(self, table: Table, entry: Settings, place: str) -> Iterator[tuple[str, str, Series]]:
        """With its simulator and its driver, where the table names them."""
        keys = [key for key in ("simulator", "driver") if key in entry]
        labels = [column_of(table, entry[key], key) for key in keys]
        if len(set(labels)) < len(labels):
            raise InputError(f"{place}: simulator and driver name the same column. Give each its own.")
        for simulator, layout in self._layouts(table, entry, place).items():
            found = read_series(
                table, self.scale, layout, labels, runs="runs" in entry, prefer_wide=self.prefer_wide
            )
            for names, series in found.items():
                named = dict(zip(keys, names, strict=True))
                yield named.get("simulator", simulator), named.get("driver", ""), series

    def _layouts(self, table: Table, entry: Settings, place: str) -> dict[str, Layout]:
        """One for each of `simulator_columns`, or else the entry's own under an empty name."""
        layout = Layout.from_settings(entry)
        if "simulator_columns" not in entry:
            return {"": layout}
        if layout.columns or layout.value:
            raise InputError(f"{place}: simulator_columns hold the values, so remove columns and value.")
        columns = [
            column_of(table, name, "simulator_columns") for name in as_list(entry["simulator_columns"])
        ]
        headings = [table.header[column] for column in columns]
        if species := layout.species or next((table.header[j] for j in columns_of_names(table)), None):
            return {heading: replace(layout, species=species, value=heading) for heading in headings}
        if len(self.observed) > 1 or layout.rename:
            raise InputError(
                f"{place}: {table.path} has a column for each simulator, so another must name each row's "
                "species. Give its heading with species."
            )
        return {name: replace(layout, columns=[name], rename={name: self.observed[0]}) for name in headings}

    def _errors(self, entry: Settings, series: Series, place: str) -> Floats:
        if "covariance" in entry:
            return read_covariance(self.table(entry["covariance"]), series)
        sd = entry.get("sd", 0.0)
        sd = sd if isinstance(sd, dict) else dict.fromkeys(series.names, sd)
        order = match_names([str(column) for column in sd], series, f"{place}.sd")
        return np.diag(np.array(list(sd.values()))[order] ** 2)


def _check_filled(parts: Sequence[Series]) -> None:
    """One simulator of a table may lack a species, but not all of them."""
    filled = {name_key(name) for series in parts for name in series.filled().names}
    for series in parts:
        for output, name in enumerate(series.names):
            if name_key(name) not in filled:
                raise series.error(f"'{name}' has no number. Fill it in or remove it.", output)


def _sums(entry: Settings, series: Series) -> dict[str, list[str]]:
    sums = {str(name): members for name, members in entry.get("sums", {}).items()}
    for name in sums:
        if find(name, series.names) is None:
            hint = suggestion(name, series.names)
            raise series.table.error(f"'sums' names '{name}', and there is no such column. {hint}")
    return sums
