-- Start the next step from the rates themselves: carrying them further lowered the likelihood.
UPDATE rates
SET point = rate,
    mass = (SELECT coalesce(sum(form_mass), 0) FROM (SELECT unnest(rate) * unnest(occurrences) AS form_mass) AS f)
WHERE shard = {{ shard }}
RETURNING mass
