"""The simulated agency that benchmarks/scale.py measures.

python -m benchmarks.scale_data   # fills the empty database of FISHTALLY_HOME
"""

import datetime as dt
import os
import random
from dataclasses import replace
from uuid import uuid4

import django

OTHER_SURVEYS = 2000
CREWS = 50
# Copies of the ordinary survey, each on a lake of its own.
BUSY_SURVEYS = [f"Busy {number}" for number in range(1, 11)]
SPECIES = [f"Species {number:02}" for number in range(1, 21)]
SIZES = range(3, 18)
GEAR = ("Trap net", "Fyke net", "Electrofishing")
SHARE_MEASURED, SHARE_OF_THOSE_WEIGHED, SHARE_DEAD = 0.3, 0.3, 0.01


def large_survey(rows=100_000, site="Large"):
    """30 days of 10 lifts, a row a fish. Each is drawn from its size group's population, which is
    four times the catch, so recaptures grow with the marks at large."""
    from surveys.services.survey_data.types import Day, Fish, Group, Lift, MarkPlan, SurveyData

    draw = random.Random(1)
    first, rest = dt.date(2020, 5, 1), 7
    days = [Day(first + dt.timedelta(n), "marking", "t") for n in range(20)]
    days += [Day(first + dt.timedelta(n + rest), "recapture", "b") for n in range(20, 30)]
    lifts = [Lift(day, GEAR[n % 3], 1 + n % 2, "hours") for day in days for n in range(10)]
    groups = [Group(name, size) for name in SPECIES for size in SIZES]
    shares = [0.9 ** SPECIES.index(group.species) * 0.85**group.size for group in groups]
    scale = 4 * rows / sum(shares)
    stock = {group: round(share * scale) + 1 for group, share in zip(groups, shares, strict=True)}
    clips, out_of_reach, fish = {}, {}, []
    for lift in lifts:
        day, wanted = lift.day, len(fish) + (rows - len(fish)) // (300 - lifts.index(lift))
        while len(fish) < wanted:
            for group in draw.choices(groups, shares, k=wanted - len(fish)):
                who = group, draw.randrange(stock[group])
                if out_of_reach.get(who, dt.date.min) >= day.date:
                    continue
                dead, seen = draw.random() < SHARE_DEAD, clips.get(who, set())
                given = "" if dead or day.mark in seen else day.mark
                clips[who] = seen | {day.mark}
                out_of_reach[who] = dt.date.max if dead else day.date
                state = "+".join(sorted(seen)), given, "dead" if dead else "released"
                fish.append(Fish(lift, day.date, group, *state, 1, *_measured(draw, group.size)))
    marks = [MarkPlan("t", "top caudal", "marking"), MarkPlan("b", "bottom caudal", "recapture")]
    parts = {"marks": marks, "days": days, "lifts": lifts, "groups": groups, "fish": fish}
    return SurveyData(site, None, site, "combination", simulated=True, **parts)


def _measured(draw, size):
    if draw.random() >= SHARE_MEASURED:
        return None, None
    length = size + draw.randrange(10) / 10
    weighed = draw.random() < SHARE_OF_THOSE_WEIGHED
    return length, round(0.2 * length**3 * draw.lognormvariate(0, 0.1), 1) if weighed else None


def fill():
    from django.db import transaction

    from surveys.exchange.demo.load import load_demo, simulated_lake
    from surveys.exchange.importing import store_survey
    from surveys.models import Role, User
    from surveys.services.db.transactions import prepare_database
    from surveys.services.survey_data.load import load_survey

    prepare_database()
    with transaction.atomic():
        people = [User.objects.create_user("biologist", role=Role.BIOLOGIST)]
        people += [User.objects.create_user(f"crew{n}", role=Role.CREW) for n in range(CREWS)]
        small = load_survey(load_demo()[-1])
        for number in range(OTHER_SURVEYS):
            data = copy_of(small, f"Lake {number // 5}", f"Survey {number % 5}")
            store_survey(data, user=people[0], summary="Simulated")
        ordinary = copy_of(simulated_lake(years_ago=1).data, "Ordinary", "Ordinary")
        busy = [copy_of(ordinary, name, name) for name in BUSY_SURVEYS]
        for data in (ordinary, *busy, large_survey(10_000, "Tenth"), large_survey()):
            survey = store_survey(data, user=None, summary="Simulated", members=people)
            as_if_synced(survey, people[1], len(data.fish))


def as_if_synced(survey, user, rows):
    """The receipts and the number of changes that devices would have left, at five rows a sync."""
    from surveys.models import Change, Receipt

    about = {"survey": survey, "user": user}
    receipts = (Receipt(uuid=uuid4(), outcome="applied", **about) for _ in range(rows))
    Receipt.objects.bulk_create(receipts, batch_size=2000)
    changes = (Change(summary="Simulated", **about) for _ in range(rows // 5))
    Change.objects.bulk_create(changes, batch_size=2000)


def copy_of(data, site, name):
    days = {day: replace(day, uuid=None) for day in data.days}
    lifts = {lift: replace(lift, uuid=None, day=days[lift.day]) for lift in data.lifts}
    fish = [row._replace(lift=lifts.get(row.lift), uuid=None) for row in data.fish]
    parts = {"days": list(days.values()), "lifts": list(lifts.values()), "fish": fish}
    return replace(data, site=site, name=name, uuid=None, **parts)


if __name__ == "__main__":
    os.environ["DJANGO_SETTINGS_MODULE"] = "surveys.config.settings"
    django.setup()
    fill()
