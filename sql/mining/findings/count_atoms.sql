-- Each of those atoms, with how often it occurs in one shard of the sample's controls.
SELECT key, kind, name, failed, coalesce(parsed, 0) AS parsed
FROM atoms
LEFT JOIN (SELECT atom AS key, count(*) AS parsed FROM parsed_features_{{ shard }} GROUP BY atom) AS counted USING (key)
