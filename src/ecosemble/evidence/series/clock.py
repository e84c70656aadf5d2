"""Between dates and a series' times, which are in the study's unit."""

from datetime import datetime, timedelta
from typing import NamedTuple

import numpy as np
import pandas as pd

from ecosemble.errors import InputError
from ecosemble.numerics.kernels import Floats

DAYS_IN = {
    "year": 365.2425,
    "month": 365.2425 / 12,
    "week": 7.0,
    "day": 1.0,
    "hour": 1 / 24,
    "minute": 1 / 1440,
}


class Clock(NamedTuple):
    """Dates become calendar years, such as 2015.25, or in any other unit the time since the first."""

    unit: str
    first: datetime | None = None  # where the times were dates

    @property
    def label(self) -> str:
        """For an axis."""
        if self.first is None:
            return f"Time ({self.unit})"
        return "Year" if self._in_years else f"{self.unit.capitalize()} since {self.first:%Y-%m-%d}"

    @property
    def _in_years(self) -> bool:
        return self.unit.lower().removesuffix("s") == "year"

    def of_days(self, days: Floats, origin: datetime) -> Floats:
        """Of days since `origin`. A date gets the same time whatever the origin, to the second."""
        length = DAYS_IN.get(self.unit.lower().removesuffix("s"))
        if length is None or self.first is None:
            raise InputError(
                f"time_unit: the series has dates, and '{self.unit}' has no length. Write years, months, "
                "weeks, days, hours or minutes."
            )
        dates = np.datetime64(origin, "s") + np.round(86_400 * days).astype("timedelta64[s]")
        if not self._in_years:
            return np.asarray((dates - np.datetime64(self.first, "s")) / np.timedelta64(1, "D") / length)
        years = dates.astype("datetime64[Y]")
        begins, ends = years.astype(dates.dtype), (years + 1).astype(dates.dtype)
        return np.asarray(1970 + years.astype(float) + (dates - begins) / (ends - begins))

    def of(self, given: float | str, place: str) -> float:
        """Of a time as a user writes it: a number, or where the series has dates, a date."""
        number = float(pd.to_numeric(given, errors="coerce"))
        if self.first and not self._in_years and number.is_integer() and 0 <= number - self.first.year < 100:
            raise InputError(
                f"{place}: {number:g} could be a year, or so many {self.unit} into the series. Give a date, "
                f"such as {number:g}-01-01."
            )
        if np.isfinite(number):
            return number
        if self.first is None:
            raise InputError(
                f"{place}: '{given}' is not a number. The series has no dates, so give a plain time."
            )
        date = pd.to_datetime(str(given), format="ISO8601", errors="coerce", utc=True)
        if pd.isna(date):
            raise InputError(f"{place}: '{given}' is not a date. Write it as 2015-03-26.")
        return float(self.of_days(np.zeros(1), date.to_pydatetime().replace(tzinfo=None))[0])

    def in_words(self, time: float) -> str:
        if self.first is None:
            return f"{time:g}"
        start, days = self.first, time * DAYS_IN[self.unit.lower().removesuffix("s")]
        if self._in_years:
            start = datetime(int(time), 1, 1)
            days = time % 1 * (datetime(int(time) + 1, 1, 1) - start).days
        return f"{start + timedelta(days + 1e-5):%Y-%m-%d}"

    def span(self, first: float, last: float) -> str:
        return f"The series runs from {self.in_words(first)} to {self.in_words(last)}."
