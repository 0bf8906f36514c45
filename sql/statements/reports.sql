-- compared_runs is the block `runs` of comparison.sql.

-- name: convergence
-- The mean gap, in 20 steps to a tenfold of time, from when every timed run has a tour.
-- Each scenario weighs the same. A run that has ended keeps its result.
WITH points AS (
    SELECT
        problem, variant, scenario_id, run_id, step, _points.seconds,
        _floored_gap(problem, _points.objective, yardstick, gap_floor) AS gap
    FROM _points
    JOIN compared_runs USING (run_id)
),
changes AS (
    SELECT
        problem, variant, scenario_id, run_id,
        10 ** (ceil(20 * log10(greatest(seconds, 1e-6))) / 20) AS seconds,
        gap - lag(gap, 1, 0) OVER steps AS change,
        row_number() OVER steps = 1 AS is_first
    FROM points
    WHERE gap IS NOT NULL
    WINDOW steps AS (PARTITION BY run_id ORDER BY step)
),
weighted AS (
    SELECT *, change / count(*) FILTER (is_first) OVER (PARTITION BY variant, scenario_id)
        / count(DISTINCT scenario_id) OVER (PARTITION BY problem, variant) AS share
    FROM changes
)
SELECT problem, variant, seconds, sum(fsum(share)) OVER (PARTITION BY problem, variant ORDER BY seconds) AS mean_gap
FROM weighted
GROUP BY problem, variant, seconds
QUALIFY seconds >= max(seconds) FILTER (bool_or(is_first)) OVER (PARTITION BY problem, variant)
ORDER BY problem, variant, seconds;

-- name: attainment
-- The share of runs within the target, in 20 steps to a tenfold of time. Each scenario weighs the same.
WITH times AS (
    SELECT
        problem, variant, scenario_id,
        min(_points.seconds) FILTER (_settled(_floored_gap(problem, _points.objective, yardstick, gap_floor)) <= $target) AS seconds
    FROM compared_runs
    JOIN _points USING (run_id)
    WHERE compared_runs.seconds IS NOT NULL AND yardstick IS NOT NULL
    GROUP BY problem, variant, scenario_id, run_id
),
weighted AS (
    SELECT
        problem, variant,
        if(seconds IS NULL, NULL, 10 ** (ceil(20 * log10(greatest(seconds, 1e-6))) / 20)) AS seconds,
        1 / count(*) OVER (PARTITION BY variant, scenario_id)
            / count(DISTINCT scenario_id) OVER (PARTITION BY problem, variant) AS weight
    FROM times
)
SELECT problem, variant, seconds, sum(fsum(weight)) OVER (PARTITION BY problem, variant ORDER BY seconds) AS share
FROM weighted
WHERE seconds IS NOT NULL
GROUP BY problem, variant, seconds
ORDER BY problem, variant, seconds;

-- name: best_tours
SELECT problem, instance, scenario, variant, objective, gap, run_id, tour_id, scenario_id
FROM compared_runs
QUALIFY row_number() OVER (PARTITION BY scenario_id ORDER BY loss(problem, objective), run_id) = 1
ORDER BY instance_id, scenario_id;

-- name: configurations
SELECT
    problem, variant, configuration, count(*) AS runs, count(DISTINCT seed) AS seeds, sum(seconds) AS seconds
FROM compared_runs
GROUP BY problem, variant, configuration
ORDER BY problem DESC, variant, configuration;

-- name: instances
SELECT name AS instance, problem, n, metric, fingerprint
FROM instances
WHERE instance_id IN (SELECT instance_id FROM compared_runs)
ORDER BY instance_id;

-- name: provenance
SELECT
    count(*) AS runs,
    date_trunc('second', min(started_at)) AS first_started_at,
    date_trunc('second', max(started_at)) AS last_started_at,
    -- What another solver reported, and whom a carried tour gained, would give each run a row.
    json_merge_patch(runs.provenance, '{"reported_objective": null, "inserted": null}')::VARCHAR AS provenance
FROM runs
SEMI JOIN compared_runs USING (run_id)
GROUP BY ALL
ORDER BY runs DESC, provenance;

-- name: references
SELECT source, kind, count(*) AS scenarios
FROM reference_values
SEMI JOIN compared_runs ON compared_runs.scenario_id = reference_values.scenario_id AND yardstick = value
WHERE $against IN ('reference', 'bound') AND coalesce(source = $source::VARCHAR, true)
GROUP BY source, kind
ORDER BY scenarios DESC, source, kind;

-- name: specification
SELECT specification FROM experiments WHERE name = $experiment;
