-- A comparison's choice of runs is ranked here, and not by the views, which know no filter.
-- The block `runs` becomes the table compared_runs, and `ranks` becomes compared_ranks.

-- name: names
SELECT DISTINCT algorithm, variant, instance, scenario
FROM (SELECT run_id, experiment_id, instance, scenario, problem, configuration FROM results WHERE experiment = $experiment AND status = 'completed')
JOIN _variant_names USING (experiment_id, problem, configuration)
WHERE with_retired = $retired AND ($retired OR run_id NOT IN (SELECT run_id FROM retired_runs))
ORDER BY ALL;

-- name: runs
WITH own AS (
    SELECT
        run_id, problem, instance, scenario, algorithm, variant, configuration, seed, objective, seconds, threads,
        tour_id, instance_id, scenario_id,
        loss(problem, min(loss(problem, objective)) OVER (PARTITION BY scenario_id)) AS experiment_best
    FROM results
    JOIN _variant_names USING (experiment_id, problem, algorithm, configuration)
    WHERE experiment = $experiment AND status = 'completed'
        AND with_retired = $retired AND ($retired OR run_id NOT IN (SELECT run_id FROM retired_runs))
),
chosen AS (
    SELECT
        *, min(variant) OVER scenario <> max(variant) OVER scenario AS opposed,
        min(variant) OVER problem <> max(variant) OVER problem AS has_rivals
    FROM own
    WHERE coalesce(list_contains($variants::VARCHAR[], variant), true)
        AND coalesce(list_contains($algorithms::VARCHAR[], algorithm), true)
        AND coalesce(list_contains($instances::VARCHAR[], instance), true)
        AND coalesce(list_contains($scenarios::VARCHAR[], scenario), true)
    WINDOW scenario AS (PARTITION BY scenario_id), problem AS (PARTITION BY problem)
),
known AS (
    SELECT
        scenario_id,
        arg_min(value, loss(problem, value)) FILTER (kind IN ('best_known', 'optimal') AND is_wanted) AS reference,
        arg_max(value, loss(problem, value)) FILTER (kind IN ('bound', 'optimal') AND is_wanted) AS bound
    FROM (SELECT *, coalesce(source = $source::VARCHAR, true) AS is_wanted FROM reference_values)
    JOIN (SELECT DISTINCT scenario_id, problem FROM chosen) USING (scenario_id)
    GROUP BY scenario_id
)
SELECT
    chosen.*, best_stored, bound, gap_floor,
    CASE
        WHEN $against = 'reference' THEN reference
        WHEN $against = 'bound' THEN bound
        -- A variant that is alone on a scenario would get a gap of 0 from its own run.
        WHEN has_rivals AND NOT opposed THEN NULL
        WHEN $against = 'experiment' THEN experiment_best
        ELSE best_stored
    END AS yardstick,
    _floored_gap(problem, objective, yardstick, gap_floor) AS gap
FROM chosen
JOIN (SELECT scenario_id, best_stored FROM best_runs) USING (scenario_id)
LEFT JOIN known USING (scenario_id)
LEFT JOIN _gap_floors USING (instance_id);

-- name: ranks
WITH summaries AS (
    SELECT
        problem, instance, scenario, variant, instance_id, scenario_id, opposed, yardstick, gap_floor, experiment_best,
        count(*) AS runs,
        loss(problem, min(loss(problem, objective))) AS best,
        favg(objective) AS mean,
        _spread(objective) AS spread,
        avg(seconds) AS mean_seconds
    FROM compared_runs
    GROUP BY problem, instance, scenario, variant, instance_id, scenario_id, opposed, yardstick, gap_floor, experiment_best
),
scored AS (
    -- Ranks don't depend on the yardstick, which a scenario may lack.
    SELECT *, _settled(coalesce(_floored_gap(problem, mean, experiment_best, gap_floor), loss(problem, mean))) AS score
    FROM summaries
),
placed AS (
    SELECT
        *, rank() OVER (PARTITION BY scenario_id ORDER BY score) AS place,
        count(*) OVER (PARTITION BY scenario_id, score) AS tied,
        count(*) OVER (PARTITION BY scenario_id) = count(DISTINCT variant) FILTER (opposed) OVER (PARTITION BY problem) AS complete
    FROM scored
)
SELECT
    problem, instance, scenario, variant, runs, best, mean, spread,
    _settled(_floored_gap(problem, mean, yardstick, gap_floor)) AS gap,
    _settled(_floored_gap(problem, best, yardstick, gap_floor)) AS best_gap,
    CASE WHEN opposed THEN place + (tied - 1) / 2 END AS rank,
    opposed AND place = 1 AS won, complete, mean_seconds
FROM placed
ORDER BY problem DESC, instance_id, scenario_id, rank, variant;

-- name: standings
SELECT
    problem, variant, count(*) AS scenarios,
    any_value(all_scenarios) - count(*) AS missing, sum(runs)::BIGINT AS runs,
    favg(gap) AS mean_gap, median(gap) AS median_gap, max(gap) AS worst_gap,
    avg(rank) FILTER (complete) AS mean_rank,
    count(*) FILTER (won) AS wins, count(*) FILTER (rank = 1) AS sole_wins,
    avg(mean_seconds) AS mean_seconds
FROM (SELECT *, count(DISTINCT (instance, scenario)) OVER (PARTITION BY problem) AS all_scenarios FROM compared_ranks)
GROUP BY problem, variant
ORDER BY problem DESC, count(rank) = 0, missing, mean_gap, mean_rank, variant;

-- name: unfinished
SELECT algorithm, status, error, count(*) AS runs
FROM results
WHERE experiment = $experiment AND status <> 'completed'
    AND ($retired OR run_id NOT IN (SELECT run_id FROM retired_runs))
    AND coalesce(list_contains($algorithms::VARCHAR[], algorithm), true)
    AND coalesce(list_contains($instances::VARCHAR[], instance), true)
    AND coalesce(list_contains($scenarios::VARCHAR[], scenario), true)
GROUP BY algorithm, status, error
ORDER BY runs DESC, algorithm, error;

-- name: not_run
SELECT count(*)
FROM planned_runs
JOIN experiments USING (experiment_id)
ANTI JOIN runs USING (run_key)
WHERE name = $experiment;

-- name: retired
SELECT variant, count(*) AS runs
FROM (SELECT experiment_id, problem, configuration FROM results SEMI JOIN retired_runs USING (run_id) WHERE experiment = $experiment AND status = 'completed')
JOIN variants USING (experiment_id, problem, configuration)
GROUP BY variant
ORDER BY variant;

-- name: state
-- It changes whenever the experiment does.
SELECT
    (SELECT count(*) FROM planned_runs WHERE experiment_id = $experiment_id) AS planned,
    count(*) FILTER (run_key IN (SELECT run_key FROM planned_runs)) AS ended,
    count(*) AS runs, max(started_at) AS last_started_at
FROM runs
WHERE experiment_id = $experiment_id;
