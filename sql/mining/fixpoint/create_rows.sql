-- One side of the matrix: the variables of each failed sentence, or the failed sentences of each variable.
-- They lie in plain columns, which are much quicker to read than unnest. An owner has one row, so that
-- most need no grouping. What does not fit into it, or weighs less than 1, is in further rows, under `more`.
CREATE UNLOGGED TABLE {{ side }}_rows_{{ shard }} (
    {% for column in columns.split() %}{{ column }} float8, {% endfor %}id int, more int
    {%- for n in range(1, width + 1) %}, c{{ n }} int{% endfor %});
CREATE UNLOGGED TABLE {{ side }}_rest_{{ shard }} (
    weight float8, more int{% for n in range(1, rest + 1) %}, c{{ n }} int{% endfor %})
