-- name: named
SELECT experiment_id FROM experiments WHERE name = $name;

-- name: names
SELECT name FROM experiments ORDER BY experiment_id;

-- name: register
-- Reads incoming_plan (run_key, tags).
INSERT INTO experiments
SELECT nextval('experiment_ids'), $name, NULL, make_timestamp(epoch_us(now()))
WHERE $name NOT IN (SELECT name FROM experiments);

UPDATE experiments SET specification = $specification WHERE name = $name;

DELETE FROM planned_runs
WHERE experiment_id = (SELECT experiment_id FROM experiments WHERE name = $name)
    AND run_key NOT IN (SELECT run_key FROM incoming_plan);

INSERT INTO planned_runs
SELECT experiment_id, run_key
FROM incoming_plan
ANTI JOIN planned_runs USING (run_key)
CROSS JOIN (SELECT experiment_id FROM experiments WHERE name = $name);

-- A tag that the file has gained goes to the runs that are done already, too.
INSERT INTO tags
SELECT run_id, unnest(incoming_plan.tags) FROM incoming_plan JOIN runs USING (run_key)
EXCEPT
SELECT run_id, tag FROM tags;

-- name: keep_plan
-- Only in a file of the spool, whose merging registers the plan in the store.
CREATE TABLE pending_plan AS FROM incoming_plan;

-- name: has_pending_plan
SELECT count(*) FROM duckdb_tables() WHERE database_name = '_other' AND table_name = 'pending_plan';

-- name: pending_plan
CREATE OR REPLACE TEMP VIEW incoming_plan AS FROM _other.pending_plan;
SELECT name, specification FROM _other.experiments WHERE specification IS NOT NULL;

-- name: drop_plan
DROP VIEW incoming_plan;

-- name: statuses
SELECT run_key, status FROM runs JOIN experiments USING (experiment_id) WHERE name = $name;

-- name: codes
SELECT algorithm, provenance ->> 'code' AS code, count(*) AS runs
FROM runs
JOIN experiments USING (experiment_id)
WHERE name = $name AND status = 'completed' AND code IS NOT NULL AND (provenance ->> 'imported') IS NULL
GROUP BY algorithm, code
ORDER BY algorithm, min(run_id);

-- name: status
WITH known AS (
    SELECT experiment_id, planned_runs.run_key IS NOT NULL AS is_planned, runs.* EXCLUDE (experiment_id)
    FROM planned_runs
    FULL JOIN runs USING (experiment_id, run_key)
)
SELECT
    name AS experiment,
    count(*) FILTER (is_planned) AS planned,
    count(*) FILTER (is_planned AND status = 'completed') AS completed,
    count(*) FILTER (is_planned AND status <> 'completed') AS failed,
    count(*) FILTER (is_planned AND status IS NULL) AS missing,
    count(*) FILTER (NOT is_planned) AS other_runs,
    coalesce(sum(seconds), 0) AS seconds,
    date_trunc('second', max(started_at)) AS last_started_at,
    arg_max(error, started_at) FILTER (is_planned) AS last_error
FROM experiments
LEFT JOIN known USING (experiment_id)
WHERE $experiment_id IS NULL OR experiment_id = $experiment_id
GROUP BY experiment_id, name
ORDER BY experiment_id;

-- name: delete
DELETE FROM planned_runs WHERE experiment_id = $experiment_id;
DELETE FROM experiments WHERE experiment_id = $experiment_id;
