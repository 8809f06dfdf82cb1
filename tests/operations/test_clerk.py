"""The process that stores entries beside each worker, and a boat's weak signal."""

import os
import signal
import socket
from contextlib import ExitStack, closing
from pathlib import Path
from urllib.parse import urlencode
from uuid import uuid4

import pytest

from surveys.models import GearLift
from tests.builders import add_day, new_survey
from tests.operations.faults import (
    Person,
    assert_history_agrees,
    haul,
    sent_fish,
    stored_fish,
    wait_for,
)

pytestmark = pytest.mark.django_db(transaction=True)


def has_ended(pid):
    try:
        return ") Z " in Path(f"/proc/{pid}/stat").read_text()
    except OSError:
        return True


def begin_to_send(server, person, path, body, held_back):
    line = socket.create_connection(("127.0.0.1", server.port), timeout=60)
    headers = person.headers | {"Host": "localhost", "Content-Length": len(body)}
    headers |= {"Content-Type": "application/x-www-form-urlencoded"}
    head = "".join(f"{name}: {value}\r\n" for name, value in headers.items())
    line.sendall(f"POST {path} HTTP/1.1\r\n{head}\r\n{body[:-held_back]}".encode())
    return closing(line)


def lift_form(day, count):
    cell = f"caught:{day.survey.strata.first().pk}:"
    path = f"{day.survey.get_absolute_url()}days/{day.uuid}/lifts/new/"
    return path, urlencode({"uuid": uuid4(), "seen": "{}", cell: count})


def test_a_clerk_that_dies_is_replaced_and_its_save_can_be_sent_again(
    server, gate, meanwhile, crew
):
    survey, boat, sent = new_survey(crew), Person(crew), haul("2021-05-03", 5, 7)
    with gate.holding(lambda: meanwhile(boat.sync, server, survey, sent)) as reply:
        os.kill(gate.holder[0], signal.SIGKILL)
        assert reply.result().status == 503
        assert reply.result().json()["error"]["code"] == "unavailable"
    assert stored_fish() == {}
    assert boat.sync(server, survey, sent).outcomes == {"applied"}
    assert stored_fish() == sent_fish(sent)
    assert_history_agrees()


def test_an_api_client_is_not_told_to_resend_what_may_be_stored(server, gate, meanwhile, crew):
    day = add_day(new_survey(crew), "2021-05-01")
    call = Person(crew).ask, server, f"/api/v1{day.survey.get_absolute_url()}lifts/"
    body = f'{{"day": "{day.uuid}"}}'
    with gate.holding(lambda: meanwhile(*call, body), committed=True) as reply:
        os.kill(gate.holder[0], signal.SIGKILL)
        assert (reply.result().status, reply.result().json()["error"]["code"]) == (
            502,
            "interrupted",
        )
    assert GearLift.objects.count() == 1


def test_a_clerk_ends_with_its_worker_and_lets_go_of_the_survey(server, gate, meanwhile, crew):
    survey, boat, sent = new_survey(crew), Person(crew), haul("2021-05-03", 5, 7)
    with gate.holding(lambda: meanwhile(boat.sync, server, survey, sent)) as reply:
        clerk, worker = gate.holder
        os.kill(worker, signal.SIGKILL)
        with pytest.raises(ConnectionError):
            reply.result()
        wait_for(lambda: has_ended(clerk), "the clerk to end")
    assert stored_fish() == {}
    server.kill()
    assert boat.sync(server.start(), survey, sent).outcomes == {"applied"}
    assert stored_fish() == sent_fish(sent)


def test_boats_that_are_slow_to_send_hold_up_nobody(server, crew):
    day, boat = add_day(new_survey(crew), "2021-05-01"), Person(crew)
    with ExitStack() as slow:
        lines = [
            slow.enter_context(begin_to_send(server, boat, *lift_form(day, 125), held_back=1))
            for _ in range(6)
        ]
        assert boat.sync(server, day.survey, haul("2021-05-03", 9)).outcomes == {"applied"}
        assert boat.ask(server, day.survey.get_absolute_url()).status == 200
        for line in lines:
            line.sendall(b"5")
            assert line.recv(12) == b"HTTP/1.1 302"
    assert sorted(stored_fish().values()) == [9] + [125] * 6


def test_a_form_that_is_cut_off_in_a_number_stores_nothing(server, crew):
    day = add_day(new_survey(crew), "2021-05-01")
    with begin_to_send(server, Person(crew), *lift_form(day, 125), held_back=1) as line:
        line.shutdown(socket.SHUT_WR)
        line.recv(4096)
    # Behind it in the queue, so the first has had its chance.
    Person(crew).sync(server, day.survey, [])
    assert not GearLift.objects.exists()


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_a_stop_lets_a_save_finish_and_ends_every_process(server, gate, meanwhile, crew, stop):
    survey, boat, sent = new_survey(crew), Person(crew), haul("2021-05-03", 5)
    server.log.write_text("")
    with gate.holding(lambda: meanwhile(boat.sync, server, survey, sent)) as reply:
        processes = gate.holder
        os.killpg(server.process.pid, stop)
    assert reply.result().outcomes == {"applied"}
    server.process.wait(30)
    wait_for(lambda: all(map(has_ended, processes)), "every process to end")
    assert server.log.read_text() == ""
    server.start()
