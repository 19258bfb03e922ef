"""The few statements that every participant's page runs, sent straight to the driver.

SQLAlchemy still writes the SQL and converts the values, but works out how only once. Its usual route does
that at every call, which takes longer than these statements do.
"""

from collections.abc import Callable, Sequence
from typing import Any

from sqlalchemy import Connection, Dialect, Insert, Select, Update, exc
from sqlalchemy.sql.compiler import SQLCompiler

_Statement = Select[*tuple[Any, ...]] | Insert | Update


class Direct:
    """For a statement without expanding parameters, RETURNING, or defaults that Python fills in."""

    def __init__(self, statement: _Statement) -> None:
        self._statement = statement
        self._plans: dict[str, _Plan] = {}

    def run(self, transaction: Connection, **values: Any) -> list[Sequence[Any]]:
        """The rows, if it selects any. Errors are SQLAlchemy's, and leave out the values."""
        dialect, connection = transaction.dialect, transaction.connection
        if (plan := self._plans.get(dialect.name)) is None:
            plan = self._plans[dialect.name] = _Plan(self._statement, dialect)
        parameters = plan.parameters(values)
        try:
            # A cursor that repeats its statement keeps psycopg's adapters. `info` ends with the connection.
            if (cursor := connection.info.get(self)) is None:
                cursor = connection.info[self] = connection.cursor()
            for listener in transaction.dispatch.before_cursor_execute:
                listener(transaction, cursor, plan.sql, parameters, None, False)
            cursor.execute(plan.sql, parameters)
            return plan.rows(cursor, dialect) if plan.types else []
        except dialect.loaded_dbapi.Error as error:
            if lost := dialect.is_disconnect(error, connection, None):
                transaction.invalidate(error)
            raise exc.DBAPIError.instance(
                plan.sql,
                None,
                error,
                dialect.loaded_dbapi.Error,
                connection_invalidated=lost,
                dialect=dialect,
            ) from error


class _Plan:
    """A statement in one dialect."""

    def __init__(self, statement: _Statement, dialect: Dialect) -> None:
        compiled = statement.compile(dialect=dialect)
        assert isinstance(compiled, SQLCompiler)
        assert not (compiled.prefetch or compiled.post_compile_params or compiled.effective_returning)
        self.sql, self._order = compiled.string, compiled.positiontup
        binds = {name: bind for bind, name in compiled.bind_names.items()}
        self._constants = {name: bind.value for name, bind in binds.items() if not bind.required}
        self._computed = [(name, bind.callable) for name, bind in binds.items() if bind.callable]
        self._writers = [
            (name, write)
            for name, bind in binds.items()
            if (write := bind.type.dialect_impl(dialect).bind_processor(dialect))
        ]
        self.types = [one.type for one in statement.selected_columns] if isinstance(statement, Select) else []
        self._readers: list[tuple[int, Callable[[Any], Any]]] | None = None

    def parameters(self, given: dict[str, Any]) -> Any:
        values = self._constants | given
        for name, compute in self._computed:
            values[name] = compute()
        for name, write in self._writers:
            values[name] = write(values[name])
        return values if self._order is None else [values[name] for name in self._order]

    def rows(self, cursor: Any, dialect: Dialect) -> list[Sequence[Any]]:
        if self._readers is None:  # they depend on the types that the database reports
            self._readers = [
                (place, read)
                for place, (kind, column) in enumerate(zip(self.types, cursor.description, strict=True))
                if (read := kind.dialect_impl(dialect).result_processor(dialect, column[1]))
            ]
        rows: list[Any] = cursor.fetchall()
        if self._readers:
            rows = [list(row) for row in rows]
            for row in rows:
                for place, convert in self._readers:
                    row[place] = convert(row[place])
        return rows
