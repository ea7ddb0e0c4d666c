"""The ways in which real records go wrong. Each takes a table of daily rain, with a column for each gauge."""

import numpy as np
import pandas as pd

ONE, ALL = slice(0, 1), slice(None)


def _years(table, first, last):
    """Which days lie from one year of the record to another, counted from 0."""
    return np.isin(table.index.year - table.index.year[0], range(first, last + 1))


def changed(change, gauges=ONE, years=(0, 999)):
    """`change` applied to some gauges, and kept in some years."""

    def spoil(table):
        table, days = table.copy(), _years(table, *years)
        table.iloc[days, gauges] = change(table.iloc[:, gauges]).to_numpy()[days]
        return table

    return spoil


def inches(rain):
    return (rain / 25.4).round(2)


def tenths(rain):
    return (rain * 10).round()


def weekends_on_monday(left):
    """Saturday and Sunday hold `left`, and Monday their rain."""

    def change(rain):
        weekday = pd.Series(rain.index.day_of_week, rain.index)
        return rain.mask(weekday == 0, rain.rolling(3, 1).sum().round(1), axis=0).mask(weekday >= 5, left, axis=0)

    return change


def running(period):
    return lambda rain: rain.groupby(rain.index.to_period(period)).cumsum().round(1)


def month_on_last_day(rain):
    return running("M")(rain).where(pd.Series(rain.index.is_month_end, rain.index), 0, axis=0)


def coded(code, share=0.03):
    """A code on days that were missed at random."""
    return lambda rain: rain.mask(np.random.default_rng(0).random(rain.shape) < share, code)


def only_in(months, otherwise=np.nan):
    return lambda rain: rain.where(pd.Series(rain.index.month.isin(months), rain.index), otherwise, axis=0)


def copy_of_last(table):
    """The first gauge's column holds the last one's readings."""
    return table.assign(**{table.columns[0]: table.iloc[:, -1]})
