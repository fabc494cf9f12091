-- How many atoms of each kind the sample has, and how often they occur in a token of its failures.
{% import "mining/findings/_macros.sql" as m %}
SELECT kind, coalesce(atoms, 2) AS atoms,
       occurrences::float8 / (SELECT greatest(sum(length), 1) FROM sample WHERE role IN {{ m.FAILURES }}) AS density
FROM (SELECT kind, count(*) AS occurrences FROM {{ m.all_shards("failed_features", shards) }} AS feature
      GROUP BY kind) AS counted
LEFT JOIN (SELECT kind, count(*) AS atoms FROM (SELECT DISTINCT kind, atom FROM meanings) AS known
           GROUP BY kind) AS named USING (kind)
