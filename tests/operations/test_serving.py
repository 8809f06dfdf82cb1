"""A real server, and clients that stall, trickle, vanish or send too much."""

import http.client
import json
import os
import signal
import socket
import time
from contextlib import ExitStack, closing, suppress
from pathlib import Path
from urllib.parse import urlencode
from uuid import uuid4

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test.client import BOUNDARY, MULTIPART_CONTENT, encode_multipart

from surveys.models import Upload
from tests.builders import add_day, new_survey
from tests.operations.faults import (
    Person,
    assert_history_agrees,
    every_row,
    haul,
    sent_fish,
    stored_fish,
    wait_for,
)

FORM, JSON = "application/x-www-form-urlencoded", "application/json"
pytestmark = pytest.mark.django_db(transaction=True)


def has_ended(pid):
    try:
        os.kill(pid, 0)
    except ProcessLookupError:
        return True
    # In a container, nothing may collect an orphan that has ended.
    with suppress(OSError):
        return ") Z " in Path(f"/proc/{pid}/stat").read_text()
    return False


def begin_to_send(server, person, path, body, kind=FORM, *, held_back=1, length=None):
    line = socket.create_connection(("127.0.0.1", server.port), timeout=30)
    headers = person.headers | {"Host": "localhost", "Content-Type": kind}
    headers |= {"Content-Length": length or len(body)}
    head = "".join(f"{name}: {value}\r\n" for name, value in headers.items())
    line.sendall(f"POST {path} HTTP/1.1\r\n{head}\r\n{body[: len(body) - held_back]}".encode())
    return closing(line)


def reply_on(line):
    with closing(http.client.HTTPResponse(line)) as response:
        response.begin()
        return response.status, response.read().decode()


def sync_request(survey, boat, operations):
    body = json.dumps({"format": 1, "user": boat.id, "operations": operations})
    return f"{survey.get_absolute_url()}sync/", body, JSON


def upload_request(rows=1):
    text = "site,date,species,count\n" + "Mud Lake,2021-05-03,Bluegill,125\n" * rows
    body = encode_multipart(BOUNDARY, {"file": SimpleUploadedFile("spring.csv", text.encode())})
    return "/imports/", body.decode(), MULTIPART_CONTENT


def lift_form(day, count):
    cell = f"caught:{day.survey.strata.first().pk}:"
    path = f"{day.survey.get_absolute_url()}days/{day.uuid}/lifts/new/"
    return path, urlencode({"uuid": uuid4(), "seen": "{}", cell: count})


def test_forty_stalled_uploads_and_forty_stalled_syncs_hold_up_nobody(server, crew):
    survey, boat = new_survey(crew), Person(crew)
    hauls = [haul("2021-05-03", 125) for _ in range(40)]
    with ExitStack() as stalled:
        for _ in range(40):
            stalled.enter_context(begin_to_send(server, boat, *upload_request(5000), held_back=900))
        lines = [
            stalled.enter_context(begin_to_send(server, boat, *sync_request(survey, boat, each)))
            for each in hauls
        ]
        assert boat.ask(server, survey.get_absolute_url()).status == 200
        prompt = haul("2021-05-03", 9)
        assert boat.sync(server, survey, prompt).outcomes == {"applied"}
        # Had the page waited for their deadline, these would have been refused by now.
        for line in lines:
            line.sendall(b"}")
        assert {reply_on(line)[0] for line in lines} == {200}
    assert stored_fish() == sent_fish(prompt, *hauls)
    assert not Upload.objects.exists()


def test_a_request_that_is_cut_off_stores_nothing_on_any_route(server, crew):
    day, boat = add_day(new_survey(crew), "2021-05-01"), Person(crew)
    # Each is whole as far as its parser can tell, and each stores something when it is whole.
    path, batch, _ = sync_request(day.survey, boat, haul("2021-05-03", 5))
    requests = [
        lift_form(day, 125),
        ("/tokens/", urlencode({"read_only": "no", "days": "", "name": "Script 12"})),
        upload_request(),
        (path, f"{batch} ", JSON),
        (f"/api/v1{day.survey.get_absolute_url()}lifts/", f'{{"day": "{day.uuid}"}} ', JSON),
    ]
    for request in requests:
        before = every_row()
        with begin_to_send(server, boat, *request) as line:
            line.shutdown(socket.SHUT_WR)
            line.recv(4096)
        # Behind it in the queue, so the first has had its chance.
        boat.sync(server, day.survey, [])
        assert every_row() == before, request
        with begin_to_send(server, boat, *request, held_back=0) as line:
            reply_on(line)
        assert every_row() != before, request


