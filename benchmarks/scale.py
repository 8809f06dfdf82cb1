"""Measures `fishtally serve` over loopback HTTP, on a large survey among 2,000 others. Linux only.

    python -m benchmarks.scale [--keep FOLDER] [start] [pages] [saves] [files] [crews] [stalls]
    POSTGRES_OPTIONS= .ci/with-postgres python -m benchmarks.scale

It works on a throwaway copy of the simulated data, in SQLite or in the empty database that
DATABASE_URL names. `--keep` saves the minute of building that data in later runs. WORKERS sets
the server's `--workers`, and LOAD_SECONDS how long the crews work. It prints the rows
of docs/operators/performance.md.
"""

import argparse
import math
import os
import shutil
import socket
import statistics
import subprocess
import sys
import tempfile
import time
import timeit
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from functools import partial
from pathlib import Path

import django

from benchmarks.scale_client import Person, Site
from benchmarks.scale_data import BUSY_SURVEYS, CREWS
from tests.server import COMMAND, Server, environment

SURVEYS = ("Ordinary", "Large")
PAGES = {"Board and sheet": "", "Device's board": "sync/board/", "Report page": "report/"}
SAVES = {
    "Sync of one catch": Person.sync,
    "API, one catch": Person.api,
    "Lift form, 30 counts": Person.form,
}
READERS, SECONDS_BETWEEN_PAGES, SECONDS_BETWEEN_SAVES = 5, 5, 2
SECONDS_OF_LOAD = int(os.environ.get("LOAD_SECONDS", "60"))
PAGE_VIEWS, STALLED = 20, 40
# The targets.
SAVE_MS, BUSY_SAVE_MS, WORKER_MB = 50, 250, 350
PAGE_MS = {"Ordinary": 150, "Large": 1200}


def show(label, figure, unit, under=None, note=""):
    """A row of a Markdown table, in bold if it misses its target."""
    digits = 0 if unit in ("ms", "MB", "") else 1
    text = f"{figure:,.{digits}f} {unit}".strip()
    text = f"**{text}**" if under is not None and figure >= under else text
    target = "" if under is None else f"{under:,} {unit}" if unit else "0"
    print(f"| {label} | {target} | {f'{text} {note}'.strip()} |", flush=True)


def show_times(label, seconds, under=None):
    """The 95th percentile and, in brackets, the median."""
    ordered = sorted(1000 * each for each in seconds)
    median = f"({statistics.median(ordered):,.0f})"
    show(label, ordered[math.ceil(0.95 * len(ordered)) - 1], "ms", under, median)


def serve(*args):
    database = {name: os.environ[name] for name in ["DATABASE_URL"] if name in os.environ}
    workers = ["--workers", os.environ["WORKERS"]] if "WORKERS" in os.environ else []
    return Server(os.environ["FISHTALLY_HOME"], *args, *workers, **database)


def children_of(*pids):
    tasks = [task for pid in pids for task in Path(f"/proc/{pid}/task").iterdir()]
    return [child for task in tasks for child in (task / "children").read_text().split()]


def show_memory(label, server):
    states = [Path(f"/proc/{pid}/status").read_text() for pid in children_of(server.process.pid)]
    peak = max(int(state.split("VmHWM:")[1].split()[0]) for state in states) * 1024 / 1e6
    show(f"A worker's peak, {label}", peak, "MB", WORKER_MB)


def cpu_seconds(server):
    """Of its workers. Unlike wall time, this says something on a busy machine."""
    stats = [Path(f"/proc/{pid}/stat").read_text() for pid in children_of(server.process.pid)]
    ticks = sum(int(word) for stat in stats for word in stat.rpartition(")")[2].split()[11:13])
    return ticks / os.sysconf("SC_CLK_TCK")


def processor_ticks():
    """Those that the virtual machine's host gave to others, and all."""
    ticks = [int(word) for word in Path("/proc/stat").read_text().split()[1:9]]
    return ticks[-1], sum(ticks)


def yardstick():
    """Seconds for a fixed piece of Python, which tell a slow machine from slow code."""
    return statistics.median(timeit.repeat("sum(n * n for n in range(10**6))", number=1))


