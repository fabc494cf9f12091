-- The sample's cases by role and length, and how many of them have each layer.
SELECT role, length, count(*) AS cases, count(tags) AS tags, count(lemmas) AS lemmas, count(forms) AS forms,
       {{ "count(types)" if parses else 0 }} AS types,
       {{ "count(*) FILTER (WHERE cardinality(rules) > 0)" if parses else 0 }} AS rules
FROM sample WHERE role <> 'old' GROUP BY role, length
