"""PostgreSQL: connections, COPY, the SQL loader, migrations and paging. Knows no feature."""
