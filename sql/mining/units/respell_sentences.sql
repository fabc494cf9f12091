-- Replace each word by what it is mined as. Several lemmas become parallel edges of a lattice.
UPDATE corpus_{{ shard }} AS corpus
SET units = new.units, weights = new.weights, origins = new.origins, targets = new.targets
FROM (SELECT position, array_agg(spelling.id ORDER BY nth) AS units,
             {% for name, value in (("weights", "coalesce(word.weight, 1) * spelling.weight"),
                                    ("origins", "coalesce(origin, nth)"),
                                    ("targets", "coalesce(target, nth + 1)")) %}
             CASE WHEN min(coalesce(word.weight, 1) * spelling.weight) < 1
                  THEN array_agg({{ value }} ORDER BY nth) END AS {{ name }}{{ "," if not loop.last }}
             {% endfor %}
      FROM (SELECT position, generate_subscripts(units, 1) AS nth, unnest(units) AS unit,
                   unnest(weights) AS weight, unnest(origins) AS origin, unnest(targets) AS target
            FROM corpus_{{ shard }}) AS word
      JOIN spellings AS spelling ON spelling.word = word.unit
      GROUP BY position) AS new
WHERE corpus.position = new.position
