-- Each run's gap to the best stored, under a short name for what was run.

CREATE OR REPLACE VIEW variants AS
WITH used AS (
    SELECT DISTINCT experiment_id, problem, algorithm, scenario_id, configuration, parameters, time_limit, iteration_limit, threads
    FROM results
    WHERE status = 'completed'
),
settings AS (
    -- An algorithm may choose its budget by the instance. So a budget tells variants apart only if
    -- it varies on one scenario, and any other setting if it varies at all.
    SELECT experiment_id, problem, algorithm, configuration, unnest([
        {'setting': entry.key, 'value': entry.value, 'scope': 0} FOR entry IN map_entries(parameters::MAP(VARCHAR, VARCHAR))
    ] || [
        {'setting': 'time_limit', 'value': format('{:.15g}', time_limit), 'scope': scenario_id},
        {'setting': 'iterations', 'value': iteration_limit::VARCHAR, 'scope': scenario_id},
        {'setting': 'threads', 'value': threads::VARCHAR, 'scope': 0}
    ], recursive := true), count(*) OVER (PARTITION BY experiment_id, problem, algorithm) AS uses
    FROM used
),
by_scope AS (
    -- Some uses may lack the setting.
    SELECT *, count(DISTINCT value) OVER scope > 1
        OR count(value) OVER scope < CASE scope WHEN 0 THEN uses ELSE count(*) OVER scope END AS varies_here
    FROM settings
    WINDOW scope AS (PARTITION BY experiment_id, problem, algorithm, setting, scope)
),
telling AS (
    SELECT *, bool_or(varies_here AND value IS NOT NULL) OVER (PARTITION BY experiment_id, problem, algorithm, setting) AS varies
    FROM by_scope
)
SELECT
    experiment_id, problem, algorithm, configuration,
    array_to_string([algorithm] || list_sort(list_distinct(list(CASE WHEN varies THEN setting || '=' || value END))), ' ') AS variant
FROM telling
GROUP BY experiment_id, problem, algorithm, configuration;
COMMENT ON VIEW variants IS 'What each experiment compares. Runs outside any experiment count as one more.';
COMMENT ON COLUMN variants.variant IS 'The algorithm, with only those settings that tell its configurations in the experiment apart.';

CREATE OR REPLACE VIEW run_gaps AS
SELECT
    run_id, experiment, results.instance, results.scenario, results.algorithm, variant, seed, objective,
    best_stored, percent_gap(results.problem, objective, best_stored) AS gap,
    seconds, results.tour_id, results.instance_id, scenario_id, results.experiment_id, results.problem, results.configuration
FROM results
JOIN variants ON variants.experiment_id IS NOT DISTINCT FROM results.experiment_id
    AND variants.problem = results.problem AND variants.configuration = results.configuration
JOIN (SELECT scenario_id, best_stored FROM best_runs) USING (scenario_id)
WHERE status = 'completed';
COMMENT ON VIEW run_gaps IS 'Each completed run, with its gap to the best stored.';
COMMENT ON COLUMN run_gaps.gap IS 'By how many percent the objective is worse than best_stored; NULL if only that is 0.';
