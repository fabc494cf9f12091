-- Each form with its text and its final rate.
-- Rounding makes rates that differ only by the order of a sum equal, so that their text breaks the tie.
{% import "mining/_macros.sql" as mining %}
CREATE UNLOGGED TABLE named_{{ shard }} AS
SELECT forms.*, word.text AS form, word.folded, 1 AS length,
       coalesce(round((SELECT {{ mining.vector("rates", "rate", shards) }})[forms.id] * 1e12) / 1e12, 0)
       AS suspicion
FROM forms
JOIN words AS word ON word.team_id = %(team)s AND word.id = forms.key
WHERE forms.id %% {{ shards }} = {{ shard }}