def test_silence_meets_the_deadline_and_a_slow_sender_outlasts_it(gate, crew):
    survey, boat = new_survey(crew), Person(crew)
    lost, slow = haul("2021-05-03", 5), haul("2021-05-04", 7)
    path, body, _ = sync_request(survey, boat, slow)
    with (
        gate.server(FISHTALLY_BODY_TIMEOUT="1") as server,
        begin_to_send(server, boat, *sync_request(survey, boat, lost)) as silent,
        begin_to_send(server, boat, path, body, JSON, held_back=len(body)) as trickling,
    ):
        for start in range(0, len(body), 50):
            time.sleep(0.2)
            trickling.sendall(body[start : start + 50].encode())
        assert reply_on(trickling)[0] == 200
        status, text = reply_on(silent)
        assert (status, json.loads(text)["error"]["code"]) == (408, "incomplete")
        assert silent.recv(1) == b""
    assert stored_fish() == sent_fish(slow)


@pytest.mark.parametrize("chunked", [False, True])
def test_an_oversized_sync_gets_the_json_error(server, crew, chunked):
    survey, boat = new_survey(crew), Person(crew)
    path, batch, _ = sync_request(survey, boat, haul("2021-05-03", 5))
    parts = [batch.encode(), b" " * 11 * 2**20]
    reply = boat.ask(server, path, iter(parts) if chunked else b"".join(parts))
    assert (reply.status, reply.json()["error"]["code"]) == (400, "invalid")
    assert "at most 10 MB" in reply.json()["error"]["message"]
    assert stored_fish() == {}


def test_an_upload_may_be_larger_than_a_sync_but_a_vast_one_is_refused_unread(server, crew):
    office = Person(crew)
    assert "/uploads/" in office.upload(server, SimpleUploadedFile("a.bin", b"\0" * 11 * 2**20))
    with begin_to_send(server, office, *upload_request(), length=10**10) as line:
        assert reply_on(line) == (400, "The request is too large. Send at most 500 MB at a time.")


def test_downloads_that_nobody_reads_hold_up_no_page(server, crew):
    path = "/static/drf_spectacular_sidecar/swagger-ui-dist/swagger-ui-bundle.js"
    script, reader = server.get(path), Person(crew)
    # Together, far more than a socket's buffers take.
    requests = f"GET {path} HTTP/1.1\r\nHost: localhost\r\n\r\n" * 20
    with ExitStack() as stalled:
        for _ in range(8):
            line = stalled.enter_context(socket.create_connection(("127.0.0.1", server.port), 30))
            line.sendall(requests.encode())
            line.recv(1, socket.MSG_PEEK)
        time.sleep(0.5)
        assert reader.ask(server, "/").status == 200
        assert reply_on(line) == (200, script)


def test_an_upload_streams_its_progress(server, crew):
    reply = Person(crew).ask(server, *upload_request(), Accept="application/x-ndjson")
    assert reply.headers["Transfer-Encoding"] == "chunked"
    last = json.loads(reply.text.splitlines()[-1])
    assert last == {"go": Upload.objects.get().get_absolute_url()}


def test_twelve_saves_that_wait_for_a_lock_hold_up_no_page(server, gate, meanwhile, crew):
    survey, boat = new_survey(crew), Person(crew)
    first, *hauls = [haul("2021-05-03", 5) for _ in range(13)]
    with gate.holding(lambda: meanwhile(boat.sync, server, survey, first)) as held:
        waiting = [meanwhile(boat.sync, server, survey, each) for each in hauls]
        gate.wait_behind(*waiting[:7])
        assert boat.ask(server, survey.get_absolute_url()).status == 200
        assert not any(reply.done() for reply in waiting)
    assert all(reply.result().outcomes == {"applied"} for reply in [held, *waiting])
    assert stored_fish() == sent_fish(first, *hauls)


def test_a_boat_that_vanishes_during_its_save_can_send_it_again(server, gate, meanwhile, crew):
    survey, boat, sent = new_survey(crew), Person(crew), haul("2021-05-03", 5, 7)
    with (
        begin_to_send(server, boat, *sync_request(survey, boat, sent)) as line,
        gate.holding(lambda: meanwhile(lambda: (line.sendall(b"}"), line.recv(1)))),
    ):
        line.shutdown(socket.SHUT_RDWR)
        assert boat.ask(server, survey.get_absolute_url()).status == 200
    assert boat.sync(server, survey, sent).outcomes == {"applied"}
    assert stored_fish() == sent_fish(sent)
    assert_history_agrees()


@pytest.mark.skipif(os.name == "nt", reason="On Windows a stop ends the worker at once.")
@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_a_stop_lets_a_save_finish_and_ends_every_process(server, gate, meanwhile, crew, stop):
    survey, boat, sent = new_survey(crew), Person(crew), haul("2021-05-03", 5)
    server.log.write_text("")
    with gate.holding(lambda: meanwhile(boat.sync, server, survey, sent)) as reply:
        worker = gate.holder
        os.killpg(server.process.pid, stop)
    assert reply.result().outcomes == {"applied"}
    server.process.wait(30)
    wait_for(lambda: has_ended(worker), "the worker to end")
    assert server.log.read_text() == ""
    server.start()
