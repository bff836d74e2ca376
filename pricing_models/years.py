"""Regulatory years and CPI quarters. A year is the calendar year in which it starts."""

from datetime import date
from enum import Enum
from typing import NamedTuple

MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")


class Quarter(NamedTuple):
    year: int
    month: int

    def __str__(self) -> str:
        return f"{MONTHS[self.month - 1]} {self.year}"


class Calendar(Enum):
    """The value is the month in which the regulatory year starts."""

    CALENDAR = 1
    FINANCIAL = 7

    def label(self, year: int) -> str:
        return str(year) if self is Calendar.CALENDAR else f"{year}-{(year + 1) % 100:02}"

    def days(self, year: int) -> int:
        return (date(year + 1, self.value, 1) - date(year, self.value, 1)).days

    def quarter(self, year: int, month: int) -> Quarter:
        """The quarter ending in this month that falls within a regulatory year."""
        return Quarter(year if month >= self.value else year + 1, month)