def person(server, name="biologist"):
    from surveys.models import User

    return Person(server.port, User.objects.get(username=name))


def start():
    for args in ((), ("--demo",)):
        times = []
        for _ in range(3):
            began = time.perf_counter()
            with serve(*args):
                times.append(time.perf_counter() - began)
        show(" ".join(["Second start of serve", *args]), max(times[1:]), "s", 3)


def pages():
    for label, page in PAGES.items():
        with serve() as server:
            reader = person(server)
            for name in SURVEYS:
                reader.site = site = Site(name)
                row, times = f"{label}, {name.lower()} survey", []
                show(f"{row}, first view", reader.get(site.path + page) * 1000, "ms", PAGE_MS[name])
                began = cpu_seconds(server)
                for _ in range(PAGE_VIEWS):
                    reader.api()
                    times.append(reader.get(site.path + page))
                show_times(f"{row}, after a save", times, PAGE_MS[name])
                used = (cpu_seconds(server) - began) / PAGE_VIEWS
                show(f"{row}, the worker's CPU time with that save", 1000 * used, "ms")
            show_memory(label.lower(), server)
    with serve() as server, ThreadPoolExecutor(READERS) as pool:
        readers, path = [person(server) for _ in range(READERS)], f"{Site('Large').path}report/"
        label = f"{READERS} readers of the large report at once"
        show(f"The last of {label}", 1000 * max(pool.map(lambda r: r.get(path), readers)), "ms")
        show_memory(label, server)


def saves():
    with serve() as server:
        crew = person(server, "crew0")
        for name in SURVEYS:
            crew.site, survey = Site(name), f"{name.lower()} survey"
            show(f"A device's first download, {survey}", crew.download() * 1000, "ms")
            for way, save in SAVES.items():
                began, times = cpu_seconds(server), [save(crew) for _ in range(60)]
                show_times(f"{way}, {survey}", times, SAVE_MS)
                used = (cpu_seconds(server) - began) / len(times)
                show(f"{way}, {survey}, the worker's CPU time", 1000 * used, "ms")
        show_memory("downloads and saves", server)


def files():
    with serve() as server:
        reader = person(server)
        for extension in ("xlsx", "pdf"):
            reader.get(f"{Site('Survey 0').path}report.{extension}")
            for name in SURVEYS:
                seconds = reader.get(f"{Site(name).path}report.{extension}")
                show(f"report.{extension}, {name.lower()} survey", seconds, "s")
            show_memory(f"report.{extension}", server)


