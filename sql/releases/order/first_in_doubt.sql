-- The earliest place that bears on where a new build goes, unless some run lists the build as an ancestor.
-- It is null if the build simply goes last: no placed run is later by the clock, or may be of the same commit.
-- Otherwise it is the first such run's place, or that of the last build of the same branch if that is earlier.
{% import "releases/_macros.sql" as builds %}
SELECT least(min(place), (
           SELECT max(place) FROM runs
           WHERE parser_id = %(parser)s AND corpus = %(corpus)s
             AND CASE WHEN %(is_on_base)s THEN {{ builds.is_on_base() }}
                      ELSE branch = %(branch)s AND NOT change_request AND NOT {{ builds.is_on_base() }} END)) AS place
FROM runs
WHERE parser_id = %(parser)s AND corpus = %(corpus)s AND place IS NOT NULL
  AND (built_at >= %(built_at)s AND (built_at, created_at) > (%(built_at)s, %(created_at)s)
       OR NOT change_request AND left(commit, 7) = left(%(commit)s, 7))
HAVING count(*) > 0
