"""Regulatory years and CPI quarters. A year is the calendar year in which it starts."""

from datetime import date
from enum import Enum
from typing import NamedTuple

MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
# The day from which Excel counts dates.
EPOCH = date(1899, 12, 30)


class Quarter(NamedTuple):
    year: int
    month: int

    def __str__(self) -> str:
        return f"{MONTHS[self.month - 1]} {self.year}"

    @classmethod
    def named(cls, name: str) -> "Quarter":
        """The inverse of `str`."""
        month, year = name.split(" ")
        return cls(int(year), 3 + 3 * MONTHS[2::3].index(month))


class Calendar(Enum):
    """The value is the month in which the regulatory year starts."""

    CALENDAR = 1
    FINANCIAL = 7

    def label(self, year: int) -> str:
        return str(year) if self is Calendar.CALENDAR else f"{year}-{(year + 1) % 100:02}"

    def year_of(self, label: str) -> int:
        """The inverse of `label`."""
        year = int(label[:4])
        if self.label(year) != label or not 2000 <= year < 2100:
            raise ValueError(label)
        return year

    def days(self, year: int) -> int:
        return (date(year + 1, self.value, 1) - date(year, self.value, 1)).days

    def quarter(self, year: int, month: int) -> Quarter:
        """The quarter ending in this month that falls within a regulatory year."""
        return Quarter(year if month >= self.value else year + 1, month)
