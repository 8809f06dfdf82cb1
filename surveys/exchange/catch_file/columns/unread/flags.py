"""Unread columns of yes and no."""

import re
from itertools import repeat

from surveys.exchange.catch_file.columns.cells import PERIODS, SAMPLES, YES_OR_NO
from surveys.exchange.catch_file.columns.guess import FileColumn
from surveys.exchange.catch_file.columns.unread.contents import (
    KIND,
    LIFT,
    MARKED,
    OCCASION,
    OF_ONE_FISH,
    Contents,
    Suspects,
    Suspicion,
)

_DEATH = re.compile(r"dead|death|mort")


def flags_deaths(source: FileColumn) -> bool:
    return bool(_DEATH.search(source.name)) and source.words <= YES_OR_NO.keys()


def suspect_recapture_flags(contents: Contents) -> Suspects:
    """In a file of two periods and no marks, it says yes in the second period alone."""
    if contents.shape != "catch" or not contents.has("period") or contents.has(*MARKED):
        return
    periods = [PERIODS.get(period) for period in contents.column(contents.read["period"])]
    for source in contents.unread:
        if source.words <= YES_OR_NO.keys() and not contents.is_aside(source, ""):
            rows = zip(periods, contents.column(source), strict=True)
            flagged = {period for period, value in rows if YES_OR_NO.get(value) == "yes"}
            if flagged == {"recapture"} and not flags_deaths(source):
                yield source, Suspicion(["is_recapture"], "may say which fish are recaptures")
                return


def suspect_marking_flags(contents: Contents) -> Suspects:
    """Without periods, the assumption that every fish was marked has a warning of its own."""
    for source in contents.unread if contents.has("period") else ():
        if not contents.is_aside(source, "") and _flags_marking(contents, source):
            reason = "may say which fish were given the mark, and all were taken to have it"
            yield source, Suspicion(["mark_given"], reason, only_warns=True)


def _flags_marking(contents: Contents, source: FileColumn) -> bool:
    """Whether it says yes for many new fish, but not all, and for none once marking is over."""
    if not contents.has("is_recapture") or contents.has("mark_given", "tag"):
        return False
    if not source.words <= YES_OR_NO.keys() or flags_deaths(source):
        return False
    periods = contents.column(contents.read["period"]) if contents.has("period") else repeat("")
    recaptures = contents.column(contents.read["is_recapture"])
    said: dict[str, list[bool]] = {"marking": [], "over": [], "recapture": []}
    for period, again, value in zip(periods, recaptures, contents.column(source), strict=False):
        is_over = (PERIODS.get(period) or SAMPLES.get(period)) == "recapture"
        kind = "recapture" if YES_OR_NO.get(again) == "yes" else "over" if is_over else "marking"
        said[kind].append(YES_OR_NO.get(value) == "yes")
    many = sum(said["marking"]) < len(said["marking"]) <= 4 * sum(said["marking"])
    # A hatchery's clip is on some recaptures and not on others.
    return many and not any(said["over"]) and len(set(said["recapture"])) < 2


def put_likeliest_first(contents: Contents, source: FileColumn, fields: list[str]) -> list[str]:
    """Read as marks, a yes under "Recap" or "Dead" would be a mark that nobody gave."""
    if not source.words <= YES_OR_NO.keys():
        return fields
    samples = contents.keys(*OCCASION, *LIFT, *KIND)
    of_days = contents.has("count") and not contents.has("period", *OF_ONE_FISH)
    if flags_deaths(source):
        likeliest = "fate"
    elif _flags_marking(contents, source):
        likeliest = "mark_given"
    elif of_days and len(set(samples)) == len(samples) and "recaptured" in fields:
        likeliest = "recaptured"
    else:
        likeliest = "marks" if contents.has("mark_given") else "is_recapture"
    return sorted(fields, key=lambda field: field != likeliest)
