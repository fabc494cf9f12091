-- A page of the relevant suspects, by falling M_f and then by text.
{% import "db/_macros.sql" as owner %}
{% import "mining/suspects/_macros.sql" as suspect %}
SELECT rank, {{ suspect.measures(ranking) }}, {{ suspect.ANNOTATION }}
FROM ({{ suspect.ranked(ranking, stored_ranks, stricter) }}) AS listed
{{ suspect.join_annotation("listed.form") }}
WHERE rank > %(after)s
  {% if only_new %}AND %(baseline)s::int IS NOT NULL AND {{ suspect.is_new("listed", "%(baseline)s") }}{% endif %}
  {% if by_trial %}AND {{ suspect.has_trial("suspect", "listed.form") }}{% endif %}
  AND (%(search)s::text IS NULL OR strpos(coalesce(folded, form), %(search)s) > 0)
  AND (%(states)s::text[] IS NULL OR coalesce(annotation.state, 'open') = ANY (%(states)s))
  AND (%(causes)s::text[] IS NULL OR annotation.cause = ANY (%(causes)s))
  AND (%(length)s::int IS NULL OR length = %(length)s)
  AND (%(containing)s::text IS NULL
       OR length > 1 AND strpos(' ' || form || ' ', ' ' || %(containing)s || ' ') > 0)
  -- The lexicon may have a word as it stands, in lower case, or as the form of a token/form couple.
  AND (%(in_lexicon)s::bool IS NULL OR length = 1 AND %(in_lexicon)s = EXISTS (
      SELECT FROM unnest(ARRAY[form, folded, CASE WHEN %(has_couples)s THEN substring(form FROM './(.+)') END])
                  AS spelling,
                  LATERAL (SELECT FROM lexicon_entries AS entry
                           WHERE {{ owner.lexicon() }}
                             AND hashtextextended(entry.form, 0) = hashtextextended(spelling, 0)
                           OFFSET 0) AS entry))
ORDER BY rank
LIMIT %(limit)s
