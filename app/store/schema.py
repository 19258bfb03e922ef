"""The tables. Every change here needs a migration; a test checks that the two agree."""

from datetime import UTC, datetime

from sqlalchemy import (
    JSON,
    BigInteger,
    Boolean,
    Column,
    DateTime,
    Dialect,
    Double,
    ForeignKey,
    Index,
    Integer,
    LargeBinary,
    MetaData,
    String,
    Table,
    TypeDecorator,
    UniqueConstraint,
    false,
    text,
)


class Moment(TypeDecorator[datetime]):
    """UTC in and out. It is stored without a zone, which SQLite would drop anyway."""

    impl = DateTime
    cache_ok = True

    def process_bind_param(self, value: datetime | None, dialect: Dialect) -> datetime | None:
        return value and value.astimezone(UTC).replace(tzinfo=None)

    def process_result_value(self, value: datetime | None, dialect: Dialect) -> datetime | None:
        return value and value.replace(tzinfo=UTC)


def now() -> datetime:
    return datetime.now(UTC)


metadata = MetaData(
    naming_convention={
        "pk": "pk_%(table_name)s",
        "fk": "fk_%(table_name)s_%(column_0_name)s",
        "uq": "uq_%(table_name)s_%(column_0_N_name)s",
        "ix": "ix_%(table_name)s_%(column_0_N_name)s",
    }
)

secrets = Table(
    "secrets",
    metadata,
    Column("name", String, primary_key=True),
    Column("value", String, nullable=False),
)

studies = Table(
    "studies",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("slug", String, nullable=False, unique=True),
    Column("state", String, nullable=False, default="draft"),
    # Counts exclusions, withdrawals and erasures, which change results without anyone finishing.
    Column("revision", Integer, nullable=False, default=0),
    Column("invitations", Integer, nullable=False, default=0),
    # Not in the definition, which researchers can download.
    Column("panel_secret", String, nullable=False),
    Column("created_at", Moment, nullable=False, default=now),
    Column("opens_at", Moment),
    Column("closes_at", Moment),
    Column("archived_at", Moment),
    # The zone in which staff enter and read those dates.
    Column("time_zone", String, nullable=False, server_default="UTC"),
    # Retention, in days; NULL keeps the data until an admin acts.
    Column("identifier_days", Integer),
    Column("withdrawn_days", Integer),
    sqlite_autoincrement=True,
)

study_versions = Table(
    "study_versions",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("study_id", ForeignKey("studies.id"), nullable=False),
    Column("number", Integer, nullable=False),
    Column("definition", JSON, nullable=False),
    Column("created_at", Moment, nullable=False, default=now),
    # Who published it, and what they said about the texts that it rewords.
    Column("notes", JSON, nullable=False, default=dict, server_default="{}"),
    UniqueConstraint("study_id", "number"),
    sqlite_autoincrement=True,
)

designs = Table(
    "designs",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("study_id", ForeignKey("studies.id"), nullable=False, index=True),
    Column("name", String, nullable=False),
    Column("kind", String, nullable=False),
    Column("tasks", JSON, nullable=False),
    Column("origin", JSON, nullable=False),
    Column("created_at", Moment, nullable=False, default=now),
    Column("step", String, nullable=False, server_default=""),
    sqlite_autoincrement=True,
)

rounds = Table(
    "rounds",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("study_id", ForeignKey("studies.id"), nullable=False),
    Column("arm", String, nullable=False),
    Column("number", Integer, nullable=False),
    Column("target", Integer),
    Column("design_id", ForeignKey("designs.id")),
    Column("opened_at", Moment),
    Column("closed_at", Moment),
    # The step that `design_id` is for, and the other steps' designs as {step: design}.
    Column("design_step", String, nullable=False, server_default=""),
    Column("further_designs", JSON, nullable=False, server_default="{}"),
    UniqueConstraint("study_id", "arm", "number"),
    sqlite_autoincrement=True,
)

