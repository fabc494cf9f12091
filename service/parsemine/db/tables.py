"""The base of every table."""

from collections.abc import Callable
from datetime import datetime
from importlib import import_module
from typing import Any

from sqlalchemy import BigInteger, DateTime, Dialect, Double, Integer, MetaData, Text, TypeDecorator
from sqlalchemy.dialects.postgresql import ARRAY, JSONB
from sqlalchemy.orm import DeclarativeBase

from parsemine.db.resources import PACKAGE


class Numbers(TypeDecorator[Any]):
    """An int[] that is written from a NumPy array, with no Python object for each element."""

    impl, cache_ok = ARRAY(Integer), True

    def bind_processor(self, dialect: Dialect) -> None:
        return None


class LongNumbers(TypeDecorator[Any]):
    """Likewise a bigint[]."""

    impl, cache_ok = ARRAY(BigInteger), True

    def bind_processor(self, dialect: Dialect) -> Callable[[Any], Any]:
        from parsemine.db.bulk import Longs  # NumPy is slow to load

        return lambda values: None if values is None else Longs(values)


class Table(DeclarativeBase):
    metadata = MetaData(
        naming_convention={
            "pk": "%(table_name)s_pkey",
            "fk": "%(table_name)s_%(column_0_name)s_fkey",
            "uq": "%(table_name)s_%(column_0_N_name)s_key",
            "ix": "%(table_name)s_%(column_0_N_name)s_idx",
        }
    )
    type_annotation_map = {
        str: Text,
        float: Double,
        datetime: DateTime(timezone=True),
        dict[str, Any]: JSONB(none_as_null=True),
        list[Any]: JSONB(none_as_null=True),
    }


def metadata() -> MetaData:
    """Every feature's tables. Foreign keys name their tables, so all must be loaded to write any."""
    for path in sorted(PACKAGE.rglob("tables.py")):
        import_module(".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts))
    return Table.metadata
