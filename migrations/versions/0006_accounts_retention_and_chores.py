"""Second factors, single sign-on, editors, retention and scheduled work. All begin switched off."""

import sqlalchemy as sa
from alembic import op

revision = "0006"
down_revision = "0005"


def upgrade() -> None:
    op.add_column("studies", sa.Column("identifier_days", sa.Integer()))
    op.add_column("studies", sa.Column("withdrawn_days", sa.Integer()))
    op.add_column("accounts", sa.Column("totp_secret", sa.String(), nullable=False, server_default=""))
    op.add_column("accounts", sa.Column("totp_step", sa.BigInteger(), nullable=False, server_default="0"))
    op.add_column("accounts", sa.Column("oidc_subject", sa.String(), nullable=False, server_default=""))
    op.add_column("credentials", sa.Column("last_used_at", sa.DateTime()))
    op.add_column("grants", sa.Column("may_edit", sa.Boolean(), nullable=False, server_default=sa.false()))
    op.add_column("sign_in_attempts", sa.Column("source", sa.String(), nullable=False, server_default=""))
    op.create_table(
        "removals",
        sa.Column("key", sa.String(), nullable=False),
        sa.Column("at", sa.DateTime(), nullable=False),
        sa.Column("kind", sa.String(), nullable=False),
        sa.Column("row", sa.String(), nullable=False),
        sa.Column("rights", sa.JSON(), nullable=False),
        sa.PrimaryKeyConstraint("key", name="pk_removals"),
    )
    op.create_table(
        "chores",
        sa.Column("name", sa.String(), nullable=False),
        sa.Column("started_at", sa.DateTime()),
        sa.Column("done_at", sa.DateTime()),
        sa.Column("message", sa.String(), nullable=False),
        sa.PrimaryKeyConstraint("name", name="pk_chores"),
    )
