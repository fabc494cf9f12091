-- Keep this iteration's rates of the frequent forms: which of them rank best is not known yet.
INSERT INTO history (iteration, rate)
SELECT %(iteration)s,
       {% for k in range(shards) %}(SELECT rate[:head] FROM rates WHERE shard = {{ k }}){{ " || " if not loop.last }}{% endfor %}
