-- What each word of the corpus is mined as: its lower case, or its lemmas in the lexicon, which share
-- its weight equally. A word that the lexicon has neither as it is nor in lower case stands for itself.
{% import "mining/units/_macros.sql" as unit %}
CREATE UNLOGGED TABLE spellings AS
WITH used AS (
    SELECT id, text, folded FROM {{ unit.used_words(is_apart) }}
), spelled AS (
    {% if from_lexicon %}
    SELECT DISTINCT used.id AS word, coalesce(lemma.{{ "folded" if fold_case else "text" }}, used.{{ "folded" if fold_case else "text" }}, used.text) AS text,
           coalesce(lemma.folded, used.folded, used.text) AS folded
    FROM used LEFT JOIN lemmas AS lemma ON lemma.form = used.text
    {% else %}
    SELECT id AS word, coalesce(folded, text) AS text, coalesce(folded, text) AS folded FROM used
    {% endif %}
)
SELECT word, (dense_rank() OVER (ORDER BY text COLLATE "C"))::int AS id, text, nullif(folded, text) AS folded,
       1 / (count(*) OVER (PARTITION BY word))::float8 AS weight
FROM spelled
