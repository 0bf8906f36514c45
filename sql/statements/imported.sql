-- Other solvers' runs, just after they were stored. incoming_ids (arrival, run_id) lists them.

-- name: last_id
SELECT coalesce(max(run_id), 0) FROM runs;

-- name: relate
CREATE OR REPLACE TEMP TABLE arrived AS
SELECT run_id, experiment_id, scenario_id, algorithm, parameters, time_limit, seed, configuration
FROM results
SEMI JOIN incoming_ids USING (run_id);

-- Earlier imports of the same solver, with the same settings, into the same experiment.
CREATE OR REPLACE TEMP TABLE earlier AS
SELECT run_id, scenario_id, algorithm, parameters, time_limit, seed, configuration, status
FROM results AS old
ANTI JOIN incoming_ids USING (run_id)
SEMI JOIN (SELECT DISTINCT experiment_id, algorithm, parameters, time_limit FROM arrived) AS new
    ON new.algorithm = old.algorithm AND new.parameters = old.parameters
    AND new.time_limit IS NOT DISTINCT FROM old.time_limit
    AND new.experiment_id IS NOT DISTINCT FROM old.experiment_id
WHERE (provenance ->> 'imported') IS NOT NULL;

-- name: repeated
SELECT count(*) FROM arrived WHERE run_id <= $last_id;

-- name: choose_replaced
CREATE OR REPLACE TEMP TABLE chosen_runs AS
SELECT run_id
FROM earlier AS old
SEMI JOIN arrived AS new
    ON new.scenario_id = old.scenario_id AND new.algorithm = old.algorithm AND new.parameters = old.parameters
    AND new.time_limit IS NOT DISTINCT FROM old.time_limit
    AND ($all_seeds OR new.seed IS NOT DISTINCT FROM old.seed);

SELECT count(*) FROM chosen_runs;

-- name: reopen
-- Storing a run again now overwrites it, and keeps its id and its tags.
UPDATE runs SET status = 'failed', started_at = '-infinity' WHERE run_id IN (SELECT run_id FROM arrived);

-- name: remaining
SELECT count(*) FROM earlier SEMI JOIN arrived USING (configuration);

-- name: doubled
SELECT algorithm, count(*) AS runs
FROM earlier AS old
SEMI JOIN (FROM arrived WHERE run_id > $last_id) AS new
    ON new.scenario_id = old.scenario_id AND new.configuration = old.configuration AND coalesce(new.seed = old.seed, true)
WHERE status = 'completed'
GROUP BY algorithm
ORDER BY algorithm;

-- name: unshared
-- The import's scenarios on which its experiment has no other algorithm.
WITH rivals AS (
    SELECT DISTINCT scenario_id, metric
    FROM results
    SEMI JOIN arrived USING (experiment_id)
    ANTI JOIN (FROM incoming_ids UNION ALL BY NAME SELECT run_id FROM earlier) USING (run_id)
),
own AS (
    SELECT DISTINCT scenario_id, instance, scenario, metric FROM results SEMI JOIN incoming_ids USING (run_id)
)
SELECT
    instance, scenario, metric, (SELECT count(*) FROM own) AS scenarios,
    (SELECT list(DISTINCT metric ORDER BY metric) FROM rivals) AS rivals_metrics
FROM own
ANTI JOIN rivals USING (scenario_id)
ORDER BY scenario_id;

-- name: runs
SELECT
    run_id, instance, scenario, algorithm, seed, tour_id, objective,
    (provenance ->> 'reported_objective')::DOUBLE AS reported
FROM incoming_ids
JOIN results USING (run_id)
ORDER BY arrival;

-- name: finish
DROP TABLE arrived;
DROP TABLE earlier;
