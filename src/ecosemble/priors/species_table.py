"""A table with a row for each species, such as Ecopath's basic input."""

from typing import NamedTuple, Self

import numpy as np

from ecosemble.errors import suggestion
from ecosemble.io.atomic import PathLike
from ecosemble.io.table import Table, name_key, read_table
from ecosemble.network.names import joined, listed
from ecosemble.network.network import Network
from ecosemble.numerics.kernels import Bools, Floats, Ints

_NAMES = ("group", "group name", "functional group", "species", "name", "node", "taxon")
_COLUMNS = {
    "biomass": ("biomass", "b"),
    "abundance": ("abundance", "count", "population", "density"),
    "turnover": ("turnover", "pb", "p/b", "production / biomass", "production/biomass"),
    "lifespan": ("lifespan", "life span"),
    "consumption": ("qb", "q/b", "consumption / biomass", "consumption/biomass"),
    "efficiency": ("efficiency", "prodcons", "p/q", "production / consumption", "production/consumption"),
}
_DETRITUS, _FLEET = 2, 3  # Rpath's types


class SpeciesFacts(NamedTuple):
    """Each array has an entry per species, and NaN where nothing is known."""

    abundance: Floats
    turnover: Floats
    efficiency: Floats  # production over consumption
    population: Bools  # False for a node such as detritus or a fleet
    one_unit: bool = False  # whether the abundances are biomasses
    words: tuple[str, ...] = ()
    cautions: tuple[str, ...] = ()

    @classmethod
    def none(cls, species: int) -> Self:
        abundance, turnover, efficiency = np.full((3, species), np.nan)
        return cls(abundance, turnover, efficiency, np.ones(species, bool))

    @property
    def consumption(self) -> Floats:
        return self.abundance * self.turnover / self.efficiency

    def grouped(self, group_of: Ints) -> Self:
        """Abundances, production and consumption add up. Without abundances, rates are plain means."""
        members = np.bincount(group_of)
        eaten = np.where(np.isnan(self.efficiency), 0.0, self.consumption)
        abundance, production, consumption, turnover, efficiency = (
            np.bincount(group_of, values).astype(float)
            for values in (self.abundance, self.abundance * self.turnover, eaten, *self[1:3])
        )
        return self._replace(
            abundance=abundance,
            turnover=np.where(np.isnan(production), turnover / members, production / abundance),
            efficiency=np.where(
                np.isnan(production + efficiency), efficiency / members, production / consumption.clip(1e-300)
            ),
            population=np.bincount(group_of, self.population) > 0,
        )


def read_species_table(path: PathLike, network: Network) -> SpeciesFacts:
    table = read_table(path)
    named = (table.columns_named(*_NAMES) or [0])[0]
    columns = {quantity: found for quantity in _COLUMNS if (found := _column(table, quantity)) is not None}
    if not columns:
        raise table.error(
            "no column is a biomass, an abundance, a turnover (PB) or a lifespan. Head one with such a name."
        )
    if {"biomass", "abundance"} <= columns.keys():
        raise table.error("this has both a biomass and an abundance. Keep one.", None, columns["abundance"])
    types = _types(table)
    rows, fleets, strangers = _rows(table, named, network, types)
    values = {quantity: np.full(network.size, np.nan) for quantity in _COLUMNS}
    population = np.ones(network.size, bool)
    for i, row in rows.items():
        population[i] = not types or table.number(row, types[0]) not in (_DETRITUS, _FLEET)
        for quantity, column in columns.items():
            values[quantity][i] = _positive(table, row, column, quantity, population[i])
    turnover = np.where(np.isnan(values["turnover"]), 1 / values["lifespan"], values["turnover"])
    derived = turnover / values["consumption"]
    efficiency = np.where(np.isnan(derived), values["efficiency"], derived)
    for i in np.flatnonzero(efficiency > 1).tolist():
        raise table.error(
            f"'{network.species[i]}' produces {efficiency[i]:.3g} times what it eats. Check its production "
            "and its consumption; for 10%, write 0.1.",
            rows[i],
        )
    unused = [
        name for k, name in enumerate(table.header) if name and k not in (named, *types, *columns.values())
    ]
    missing = [name for i, name in enumerate(network.species) if i not in rows]
    source = table.path.name
    words = [f"From {source}: {joined([f'{table.header[k]} as the {name}' for name, k in columns.items()])}."]
    words += [f"Its columns {joined(unused)} are not used."] * bool(unused)
    words += [
        f"Its fleets are no nodes of the web ({joined(fleets)}), so fishing is in the background."
    ] * bool(fleets)
    cautions = [f"{source} has rows that are not in the web, and are not used: {joined(strangers)}."] * bool(
        strangers
    )
    cautions += [f"{source} has no row for {joined(missing)}, so the defaults hold there."] * bool(missing)
    if (idle := ~np.isnan(values["consumption"]) & np.isnan(turnover)).any():
        cautions.append(
            f"{source}: without a turnover, the consumption of {listed(network, idle)} is not used."
        )
    abundance = values["biomass" if "biomass" in columns else "abundance"]
    return SpeciesFacts(
        abundance, turnover, efficiency, population, "biomass" in columns, tuple(words), tuple(cautions)
    )


def _column(table: Table, quantity: str) -> int | None:
    found = table.columns_named(*_COLUMNS[quantity])
    if len(found) > 1:
        raise table.error(f"this is a second column of the {quantity}. Keep one.", None, found[1])
    return found[0] if found else None


def _types(table: Table) -> list[int]:
    """Rpath's column of types, if there is one. A column of words is some other kind of type."""
    codes = {"0", "1", "2", "3"}
    return [
        column
        for column in table.columns_named("type")
        if any(
            table.symbol(row, column).replace(",", ".").removesuffix(".0") in codes
            for row in range(len(table.rows))
        )
    ][:1]


def _rows(
    table: Table, named: int, network: Network, types: list[int]
) -> tuple[dict[int, int], list[str], list[str]]:
    """The row of each species that has one, and the names of the fleets and of other strangers."""
    species = {name_key(name): i for i, name in enumerate(network.species)}
    rows: dict[int, int] = {}
    fleets: list[str] = []
    strangers: list[str] = []
    for row, cells in enumerate(table.rows):
        name, i = cells[named], species.get(name_key(cells[named]))
        if not name:
            raise table.error("this row has no name. Name its species, or remove it.", row, named)
        if i in rows:
            raise table.error(f"'{name}' is also on {table.place(rows[i])}. Keep one row.", row, named)
        if i is not None:
            rows[i] = row
        else:
            (fleets if types and table.number(row, types[0]) == _FLEET else strangers).append(name)
    if not rows:
        name = table.rows[0][named]
        raise table.error(f"no name is a species of the web. {suggestion(name, network.species)}", 0, named)
    return rows, fleets, strangers


def _positive(table: Table, row: int, column: int, quantity: str, population: bool) -> float:
    value = table.number(row, column)
    # Ecopath writes 0 for what a producer eats, and for the rates of detritus.
    if value == 0 and (quantity in ("consumption", "efficiency") or not population):
        return np.nan
    if value <= 0:
        raise table.error(f"the {quantity} must be above 0. If it is unknown, leave it blank.", row, column)
    return value
