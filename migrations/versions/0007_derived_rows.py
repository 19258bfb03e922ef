"""What is derived from raw answers, kept so that results need not replay them. Both tables begin empty."""

import sqlalchemy as sa
from alembic import op

revision = "0007"
down_revision = "0006"


def upgrade() -> None:
    op.create_table(
        "derived_rows",
        sa.Column("participant_id", sa.Integer(), nullable=False),
        sa.Column("kind", sa.String(), nullable=False),
        sa.Column("stamp", sa.String(), nullable=False),
        sa.Column("person", sa.String(), nullable=False),
        sa.Column("tasks", sa.String(), nullable=False),
        sa.PrimaryKeyConstraint("participant_id", "kind", name="pk_derived_rows"),
        sa.ForeignKeyConstraint(
            ["participant_id"], ["participants.id"], name="fk_derived_rows_participant_id", ondelete="CASCADE"
        ),
    )
    op.create_table(
        "derived_totals",
        sa.Column("study_id", sa.Integer(), nullable=False),
        sa.Column("stamp", sa.String(), nullable=False),
        sa.Column("content", sa.JSON(), nullable=False),
        sa.PrimaryKeyConstraint("study_id", name="pk_derived_totals"),
        sa.ForeignKeyConstraint(["study_id"], ["studies.id"], name="fk_derived_totals_study_id"),
    )
