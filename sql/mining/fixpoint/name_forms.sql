-- Each word, and each n-gram of a failed sentence, with its text and its final rate.
-- Rounding makes rates that differ only by the order of a sum equal, so that their text breaks the tie.
{% import "mining/fixpoint/_macros.sql" as mining %}
CREATE UNLOGGED TABLE named_{{ shard }} AS
SELECT forms.*, name.form, name.folded, name.length,
       coalesce(round((SELECT {{ mining.vector("rates", "rate", shards) }})[forms.id] * 1e12) / 1e12, 0)
       AS suspicion
FROM forms
JOIN (SELECT id::bigint AS key, text AS form, folded, 1 AS length FROM vocabulary WHERE id %% {{ shards }} = {{ shard }}
      UNION ALL
      SELECT key, form, nullif(folded, form), length FROM grams WHERE abs(key %% {{ shards }}) = {{ shard }}
     ) AS name USING (key)
WHERE abs(forms.key %% {{ shards }}) = {{ shard }} AND (name.length = 1 OR failed_sentences > 0)
