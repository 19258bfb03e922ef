"""What must hold in the database after the kills. Each check yields its faults, in words."""

from collections import Counter, defaultdict

from sqlalchemy import exc, select

from app.errors import InputError
from app.store import jobs, studies
from app.store.backup import _opened
from app.store.schema import answers, audit, designs, participants, rounds

WITNESS = "soak: took effect"
"""The author of the audit row that the soak's workers add to each job's effect."""
_HOLDS_A_PLACE = participants.c.status.in_(("started", "complete")) & ~participants.c.simulated


def stored_answers(transaction):
    """Values by token hash and page. Nobody goes back, so superseded rows count as well."""
    query = select(participants.c.token_hash, answers.c.page, answers.c.value).join(answers)
    stored = defaultdict(list)
    for token_hash, page, value in transaction.execute(query.where(~participants.c.simulated)):
        stored[token_hash, page].append(value)
    return stored


def answer_faults(transaction, sent):
    stored = stored_answers(transaction)
    for token_hash, page, value, acknowledged in sent:
        found, name = stored.pop((token_hash, page), []), f"page {page} of {token_hash[:8]}"
        if len(found) > 1:
            yield f"Duplicate: {name} is stored {len(found)} times"
        elif acknowledged and not found:
            yield f"Lost: {name} was acknowledged"
        elif found and found != [value]:
            yield f"Changed: {name} was sent as {value} and is stored as {found[0]}"
    for token_hash, page in stored:
        yield f"Never sent: page {page} of {token_hash[:8]}"


def quota_fill(transaction, study):
    """People in each cell, counted from their answers and not from the places that the server keeps."""
    (quota,) = study.quotas
    field, study_id = f"q_{quota.questions[0]}", studies.latest(transaction, study.slug).study_id
    query = select(answers.c.value).join(participants).where(_HOLDS_A_PLACE)
    values = transaction.scalars(query.where(participants.c.study_id == study_id))
    return Counter(value[field] for value in values if field in value)


def quota_faults(transaction, study):
    fill = quota_fill(transaction, study)
    for cell in study.quotas[0].parsed:
        if fill[cell.name] > cell.target:
            yield f"Overfilled: cell {cell.name} holds {fill[cell.name]} of {cell.target}"


def round_faults(transaction):
    people = transaction.execute(select(participants.c.round_id, participants.c.status).where(_HOLDS_A_PLACE))
    held, finished = Counter(), Counter()
    for round_id, status in people:
        held[round_id] += 1
        finished[round_id] += status == "complete"
    updates = jobs.listed(transaction, most=None, kind="next_round")
    asked = Counter(job.parameters["round_id"] for job in updates if "retries" not in job.parameters)
    made = {job.parameters["round_id"]: (job.result or {}).get("design_id") for job in reversed(updates)}
    before = None
    for one in transaction.execute(select(rounds).order_by(rounds.c.study_id, rounds.c.arm, rounds.c.number)):
        name = f"round {one.number} of study {one.study_id}"
        if one.target and held[one.id] > one.target:
            yield f"Overfilled: {name} holds {held[one.id]} of {one.target}"
        elif one.target and bool(one.closed_at) != (finished[one.id] == one.target):
            yield f"Closed wrongly, or not at all: {name}, where {finished[one.id]} have finished"
        due = one.number > 1 and bool(before.closed_at)
        if asked[one.id] != due:
            yield f"Asked for {asked[one.id]} times: the design of {name}"
        if due and not (one.opened_at and one.design_id == (made.get(one.id) or before.design_id)):
            yield f"Stuck: {name} has not opened with its job's design"
        before = one


def given_up(job):
    """It has reached the cap on attempts, and says so."""
    return job.state == "failed" and job.attempt == jobs.MOST_ATTEMPTS and "worker stopped" in job.message


def job_faults(transaction, acknowledged):
    every = jobs.listed(transaction, most=None)
    effects = Counter(map(int, transaction.scalars(select(audit.c.subject).filter_by(who=WITNESS))))
    for job_id in set(acknowledged) - {job.id for job in every}:
        yield f"Lost: job {job_id}"
    for job in every:
        name = f"job {job.id} ({job.kind}, {job.state})"
        if job.active:
            yield f"Stuck: {name}"
        elif effects[job.id] != (not given_up(job)):
            yield f"Took effect {effects[job.id]} times: {name} {job.message}"
        elif job.state == "done" and job.kind != "design" and not jobs.blob(transaction, job.id, "output"):
            yield f"Lost: the fit of {name}"
    due = sum(job.state == "done" and job.kind in ("design", "next_round") for job in every)
    made = transaction.scalars(select(designs.c.id).where(designs.c.name != "First")).all()
    if len(made) != due:
        yield f"Designs: {len(made)} are stored for {due} jobs"


def integrity_faults(transaction):
    if transaction.dialect.name == "sqlite":
        found = transaction.exec_driver_sql("PRAGMA integrity_check").all()
        found += transaction.exec_driver_sql("PRAGMA foreign_key_check").all()
        yield from (f"Damaged: {tuple(row)}" for row in found if row[0] != "ok")
        return
    ours = "FROM pg_class WHERE relnamespace = 'public'::regnamespace AND relkind"
    try:
        transaction.exec_driver_sql("CREATE EXTENSION IF NOT EXISTS amcheck")
        transaction.exec_driver_sql(f"SELECT bt_index_check(oid, true) {ours} = 'i'")
        found = transaction.exec_driver_sql(f"SELECT verify_heapam(oid)::text {ours} = 'r'").all()
    except exc.DatabaseError as error:
        found = [error.orig]
    yield from (f"Damaged: {one}" for one in found)


def backup_faults(path, final):
    """`final` is `stored_answers` of the database. A backup must show one moment of its past."""
    try:
        with _opened(path) as copy, copy.read() as transaction:
            yield from (f"{path.name}: {fault}" for fault in integrity_faults(transaction))
            saved = stored_answers(transaction)
            people = select(participants.c.token_hash).where(~participants.c.simulated)
            enrolled = set(transaction.scalars(people))
    except InputError as error:
        yield f"Damaged: {error}"
        return
    if any(final.get(key) != values for key, values in saved.items()):
        yield f"{path.name}: holds answers that the database does not"
    if enrolled != {token_hash for token_hash, _ in saved}:
        yield f"{path.name}: holds people without their first answer"