participants = Table(
    "participants",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("study_id", ForeignKey("studies.id"), nullable=False),
    Column("version_id", ForeignKey("study_versions.id"), nullable=False),
    # Only the hash, so that a copy of the database opens nobody's survey. Simulated people have none.
    Column("token_hash", String, unique=True),
    Column("seed", BigInteger, nullable=False),
    Column("simulated", Boolean, nullable=False),
    Column("status", String, nullable=False),
    Column("page", String),
    Column("started_at", Moment, nullable=False),
    Column("updated_at", Moment, nullable=False),
    Column("arm", String, nullable=False),
    Column("round_id", ForeignKey("rounds.id")),
    Column("round", Integer, nullable=False),
    Column("design_id", ForeignKey("designs.id")),
    Column("block", Integer, nullable=False),
    Column("late", Boolean, nullable=False, default=False),
    Column("entry", JSON, nullable=False, default=dict),
    Column("exclusion", String, nullable=False, default=""),
    # {step: [design, block]} for each designed step but the first. In this row, it costs a page no query.
    Column("further_blocks", JSON, nullable=False, server_default="{}"),
    # Whether they enter the results; NULL until they are judged. It serves counting only, and can be
    # rebuilt at any time: results judge the raw answers.
    Column("usable", Boolean),
    # 'test' or 'pilot' for someone who counts nowhere.
    Column("set_aside", String, nullable=False, server_default=""),
    # The same person in the first wave. No foreign key, since SQLite would have to copy the table to add one.
    Column("first_wave_id", Integer, index=True),
    Index("ix_participants_progress", "study_id", "simulated", "status", "updated_at"),
    Index(None, "version_id", "simulated"),
    # Holds all that counting a round's places needs, so the count reads no row.
    Index(
        "ix_participants_places",
        "round_id",
        "block",
        "simulated",
        "late",
        "status",
        "updated_at",
        "usable",
        "set_aside",
    ),
    # A number that was in a download is never given to someone else.
    sqlite_autoincrement=True,
)

places = Table(
    "places",
    metadata,
    Column("participant_id", ForeignKey("participants.id"), primary_key=True),
    Column("pool", String, primary_key=True),
    Column("study_id", ForeignKey("studies.id"), nullable=False),
    Index(None, "study_id", "pool"),
)

answers = Table(
    "answers",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("participant_id", ForeignKey("participants.id"), nullable=False, index=True),
    Column("page", String, nullable=False),
    Column("shown", JSON, nullable=False),
    Column("value", JSON, nullable=False),
    Column("seconds", Double, nullable=False),
    Column("saved_at", Moment, nullable=False),
    Column("superseded_at", Moment),
    # The last line of defence against a duplicate: one standing answer per person and page.
    Index(
        "uq_answers_standing",
        "participant_id",
        "page",
        unique=True,
        sqlite_where=text("superseded_at IS NULL"),
        postgresql_where=text("superseded_at IS NULL"),
    ),
)

# What replaying a person's answers gives, as JSON. `stamp` is a digest of all that it depends on.
derived_rows = Table(
    "derived_rows",
    metadata,
    Column("participant_id", ForeignKey("participants.id", ondelete="CASCADE"), primary_key=True),
    Column("kind", String, primary_key=True),
    Column("stamp", String, nullable=False),
    Column("person", String, nullable=False),
    Column("tasks", String, nullable=False),
)

# How far a study's rows have been derived, and the sums behind the mean that its participants see.
derived_totals = Table(
    "derived_totals",
    metadata,
    Column("study_id", ForeignKey("studies.id"), primary_key=True),
    Column("stamp", String, nullable=False),
    Column("content", JSON, nullable=False),
)

DERIVED = (derived_rows, derived_totals)
"""These can be rebuilt from the other tables, so backups leave them out."""

accounts = Table(
    "accounts",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("email", String, nullable=False, unique=True),
    Column("password_hash", String, nullable=False),
    Column("role", String, nullable=False),
    Column("created_at", Moment, nullable=False, default=now),
    Column("totp_secret", String, nullable=False, server_default=""),
    # The time step of the last code that was accepted, so that no code works twice.
    Column("totp_step", BigInteger, nullable=False, server_default="0"),
    # The provider and its name for this person, fixed at their first single sign-on.
    Column("oidc_subject", String, nullable=False, server_default=""),
    sqlite_autoincrement=True,
)

