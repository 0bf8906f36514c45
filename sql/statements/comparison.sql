-- name: standings
SELECT * EXCLUDE (experiment)
FROM standings
WHERE experiment = $experiment
ORDER BY problem DESC, missing, mean_gap, mean_rank, variant;

-- name: scenarios
SELECT problem, instance, scenario, variant, runs, best, mean, spread, gap, best_gap, rank, won, complete, mean_seconds
FROM ranks
WHERE experiment = $experiment
ORDER BY problem DESC, instance_id, scenario_id, rank, variant;

-- name: unfinished
SELECT algorithm, status, error, count(*) AS runs
FROM results
WHERE experiment = $experiment AND status <> 'completed'
GROUP BY algorithm, status, error
ORDER BY runs DESC, algorithm, error;

-- name: not_run
SELECT count(*)
FROM planned_runs
JOIN experiments USING (experiment_id)
ANTI JOIN runs USING (run_key)
WHERE name = $experiment;
