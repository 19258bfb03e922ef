"""`python -m benchmarks.soak sqlite|postgresql [--kills 200] [--seed 1] [--minutes 15]`.

It needs Linux or macOS. It exits with 1 on a fault, and also if the run was too thin to show anything.
"""

import argparse
import random
import signal
import socket
import sys
import threading
import time
from collections import Counter
from contextlib import ExitStack

from sqlalchemy import func, select

from app.store import jobs
from app.store.schema import participants, rounds
from benchmarks.common import installation
from benchmarks.soak import checks, roles
from benchmarks.soak.people import Crowd
from benchmarks.soak.studies import PLACES_PER_CELL, QUOTAS, Staff
from benchmarks.soak.victims import KilledPostgres, Victim
from tests.support.postgres import find_programs

LANES = ["quotas"] * 4 + ["rounds"] * 5
# For each moment that a kill waits for: its weight, and the most seconds that then pass before the kill.
AIMS = {
    roles.SAVE: (35, 0.01),
    roles.JOB: (20, 0.2),
    roles.COMPLETION: (20, 0.04),
    roles.BACKUP: (10, 0.3),
    None: (15, 0),
}
POSTGRES_SHARE = 0.2
# On a busy machine, kills by the clock alone would outrun the restarts, and leave no fieldwork to disturb.
ANSWERS_BETWEEN_KILLS = 12


class Soak:
    def __init__(self, stack, kind, seed):
        self.chance, self.kills, self.faults = random.Random(seed), Counter(), []
        self.postgres = KilledPostgres(find_programs()) if kind == "postgresql" else None
        if self.postgres:
            stack.callback(self.postgres.close)
        url = self.postgres and self.postgres.new_database()
        settings, self.database = stack.enter_context(installation(url))
        quick = {"job_lease_seconds": 3, "requests_per_minute": 0, "backup_hours": 0.005}
        settings = settings.model_copy(update=quick)
        self.folder = settings.data_dir
        (self.folder / "by-hand").mkdir()
        self.staff = Staff(self.database)
        # Held here, as `serve --workers` holds it, so that the port stays ours throughout.
        listener = stack.enter_context(socket.create_server(("127.0.0.1", 0)))
        self.crowd = Crowd(f"http://127.0.0.1:{listener.getsockname()[1]}", self.database, seed)
        self.victims = []
        stack.callback(self.end_processes)
        for role, *more in [(roles.web, listener), (roles.worker,)] * 2:
            self.victims.append(Victim(role, settings, *more))
        self.victims.append(Victim(roles.backups, settings, self.folder / "by-hand"))
        self.stop = threading.Event()
        stack.callback(self.stop.set)
        work = [(self.staff.work,), *((self.crowd.lane, slug) for slug in LANES)]
        self.threads = [threading.Thread(target=self._noting_faults, args=one, daemon=True) for one in work]

    def _noting_faults(self, work, *arguments):
        try:
            work(*arguments, self.stop)
        except Exception as error:
            self.faults.append(f"A participant or researcher was stopped: {error!r}")

    def end_processes(self):
        for victim in self.victims:
            victim.kill()

    def _wait_for(self, moment):
        """The process that reaches it first; any process if none does in time."""
        deadline = time.monotonic() + 1.5
        while moment and time.monotonic() < deadline:
            if found := [victim for victim in self.victims if victim.doing.value == moment]:
                return found
            time.sleep(0.002)
        return self.victims

    def kill_one(self):
        (moment,) = self.chance.choices(list(AIMS), [weight for weight, _ in AIMS.values()])
        pause, delay, which, share = (self.chance.random() for _ in range(4))
        time.sleep(pause)
        found = self._wait_for(moment)
        time.sleep(delay * AIMS[moment][1])
        if self.postgres and share < POSTGRES_SHARE:
            victim, name, doing = self.postgres, "PostgreSQL", found[int(which * len(found))].doing.value
            victim.kill()
        else:
            victim = found[int(which * len(found))]
            self._check_alive([victim])
            name, doing = victim.role.__name__, victim.kill()
        self.kills[name, doing] += 1
        victim.start()

    def _check_alive(self, victims):
        self.faults += [f"Ended by itself: {v.role.__name__}" for v in victims if not v.process.is_alive()]

    def run(self, kills, deadline):
        for thread in self.threads:
            thread.start()
        due = ANSWERS_BETWEEN_KILLS
        while self.kills.total() < kills and time.monotonic() < deadline and not self.faults:
            if len(self.crowd.sent) < due:
                time.sleep(0.02)
                continue
            self.kill_one()
            due = max(due + ANSWERS_BETWEEN_KILLS, len(self.crowd.sent) + 1)
            if self.kills.total() % 20 == 0:
                print(f"{self.kills.total()} kills, {len(self.crowd.sent):,} answers", flush=True)
        self.stop.set()
        for thread in self.threads:
            thread.join()
        self._let_jobs_end()
        self._check_alive(self.victims)
        self.end_processes()

    def _let_jobs_end(self):
        deadline = time.monotonic() + 90
        while time.monotonic() < deadline:
            with self.database.read() as transaction:
                before = jobs.count_all(transaction)
            self.staff.retry_given_up()
            with self.database.read() as transaction:
                if jobs.count_all(transaction) == before and not before["queued"] + before["running"]:
                    return
            time.sleep(0.5)

    def backups(self):
        return [*self.folder.glob("by-hand/*.db"), *self.folder.glob("backups/*.db")]

    def check(self):
        with self.database.read() as transaction:
            yield from checks.answer_faults(transaction, self.crowd.sent)
            yield from checks.quota_faults(transaction, QUOTAS)
            yield from checks.round_faults(transaction)
            yield from checks.job_faults(transaction, self.staff.acknowledged)
            yield from checks.integrity_faults(transaction)
            final = checks.stored_answers(transaction)
        for path in self.backups():
            yield from checks.backup_faults(path, final)

    def counts(self):
        """Those that must be above nought for the run to show anything, and the others."""
        with self.database.read() as transaction:
            every, fill = jobs.listed(transaction, most=None), checks.quota_fill(transaction, QUOTAS)
            closed = transaction.scalar(select(func.count(rounds.c.closed_at)))
            statuses = Counter(transaction.scalars(select(participants.c.status)))
        done = Counter(job.kind for job in every if job.state == "done")
        needed = {
            f"Kills during {name}": sum(n for (_, doing), n in self.kills.items() if doing == moment)
            for moment, name in enumerate(roles.MOMENTS)
            if moment != roles.IDLE
        }
        needed |= {
            "Answers acknowledged": sum(one.acknowledged for one in self.crowd.sent),
            "Saves sent again": len(self.crowd.sent_again),
            "Quota cells filled": sum(people == PLACES_PER_CELL for people in fill.values()),
            "People turned away": statuses["quota_full"],
            "Rounds filled": closed,
            **{f"Jobs done: {kind}": done[kind] for kind in ("design", "mixed", "next_round")},
            "Jobs done on a later attempt": sum(job.state == "done" and job.attempt > 1 for job in every),
            "Backups opened": len(self.backups()),
        }
        given_up = sum(map(checks.given_up, every))
        return needed, {
            "Jobs given up at the cap on attempts": given_up,
            "Jobs that failed otherwise": sum(job.state == "failed" for job in every) - given_up,
            "Folders left by killed backups": sum(path.is_dir() for path in self.folder.glob("b*/*")),
        }