# Sign-ins and one-time links: secrets that are kept as hashes, expire, and can be revoked.
credentials = Table(
    "credentials",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("token_hash", String, nullable=False, unique=True),
    Column("purpose", String, nullable=False),
    Column("account_id", ForeignKey("accounts.id"), index=True),
    Column("created_at", Moment, nullable=False, default=now),
    Column("expires_at", Moment),
    Column("name", String, nullable=False, default=""),
    Column("last_used_at", Moment),
)

grants = Table(
    "grants",
    metadata,
    Column("account_id", ForeignKey("accounts.id"), primary_key=True),
    Column("study_id", ForeignKey("studies.id"), primary_key=True),
    Column("may_edit", Boolean, nullable=False, server_default=false()),
)

sign_in_attempts = Table(
    "sign_in_attempts",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("email_hash", String, nullable=False, index=True),
    Column("at", Moment, nullable=False, default=now),
    # A hash of where the attempt came from.
    Column("source", String, nullable=False, server_default=""),
)

# What workers do by the clock, such as backups.
chores = Table(
    "chores",
    metadata,
    Column("name", String, primary_key=True),
    Column("started_at", Moment),
    Column("done_at", Moment),
    Column("message", String, nullable=False, default=""),
)

# The database's copy of the ledger of removals.
removals = Table(
    "removals",
    metadata,
    Column("key", String, primary_key=True),
    Column("at", Moment, nullable=False),
    Column("kind", String, nullable=False),
    Column("row", String, nullable=False),
    Column("rights", JSON, nullable=False),
)

audit = Table(
    "audit",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("at", Moment, nullable=False, default=now),
    Column("who", String, nullable=False),
    Column("action", String, nullable=False),
    Column("subject", String, nullable=False),
    Column("detail", String, nullable=False),
)

jobs = Table(
    "jobs",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("kind", String, nullable=False),
    Column("title", String, nullable=False),
    Column("study_id", ForeignKey("studies.id"), index=True),
    Column("account_id", ForeignKey("accounts.id")),
    Column("parameters", JSON, nullable=False),
    Column("state", String, nullable=False, index=True),
    Column("attempt", Integer, nullable=False),
    Column("leased_until", Moment),
    Column("progress", Double, nullable=False),
    Column("message", String, nullable=False),
    Column("result", JSON(none_as_null=True)),
    Column("created_at", Moment, nullable=False, default=now),
    Column("input", LargeBinary),
    Column("output", LargeBinary),
    sqlite_autoincrement=True,
)

# The working copy of a study: a row for each edit since it was last published, so that each can be undone.
drafts = Table(
    "drafts",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("study_id", ForeignKey("studies.id"), nullable=False, index=True),
    Column("base_version_id", ForeignKey("study_versions.id"), nullable=False),
    Column("definition", JSON, nullable=False),
    Column("who", String, nullable=False),
    Column("what", String, nullable=False),
    Column("undone", Boolean, nullable=False, default=False),
    Column("created_at", Moment, nullable=False, default=now),
    sqlite_autoincrement=True,
)

# Pictures, sound, video and documents. A study names one by the digest of its content, so it never changes.
media = Table(
    "media",
    metadata,
    Column("study_id", ForeignKey("studies.id"), primary_key=True),
    Column("digest", String, primary_key=True),
    Column("name", String, nullable=False),
    Column("content_type", String, nullable=False),
    Column("size", Integer, nullable=False),
    Column("content", LargeBinary, nullable=False),
    Column("created_at", Moment, nullable=False, default=now),
)

saved_sets = Table(
    "saved_sets",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("name", String, nullable=False),
    Column("study_id", ForeignKey("studies.id")),
    Column("account_id", ForeignKey("accounts.id"), nullable=False),
    Column("content", JSON, nullable=False),
    Column("created_at", Moment, nullable=False, default=now),
    sqlite_autoincrement=True,
)

uploads = Table(
    "uploads",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("account_id", ForeignKey("accounts.id"), nullable=False),
    Column("name", String, nullable=False),
    Column("method", String, nullable=False),
    Column("columns", JSON(none_as_null=True)),
    Column("mapping", JSON(none_as_null=True)),
    Column("instrument", JSON(none_as_null=True)),
    Column("created_at", Moment, nullable=False, default=now),
    Column("content", LargeBinary, nullable=False),
    sqlite_autoincrement=True,
)
