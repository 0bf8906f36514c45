-- name: add
-- Reads incoming_runs and incoming_traces. The former has distinct keys, and the columns of runs
-- with arrival for run_id, experiment for experiment_id, and a list of tags.
INSERT INTO experiments
SELECT nextval('experiment_ids'), experiment, NULL, make_timestamp(epoch_us(now()))
FROM (SELECT DISTINCT experiment FROM incoming_runs WHERE experiment IS NOT NULL)
WHERE experiment NOT IN (SELECT name FROM experiments);

-- A run that didn't complete gives its id and its tags to a completed or later attempt.
CREATE OR REPLACE TEMP TABLE accepted AS
WITH wanted AS (
    SELECT run_key, stored.run_id
    FROM incoming_runs AS incoming
    LEFT JOIN runs AS stored USING (run_key)
    WHERE stored.run_id IS NULL
        OR (stored.status <> 'completed' AND (incoming.status = 'completed' OR incoming.started_at > stored.started_at))
    ORDER BY arrival
)
SELECT run_key, CASE WHEN run_id IS NULL THEN nextval('run_ids') ELSE run_id END AS run_id FROM wanted;

DELETE FROM traces WHERE run_id IN (SELECT run_id FROM accepted);
DELETE FROM runs WHERE run_id IN (SELECT run_id FROM accepted);

INSERT INTO runs BY NAME
SELECT run_id, experiment_id, incoming.* EXCLUDE (arrival, experiment, tags)
FROM incoming_runs AS incoming
JOIN accepted USING (run_key)
LEFT JOIN experiments ON experiments.name = incoming.experiment
ORDER BY run_id;

INSERT INTO traces
SELECT run_id, step, seconds, iteration, objective
FROM incoming_traces
JOIN accepted USING (run_key)
ORDER BY run_id, step;

INSERT INTO tags
SELECT run_id, unnest(incoming.tags) FROM incoming_runs AS incoming JOIN runs USING (run_key)
EXCEPT
SELECT run_id, tag FROM tags;

-- name: incoming_ids
SELECT run_key, run_id, tour_id FROM runs SEMI JOIN incoming_runs USING (run_key);
