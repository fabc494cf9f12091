-- Some array columns of sentences or parses, each as the ids and lengths of its rows, and their elements.
{% import "db/_macros.sql" as owner %}
SELECT {% for name in columns.split() %}
       {% set array = "ARRAY[length]" if name == "length" else name %}
       string_agg(int8send(id::bigint << 32 | cardinality({{ array }})), '') AS {{ name }}_rows,
       {{ "NULL::bytea" if only_lengths else owner.cells(array) }} AS {{ name }}{{ "," if not loop.last }}
       {% endfor %}
FROM {{ owner.in_ranges(table, "id, " ~ columns.split()|join(", ")) }}
