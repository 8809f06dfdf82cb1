"""A signed-in person on one connection to the server that benchmarks/scale.py started."""

import gzip
import http.client
import json
import time
from itertools import count
from urllib.parse import urlencode
from uuid import uuid4

CSRF = "b" * 32


class Person:
    """Each act returns its seconds, and raises unless the server did what was asked."""

    def __init__(self, port, user):
        from django.test import Client

        from surveys.services.accounts.tokens import make_token

        browser = Client()
        browser.force_login(user)
        cookies = f"sessionid={browser.cookies['sessionid'].value}; csrftoken={CSRF}"
        self.session = {"Cookie": cookies, "X-CSRFToken": CSRF, "Accept-Encoding": "gzip"}
        self.token = {"Authorization": f"Bearer {make_token(user=user, name=str(uuid4()))}"}
        self.id, self.turn, self.syncs = str(user.uuid), count(), count(user.pk)
        self.last = None
        self.connection = http.client.HTTPConnection("127.0.0.1", port, timeout=120)

    def _ask(self, path, headers, body=None, *, kind="application/json", expect=200):
        start = time.perf_counter()
        self.connection.request(
            "POST" if body else "GET", path, body, headers | {"Content-Type": kind}
        )
        response = self.connection.getresponse()
        content = response.read()
        seconds = time.perf_counter() - start
        if response.status != expect:
            raise RuntimeError(f"{path} answered {response.status}: {content[:300]}")
        self.content = gzip.decompress(content) if response.headers["Content-Encoding"] else content
        return seconds

    def get(self, path):
        return self._ask(path, self.session)

    def download(self):
        seconds, self.last = self.get(f"{self.site.path}sync/"), None
        self.cursor = json.loads(self.content)["state"]["cursor"]
        return seconds

    def _fish(self):
        group = self.site.strata[next(self.turn) * 7 % len(self.site.strata)]
        return {"lift": self.site.lift, "species": group.species.name, "size": group.size}

    def _operation(self):
        """In turn an unmarked fish, a recapture, and one more fish on that row, as a tap sends."""
        turn, sent = next(self.syncs) % 3, {"id": str(uuid4()), "kind": "catch"}
        if turn == 2 and self.last:
            row, base = self.last
            return sent | {"action": "update", "row": row, "base": base, "values": {"count": 2}}
        marks = self.site.first_mark if turn else ""
        values = self._fish() | {"marks": marks, "mark_given": self.site.mark, "count": 1}
        self.last = str(uuid4()), values
        return sent | {"action": "create", "row": self.last[0], "values": values}

    def sync(self):
        """Adds one fish."""
        batch = {"format": 1, "user": self.id, "cursor": self.cursor}
        batch["operations"] = [self._operation()]
        seconds = self._ask(f"{self.site.path}sync/", self.session, json.dumps(batch))
        reply = json.loads(self.content)
        if reply["results"][0]["outcome"] != "applied":
            raise RuntimeError(reply["results"])
        self.cursor = reply["state"]["cursor"]
        return seconds

    def api(self):
        path = f"/api/v1{self.site.path}catches/"
        return self._ask(path, self.token, json.dumps(self._fish()), expect=201)

    def form(self):
        """A new lift with 30 counts. Of the empty cells, the page's script sends the first row."""
        cells = dict.fromkeys(self.site.cells, "") | {"uuid": uuid4(), "seen": "{}", "then": "next"}
        cells |= {f"caught:{stratum.pk}:": 2 for stratum in self.site.strata[:30]}
        kind = "application/x-www-form-urlencoded"
        return self._ask(self.site.new_lift, self.session, urlencode(cells), kind=kind, expect=302)


class Site:
    """What a client knows of a survey: its addresses, strata and last lift."""

    def __init__(self, name):
        from surveys.forms.grid import GridForm
        from surveys.models import Survey

        self.survey = survey = Survey.objects.filter(name=name).earliest("pk")
        day = survey.days.last()
        self.path, self.mark = survey.get_absolute_url(), day.mark
        self.first_mark = survey.days.first().mark
        self.lift = str(day.lifts.first().uuid)
        self.new_lift = f"{self.path}days/{day.uuid}/lifts/new/"
        self.strata = list(survey.strata.select_related("species").order_by("pk"))
        grids = GridForm(None, day=day, lift=None, every_mark=False).grids()
        self.cells = [box.name for box in next(grids).rows[0].boxes]
