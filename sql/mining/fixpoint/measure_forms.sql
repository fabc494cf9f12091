-- The size of the problem, and where to cut the forms so that each shard has as much to do.
-- A form costs about as much as twenty of its occurrences.
SELECT count(*) AS forms,
       coalesce(sum(occurrences), 0) AS occurrences,
       count(*) FILTER (WHERE failed_sentences > 0) AS failed_forms,
       count(*) FILTER (WHERE failed_sentences > 0 AND occurrences > %(occurrences_above)s) AS frequent,
       (SELECT ARRAY[{% for k in range(1, shards + 1) %}
                     count(*) FILTER (WHERE so_far * {{ shards }} <= cost * {{ k }}){{ "," if not loop.last }}
                     {% endfor %}]
        FROM (SELECT sum(failed_sentences + 20) OVER (ORDER BY id) AS so_far
              FROM forms WHERE failed_sentences > 0) AS running,
             (SELECT sum(failed_sentences + 20) AS cost FROM forms WHERE failed_sentences > 0) AS whole
       ) AS last_ids
FROM forms
