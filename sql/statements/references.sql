-- name: add
-- Reads incoming_references, which has the columns of reference_values, and each key once.
MERGE INTO reference_values AS ours
USING incoming_references AS theirs USING (scenario_id, kind, source)
WHEN MATCHED AND theirs.value <> ours.value AND theirs.stored_at >= ours.stored_at
    THEN UPDATE SET value = theirs.value, stored_at = theirs.stored_at
WHEN NOT MATCHED THEN INSERT BY NAME;

-- name: incoming
-- Before they are added: each with the value that it replaces, and how the best run compares.
SELECT
    instances.name AS instance, metric, scenarios.name AS scenario, kind, theirs.value, source,
    ours.value AS earlier, best_stored, percent_gap(problem, best_stored, theirs.value) AS gap
FROM incoming_references AS theirs
JOIN scenarios USING (scenario_id)
JOIN instances USING (instance_id)
LEFT JOIN reference_values AS ours USING (scenario_id, kind, source)
LEFT JOIN (SELECT scenario_id, best_stored FROM best_runs) USING (scenario_id)
ORDER BY instance_id, scenario_id, kind, source;

-- name: list
SELECT instances.name AS instance, metric, scenarios.name AS scenario, kind, value, source, best_stored
FROM reference_values
JOIN scenarios USING (scenario_id)
JOIN instances USING (instance_id)
LEFT JOIN (SELECT scenario_id, best_stored FROM best_runs) USING (scenario_id)
WHERE $instance_id IS NULL OR instance_id = $instance_id
ORDER BY instance_id, scenario_id, kind, source;

-- name: sources
SELECT DISTINCT source FROM reference_values ORDER BY source;

-- name: delete
DELETE FROM reference_values
WHERE source = $source
    AND scenario_id IN (SELECT scenario_id FROM scenarios WHERE $instance_id IS NULL OR instance_id = $instance_id);

-- name: instance_names
SELECT name FROM instance_names;
