"""Cursor paging over a table, in the two orders that lists come in."""

from collections.abc import Callable
from typing import Any, TypeVar
from uuid import UUID

from sqlalchemy import Select, tuple_
from sqlalchemy.orm import Session

from parsemine.schemas import Label, Moment, Page, PageQuery

T = TypeVar("T")


def newest_first(
    session: Session,
    rows: Select[Any],
    query: PageQuery,
    item: Callable[[Any], T],
    column: str = "created_at",
) -> Page[T]:
    table = rows.column_descriptions[0]["entity"]
    moment = getattr(table, column)
    if after := query.after(tuple[Moment, UUID]):
        rows = rows.where(tuple_(moment, table.id) < after)
    found = session.scalars(rows.order_by(moment.desc(), table.id.desc()).limit(query.limit + 1))
    return query.page(found.all(), lambda row: (getattr(row, column), row.id), item)


def by_name(
    session: Session, rows: Select[Any], query: PageQuery, item: Callable[[Any], T]
) -> Page[T]:
    table = rows.column_descriptions[0]["entity"]
    if after := query.after(tuple[Label, int]):
        rows = rows.where(tuple_(table.name, table.id) > after)
    found = session.scalars(rows.order_by(table.name, table.id).limit(query.limit + 1))
    return query.page(found.all(), lambda row: (row.name, row.id), item)
