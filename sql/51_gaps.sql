-- Each run's gap to the best stored, under a short name for what was run.

CREATE OR REPLACE VIEW retired_runs AS
SELECT run_id, experiment_id
FROM runs
SEMI JOIN (SELECT DISTINCT experiment_id FROM planned_runs) USING (experiment_id)
ANTI JOIN planned_runs USING (run_key)
WHERE _recorded(provenance, 'imported') IS NULL;
COMMENT ON VIEW retired_runs IS 'The runs that their experiment''s file no longer asks for, since a setting or the code has changed. Imported runs are never among them.';

CREATE OR REPLACE VIEW _uses AS
SELECT
    run_id, experiment_id, problem, algorithm, scenario_id, configuration, parameters, time_limit, iteration_limit, threads,
    _recorded(provenance, 'time_limit_rule') AS time_limit_rule,
    _recorded(provenance, 'iterations_rule') AS iterations_rule,
    _recorded(provenance, 'code') AS code
FROM results
WHERE status = 'completed';
COMMENT ON VIEW _uses IS 'Internal. The settings of each completed run.';
COMMENT ON COLUMN _uses.time_limit_rule IS 'How the time limit follows from n, if it does.';
COMMENT ON COLUMN _uses.iterations_rule IS 'How the iteration limit follows from n, if it does.';
COMMENT ON COLUMN _uses.code IS 'The hash or version of outside code.';

CREATE OR REPLACE VIEW _variant_names AS
WITH used AS (
    SELECT DISTINCT true AS with_retired, * EXCLUDE (run_id) FROM _uses
    UNION ALL
    SELECT DISTINCT false, * EXCLUDE (run_id) FROM _uses ANTI JOIN retired_runs USING (run_id)
),
settings AS (
    -- An algorithm may choose its budget by the instance. So a budget tells variants apart only if
    -- it varies on one scenario, and any other setting or a rule for the budget if it varies at all.
    SELECT with_retired, experiment_id, problem, algorithm, configuration, unnest([
        {'setting': entry.key, 'value': entry.value, 'scope': 0, 'rule': NULL::VARCHAR}
        FOR entry IN map_entries(parameters::MAP(VARCHAR, VARCHAR))
    ] || [
        {'setting': 'time_limit', 'value': coalesce(time_limit_rule, format('{:.15g}', time_limit)), 'scope': scenario_id, 'rule': time_limit_rule},
        {'setting': 'iterations', 'value': coalesce(iterations_rule, iteration_limit::VARCHAR), 'scope': scenario_id, 'rule': iterations_rule},
        {'setting': 'threads', 'value': threads::VARCHAR, 'scope': 0, 'rule': NULL},
        {'setting': 'code', 'value': code, 'scope': 0, 'rule': NULL}
    ], recursive := true), count(*) OVER (PARTITION BY with_retired, experiment_id, problem, algorithm) AS uses
    FROM used
),
by_scope AS (
    -- Some uses may lack the setting.
    SELECT *, count(DISTINCT value) OVER scope > 1
        OR count(value) OVER scope < CASE scope WHEN 0 THEN uses ELSE count(*) OVER scope END AS varies_here
    FROM settings
    WINDOW scope AS (PARTITION BY with_retired, experiment_id, problem, algorithm, setting, scope)
),
telling AS (
    SELECT *, bool_or(varies_here AND value IS NOT NULL) OVER setting OR min(rule) OVER setting <> max(rule) OVER setting AS varies
    FROM by_scope
    WINDOW setting AS (PARTITION BY with_retired, experiment_id, problem, algorithm, setting)
)
SELECT
    with_retired, experiment_id, problem, algorithm, configuration,
    array_to_string([algorithm] || list_sort(list_distinct(list(CASE WHEN varies THEN setting || '=' || value END))), ' ') AS variant
FROM telling
GROUP BY with_retired, experiment_id, problem, algorithm, configuration;
COMMENT ON VIEW _variant_names IS 'Internal. The variants, named once among all of an experiment''s runs, and once without the retired ones.';
COMMENT ON COLUMN _variant_names.with_retired IS 'Whether the retired runs are among those that the names tell apart.';

CREATE OR REPLACE VIEW variants AS
SELECT experiment_id, problem, algorithm, configuration, variant FROM _variant_names WHERE with_retired;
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
