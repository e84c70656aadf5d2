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

_YEAR_2000 = datetime(2000, 1, 1)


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
        seconds = np.round(
            86_400 * days + (origin - (_YEAR_2000 if self._in_years else self.first)).total_seconds()
        )
        return np.asarray(seconds / (86_400 * length) + 2000 * self._in_years)

    def of(self, given: float | str, place: str) -> float:
        """Of a time as a user writes it: a number, or where the series has dates, a date."""
        try:
            if np.isfinite(number := float(given)):
                return number
        except ValueError:
            pass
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
        start, since = (_YEAR_2000, time - 2000) if self._in_years else (self.first, time)
        return f"{start + timedelta(since * DAYS_IN[self.unit.lower().removesuffix('s')] + 1e-5):%Y-%m-%d}"

    def span(self, first: float, last: float) -> str:
        return f"The series runs from {self.in_words(first)} to {self.in_words(last)}."
