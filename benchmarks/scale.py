"""Measures `fishtally serve` over loopback HTTP, on a large survey among 2,000 others. Linux only.

    python -m benchmarks.scale [--keep FOLDER] [start] [pages] [saves] [files] [crews]
    POSTGRES_OPTIONS= .ci/with-postgres python -m benchmarks.scale

It works on a throwaway copy of the simulated data, in SQLite or in the empty database that
DATABASE_URL names. `--keep` saves the minute of building that data in later runs. WORKERS sets
the server's `--workers` for the crews.
"""

import argparse
import math
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import django

from benchmarks.scale_client import Person, Site
from benchmarks.scale_data import CREWS
from tests.server import COMMAND, Server, environment

SURVEYS = ("Ordinary", "Tenth", "Large")
PAGES = {"Board and sheet": "", "Device's board": "sync/board/", "Report page": "report/"}
SAVES = {"sync": Person.sync, "API": Person.api, "lift form": Person.form}
READERS, SECONDS_BETWEEN_PAGES, SECONDS_OF_LOAD = 5, 5, 60


def show(label, figure, unit, under=None, note=""):
    verdict = "" if under is None else f"{'under' if figure < under else 'MISSES'} {under:,}"
    digits = 0 if unit in ("ms", "MB", "") else 1
    print(f"{label:<52}{figure:9,.{digits}f} {unit:<3} {verdict:<11} {note}".rstrip(), flush=True)


def show_times(label, seconds, under=None):
    ordered = sorted(1000 * each for each in seconds)
    note = f"median {statistics.median(ordered):,.0f}, most {ordered[-1]:,.0f}, of {len(ordered):,}"
    show(f"{label}, 95%", ordered[math.ceil(0.95 * len(ordered)) - 1], "ms", under, note)


def serve(*args):
    database = {name: os.environ[name] for name in ["DATABASE_URL"] if name in os.environ}
    return Server(os.environ["FISHTALLY_HOME"], *args, **database)


def children_of(*pids):
    tasks = [task for pid in pids for task in Path(f"/proc/{pid}/task").iterdir()]
    return [child for task in tasks for child in (task / "children").read_text().split()]


def show_memory(label, server):
    def peak(pids):
        states = [Path(f"/proc/{pid}/status").read_text() for pid in pids]
        return max(int(state.split("VmHWM:")[1].split()[0]) for state in states) * 1024 / 1e6

    workers = children_of(server.process.pid)
    clerk = f"its clerk {peak(children_of(*workers)):,.0f}"
    show(f"A worker's peak memory, {label}", peak(workers), "MB", 250, clerk)


def processor_ticks():
    """Those that the virtual machine's host gave to others, and all."""
    ticks = [int(word) for word in Path("/proc/stat").read_text().split()[1:9]]
    return ticks[-1], sum(ticks)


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
            reader, medians = person(server), {}
            # Loads the code, and nothing of the surveys that are measured.
            reader.get(Site("Survey 0").path + page)
            for name in SURVEYS:
                reader.site = site = Site(name)
                under = 100 if name == "Ordinary" else 500
                show(f"{label}, {name}, cold", reader.get(site.path + page) * 1000, "ms", under)
                times = []
                for _ in range(20):
                    reader.api()
                    times.append(reader.get(site.path + page))
                show_times(f"{label}, {name}, after a write", times, under)
                medians[name] = statistics.median(times)
            show(f"{label}, Large against Tenth", medians["Large"] / medians["Tenth"], "×", 12)
            show_memory(label.lower(), server)


def saves():
    with serve() as server:
        crew, medians = person(server, "crew0"), {}
        for name in SURVEYS:
            crew.site = Site(name)
            show(f"A device's first download, {name}", crew.download() * 1000, "ms")
            for way, save in SAVES.items():
                times = [save(crew) for _ in range(40 if way == "lift form" else 100)]
                show_times(f"Save by {way}, {name}", times, 50)
                medians[way, name] = statistics.median(times)
        for way in SAVES:
            ratio = medians[way, "Large"] / medians[way, "Tenth"]
            show(f"Save by {way}, Large against Tenth", ratio, "×", 12)
        show_memory("downloads and saves", server)


def files():
    with serve() as server:
        reader = person(server)
        for extension in ("xlsx", "pdf"):
            reader.get(f"{Site('Survey 0').path}report.{extension}")
            for name in SURVEYS:
                seconds = reader.get(f"{Site(name).path}report.{extension}")
                show(f"report.{extension}, {name}", seconds, "s")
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
    from django.db.models import Sum

    from surveys.models import Catch

    site, paths = Site("Large"), list(PAGES.values())

    def stored():
        return Catch.objects.filter(stratum__survey=site.survey).aggregate(n=Sum("count"))["n"]

    with (
        serve("--workers", os.environ.get("WORKERS", "1")) as server,
        ThreadPoolExecutor(CREWS + READERS) as pool,
    ):
        writers = [person(server, f"crew{number}") for number in range(CREWS)]
        readers = [person(server) for _ in range(READERS)]
        writers[0].site = site
        writers[0].download()
        for each in writers:
            each.site, each.cursor = site, writers[0].cursor
        for path in paths:
            for each in readers:
                each.get(site.path + path)
        before, now = stored(), time.perf_counter() + 0.5
        writing = [
            pool.submit(keep_time, lambda _, crew=crew: crew.sync(), now + n / CREWS, 1)
            for n, crew in enumerate(writers)
        ]
        reading = [
            pool.submit(
                keep_time,
                lambda turn, n=n: readers[n].get(site.path + paths[(turn + n) % len(paths)]),
                now + n * SECONDS_BETWEEN_PAGES / READERS,
                SECONDS_BETWEEN_PAGES,
            )
            for n in range(READERS)
        ]
        saved, read = ([t for job in jobs for t in job.result()[0]] for jobs in (writing, reading))
        errors = [error for job in writing + reading for error in job.result()[1]]
        show_times(f"{CREWS} crews on Large: saves", saved, 250)
        show_times(f"{CREWS} crews on Large: their readers' pages", read)
        show("Errors", len(errors), "", 1, str(errors[0]) if errors else "")
        show("Saves answered, less fish stored", abs(len(saved) - stored() + before), "", 1)
        show_memory("under load", server)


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
    parts = {part.__name__: part for part in (start, pages, saves, files, crews)}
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
            stolen_now, ticks_now = processor_ticks()
            show(
                "CPU time that the host took",
                100 * (stolen_now - stolen) / (ticks_now - ticks),
                "%",
            )
        connection.close()


if __name__ == "__main__":
    main()