def _out_of_time(*_):
    raise TimeoutError("the soak has reached its limit on time")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("database", choices=("sqlite", "postgresql"))
    parser.add_argument("--kills", type=int, default=200)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--minutes", type=float, default=15, help="The kills end then; all else, 5 later.")
    asked, start = parser.parse_args(), time.monotonic()
    signal.signal(signal.SIGALRM, _out_of_time)
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(1))
    signal.alarm(round(60 * (asked.minutes + 5)))
    with ExitStack() as stack:
        soak = Soak(stack, asked.database, asked.seed)
        soak.run(asked.kills, start + 60 * asked.minutes)
        faults, (needed, others) = [*soak.faults, *soak.check()], soak.counts()
    print(
        f"{asked.database}, seed {asked.seed}: {soak.kills.total()} kills, {time.monotonic() - start:.0f} s"
    )
    for (name, doing), number in sorted(soak.kills.items()):
        print(f"  {name}, {roles.MOMENTS[doing]}: {number}")
    print("\n".join(f"{name}: {number:,}" for name, number in (needed | others).items()))
    print(f"Faults: {len(faults)}", *faults[:50], sep="\n")
    thin = [name for name, number in needed.items() if not number]
    thin += [f"only {soak.kills.total()} kills"] * (soak.kills.total() < asked.kills)
    if thin:
        print(f"The run shows too little: {'; '.join(thin)}")
    return 1 if faults or thin else 0


if __name__ == "__main__":
    sys.exit(main())
