-- Quality against time. A run has the best tour of its trace until it ends, and then its result.
-- That may be worse: a method that is guided by another measure returns its own choice.
-- The macros have no WITH, which DuckDB 1.4.0 and 1.4.1 lose from a stored macro.

CREATE OR REPLACE VIEW _points AS
SELECT run_id, step, seconds, objective FROM traces
UNION ALL
SELECT run_id, coalesce(steps, 0) + 1, greatest(seconds, latest), objective
FROM runs
LEFT JOIN (SELECT run_id, max(step) AS steps, max(seconds) AS latest FROM traces GROUP BY run_id) USING (run_id)
WHERE seconds IS NOT NULL;
COMMENT ON VIEW _points IS 'Internal. The traces, with each timed run''s result as a last step.';

CREATE OR REPLACE VIEW convergence AS
SELECT
    run_id, experiment, instance, scenario, algorithm, variant, seed, step, points.seconds, points.objective,
    percent_gap(problem, points.objective, best_stored) AS gap, scenario_id, problem
FROM _points AS points
JOIN run_gaps USING (run_id);
COMMENT ON VIEW convergence IS 'The trace of each completed run, with gaps, and with the run''s result as a last step.';
COMMENT ON COLUMN convergence.seconds IS 'The run''s time until then, without compilation.';
COMMENT ON COLUMN convergence.gap IS 'By how many percent the objective is worse than best_stored.';

CREATE OR REPLACE MACRO values_at(moment) AS TABLE
SELECT
    run_id, experiment, instance, scenario, algorithm, variant, seed,
    value AS objective, percent_gap(problem, value, best_stored) AS gap, scenario_id, problem
FROM run_gaps
LEFT JOIN (SELECT run_id, arg_max(objective, step) AS value FROM convergence WHERE seconds <= moment GROUP BY run_id) USING (run_id);
COMMENT ON MACRO TABLE values_at IS 'The objective and gap of each completed run after so many seconds; NULL if it had no tour yet.';

CREATE OR REPLACE MACRO time_to_target(run, target) AS (
    SELECT (
        SELECT min(seconds) FROM convergence
        WHERE run_id = wanted_run AND loss(problem, objective - wanted_target) <= 1e-10 * abs(wanted_target))
    FROM (SELECT run AS wanted_run, target AS wanted_target)
);
COMMENT ON MACRO time_to_target IS 'The seconds until a completed run first had the target objective or a better one; NULL if it never did.';

CREATE OR REPLACE MACRO times_to_gap(percent) AS TABLE
SELECT
    run_id, experiment, instance, scenario, algorithm, variant, seed,
    first AS seconds, run_gaps.seconds AS run_seconds, scenario_id, problem
FROM run_gaps
LEFT JOIN (SELECT run_id, min(seconds) AS first FROM convergence WHERE _settled(gap) <= percent GROUP BY run_id) USING (run_id)
WHERE run_gaps.seconds IS NOT NULL;
COMMENT ON MACRO TABLE times_to_gap IS 'The seconds until each completed, timed run first came within so many percent of best_stored; NULL if it never did.';

CREATE OR REPLACE MACRO time_to_gap_distribution(percent) AS TABLE
SELECT DISTINCT experiment, instance, scenario, algorithm, variant, seconds, share, scenario_id, problem
FROM (
    SELECT *, cume_dist() OVER (PARTITION BY experiment, scenario_id, variant ORDER BY seconds NULLS LAST) AS share
    FROM times_to_gap(percent)
)
WHERE seconds IS NOT NULL
ORDER BY experiment, instance, scenario, variant, seconds;
COMMENT ON MACRO TABLE time_to_gap_distribution IS 'For each scenario and variant, the share of runs that had come within so many percent by each time. It stays below 1 if some never did.';