def keep_time(act, first, every):
    """A wait behind a slow answer counts too, as it would for the person."""
    times, errors = [], []
    for turn in range(SECONDS_OF_LOAD // every):
        due = first + turn * every
        time.sleep(max(due - time.perf_counter(), 0))
        if time.perf_counter() > first + SECONDS_OF_LOAD + 5:
            errors.append("The server fell so far behind that this was never sent.")
            continue
        try:
            act(turn)
            times.append(time.perf_counter() - due)
        except (RuntimeError, OSError) as error:
            errors.append(error)
    return times, errors


def crews():
    load("ten ordinary surveys", BUSY_SURVEYS)
    load("nine and the large one", ["Large", *BUSY_SURVEYS[1:]])


def load(label, names):
    """The crews share out the surveys, and the readers go round them. No page is opened first."""
    from django.db.models import Sum

    from surveys.models import Catch

    sites, paths = [Site(name) for name in names], list(PAGES.values())

    def stored():
        return Catch.objects.aggregate(fish=Sum("count"))["fish"]

    def read_page(number, turn):
        visit = turn * READERS + number
        readers[number].get(sites[visit % len(sites)].path + paths[visit % len(paths)])

    with (
        serve() as server,
        ThreadPoolExecutor(CREWS + READERS) as pool,
    ):
        writers = [person(server, f"crew{number}") for number in range(CREWS)]
        readers = [person(server) for _ in range(READERS)]
        for number, site in enumerate(sites):
            first, *others = writers[number :: len(sites)]
            first.site = site
            first.download()
            for crew in others:
                crew.site, crew.cursor = site, first.cursor
        before, began, now = stored(), cpu_seconds(server), time.perf_counter() + 0.5
        writing = [
            pool.submit(
                keep_time,
                lambda _, crew=crew: crew.sync(),
                now + number * SECONDS_BETWEEN_SAVES / CREWS,
                SECONDS_BETWEEN_SAVES,
            )
            for number, crew in enumerate(writers)
        ]
        reading = [
            pool.submit(
                keep_time,
                partial(read_page, number),
                now + number * SECONDS_BETWEEN_PAGES / READERS,
                SECONDS_BETWEEN_PAGES,
            )
            for number in range(READERS)
        ]
        saved, read = ([t for job in jobs for t in job.result()[0]] for jobs in (writing, reading))
        errors = [error for job in writing + reading for error in job.result()[1]]
        show_times(f"Saves, {label}", saved, BUSY_SAVE_MS)
        show_times(f"Readers' pages, {label}", read)
        show("Requests that failed", len(errors), "", 1, str(errors[0]) if errors else "")
        show("Saves answered and not stored", abs(len(saved) - stored() + before), "", 1)
        used = (cpu_seconds(server) - began) / SECONDS_OF_LOAD
        show("The share of one core that the workers used", 100 * used, "%")
        show_memory(label, server)


def stalls():
    with serve() as server, ExitStack() as stalled:
        reader, site = person(server), Site("Ordinary")
        head = "Host: localhost\r\nContent-Length: 2000000\r\n\r\n"
        for path in ["/imports/", f"{site.path}sync/"] * STALLED:
            line = stalled.enter_context(socket.create_connection(("127.0.0.1", server.port), 30))
            line.sendall(f"POST {path} HTTP/1.1\r\n{head}{'x' * 10**6}".encode())
        times = [reader.get(site.path) for _ in range(PAGE_VIEWS)]
        label = f"{STALLED} half-sent uploads and {STALLED} half-sent syncs"
        show_times(f"Board and sheet, ordinary survey, with {label}", times, PAGE_MS["Ordinary"])
        show_memory(label, server)


def fill_database(kept, home):
    def run(*command, **variables):
        subprocess.run(command, check=True, stdout=subprocess.DEVNULL, **variables)

    backup = kept / "agency.backup"
    if not backup.exists():
        (kept / "fishtally.sqlite3").unlink(missing_ok=True)
        run(sys.executable, "-m", "benchmarks.scale_data", env=environment(kept))
        run(*COMMAND, "backup", backup, env=environment(kept))
    if "DATABASE_URL" in os.environ:
        run(*COMMAND, "restore", backup)
    else:
        shutil.copy(kept / "fishtally.sqlite3", home)


def main():
    parts = {part.__name__: part for part in (start, pages, saves, files, crews, stalls)}
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("parts", nargs="*", metavar="PART", help=", ".join(parts))
    parser.add_argument("--keep", type=Path, help="a folder for the simulated data")
    args = parser.parse_args()
    if unknown := set(args.parts) - set(parts):
        parser.error(f"There is no part {', '.join(unknown)}.")
    with tempfile.TemporaryDirectory() as scratch:
        home, kept = Path(scratch, "home"), args.keep or Path(scratch, "kept")
        for folder in (home, kept):
            folder.mkdir(parents=True, exist_ok=True)
        # An installation has its compiled code on disk.
        os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
        os.environ.update(
            FISHTALLY_HOME=str(home), DJANGO_SETTINGS_MODULE="surveys.config.settings"
        )
        fill_database(kept, home)
        django.setup()
        from django.db import connection

        from surveys.services.db.transactions import prepare_database

        prepare_database()
        if connection.vendor == "postgresql":
            # Autovacuum would do this within minutes of a restore.
            connection.cursor().execute("VACUUM ANALYZE")
        for name in args.parts or parts:
            print(f"\n{name} ({connection.vendor}, load average {os.getloadavg()[0]:.1f})")
            stolen, ticks = processor_ticks()
            parts[name]()
            show("The yardstick, a million squares summed in Python", 1000 * yardstick(), "ms")
            stolen_now, ticks_now = processor_ticks()
            show(
                "CPU time that the host took",
                100 * (stolen_now - stolen) / (ticks_now - ticks),
                "%",
            )
        connection.close()


if __name__ == "__main__":
    main()
