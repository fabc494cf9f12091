-- The forms of failed sentences in the order in which they claim a sentence: by rate, then by text.
{% import "mining/fixpoint/_macros.sql" as mining %}
CREATE UNLOGGED TABLE precedence (place int[], form int[], rate float8[]);
ALTER TABLE precedence ALTER place SET STORAGE EXTERNAL, ALTER form SET STORAGE EXTERNAL,
                       ALTER rate SET STORAGE EXTERNAL;
INSERT INTO precedence
SELECT array_agg(place ORDER BY id), array_agg(id ORDER BY place), array_agg(suspicion ORDER BY id)
FROM (SELECT id, suspicion,
             (row_number() OVER (ORDER BY suspicion DESC, form COLLATE "C", id))::int AS place
      FROM {{ mining.every("named", shards) }} AS named
      WHERE failed_sentences > 0) AS placed
