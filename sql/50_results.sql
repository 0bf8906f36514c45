-- Runs by name, and their comparison. A lower objective is better for ptsp, a higher one for hppit.

CREATE OR REPLACE MACRO loss(problem, objective) AS
    CASE problem WHEN 'hppit' THEN -objective ELSE objective END;
COMMENT ON MACRO loss IS 'The objective with the sign that makes lower better, for ordering runs of either problem.';

-- Two sums over equally good tours may differ in their last digits, and that is no gap.
-- It doesn't call loss, so that it also works in a store that is attached under an alias.
CREATE OR REPLACE MACRO percent_gap(problem, objective, reference) AS
    CASE
        WHEN objective = reference OR abs((objective - reference) / reference) < 5e-11 THEN 0
        ELSE CASE problem WHEN 'hppit' THEN -100 ELSE 100 END * (objective - reference) / nullif(abs(reference), 0)
    END;
COMMENT ON MACRO percent_gap IS 'By how many percent an objective is worse than a reference value; negative if it is better, and 0 if they agree to ten digits.';

CREATE OR REPLACE MACRO _settled(gap) AS round(gap, 8) + 0::DOUBLE;  -- The sum turns -0 into 0.
COMMENT ON MACRO _settled IS 'Internal. A gap without the digits in which two sums over the same tour may differ.';

CREATE OR REPLACE MACRO _spread(objective) AS
    CASE WHEN stddev_samp(objective) < 5e-11 * abs(max(objective)) THEN 0 ELSE stddev_samp(objective) END;
COMMENT ON MACRO _spread IS 'Internal. The sample standard deviation of a group, which is 0 if the objectives agree to ten digits.';

-- Most runs have no such key, and looking for its name is much quicker than parsing the JSON.
CREATE OR REPLACE MACRO _recorded(provenance, key) AS
    CASE WHEN contains(provenance::VARCHAR, '"' || key || '"') THEN provenance ->> key END;
COMMENT ON MACRO _recorded IS 'Internal. One value of a run''s provenance, as text.';

CREATE OR REPLACE MACRO _configuration(algorithm, parameters, time_limit, iteration_limit, threads, provenance) AS
    concat_ws(' ',
        algorithm,
        nullif(parameters::VARCHAR, '{}'),
        'time_limit=' || coalesce(_recorded(provenance, 'time_limit_rule'), time_limit::VARCHAR),
        'iterations=' || coalesce(_recorded(provenance, 'iterations_rule'), iteration_limit::VARCHAR),
        'threads=' || nullif(threads, 1),
        'code=' || _recorded(provenance, 'code'));
COMMENT ON MACRO _configuration IS 'Internal. An algorithm with its parameters, budget, threads and code, as text.';

CREATE OR REPLACE VIEW results AS
SELECT
    run_id, experiments.name AS experiment, instances.name AS instance, scenarios.name AS scenario,
    algorithm, seed, status, tour_id, runs.scenario_id, objective, seconds,
    runs.instance_id, experiment_id, problem, metric, n, p,
    _configuration(algorithm, parameters, time_limit, iteration_limit, threads, provenance) AS configuration,
    parameters, time_limit, iteration_limit, threads, start_tour_id,
    tour_length, optimal, iterations, compile_seconds, error,
    coalesce(tagged.tags, []) AS tags, started_at, provenance, run_key
FROM runs
JOIN instances ON instances.instance_id = runs.instance_id
JOIN scenarios ON scenarios.scenario_id = runs.scenario_id
LEFT JOIN experiments USING (experiment_id)
LEFT JOIN (SELECT run_id, list_sort(list(tag)) AS tags FROM tags GROUP BY run_id) AS tagged USING (run_id);
COMMENT ON VIEW results IS 'One wide row for each run.';
COMMENT ON COLUMN results.experiment IS 'The experiment''s name; NULL for a run outside any.';
COMMENT ON COLUMN results.instance IS 'The instance''s name.';
COMMENT ON COLUMN results.scenario IS 'The scenario''s name.';
COMMENT ON COLUMN results.configuration IS 'The algorithm with its parameters, its budget or the rule for that, its threads, and the version of outside code. Runs that share it are repetitions.';
COMMENT ON COLUMN results.tags IS 'The run''s tags, sorted.';

CREATE OR REPLACE VIEW best_runs AS
SELECT
    instance, scenario, instance_id, scenario_id, problem,
    unnest(arg_min({'run_id': run_id, 'tour_id': tour_id, 'best_stored': objective}, (loss(problem, objective), run_id)))
FROM results
WHERE objective IS NOT NULL
GROUP BY instance, scenario, instance_id, scenario_id, problem;
COMMENT ON VIEW best_runs IS 'For each scenario, the first run with the best objective. Interrupted runs count.';
COMMENT ON COLUMN best_runs.best_stored IS 'The best objective of any stored run on the scenario.';

CREATE OR REPLACE VIEW leaderboard AS
WITH summaries AS (
    SELECT
        scenario_id, algorithm, configuration, parameters, time_limit, iteration_limit, threads,
        count(*) AS runs,
        loss(problem, min(loss(problem, objective))) AS best,
        favg(objective) AS mean,
        loss(problem, max(loss(problem, objective))) AS worst,
        _spread(objective) AS spread,
        avg(seconds) AS mean_seconds,
        arg_min(tour_id, (loss(problem, objective), run_id)) AS best_tour_id
    FROM results
    WHERE status = 'completed'
    GROUP BY problem, scenario_id, algorithm, configuration, parameters, time_limit, iteration_limit, threads
)
SELECT
    instance, scenario, algorithm, configuration,
    runs, best, mean, worst, spread,
    percent_gap(problem, mean, best_stored) AS gap,
    percent_gap(problem, best, best_stored) AS best_gap,
    mean_seconds, best_stored, best_tour_id,
    instance_id, scenario_id, problem, parameters, time_limit, iteration_limit, threads
FROM summaries
JOIN best_runs USING (scenario_id)
ORDER BY instance, scenario, coalesce(_settled(percent_gap(problem, mean, best_stored)), loss(problem, mean)), configuration;
COMMENT ON VIEW leaderboard IS 'Completed runs, summed up for each instance, scenario and configuration, with the best mean first.';
COMMENT ON COLUMN leaderboard.runs IS 'The number of completed runs.';
COMMENT ON COLUMN leaderboard.best IS 'Their best objective.';
COMMENT ON COLUMN leaderboard.mean IS 'Their mean objective.';
COMMENT ON COLUMN leaderboard.worst IS 'Their worst objective.';
COMMENT ON COLUMN leaderboard.spread IS 'The sample standard deviation of their objectives; NULL for one run.';
COMMENT ON COLUMN leaderboard.gap IS 'By how many percent the mean is worse than best_stored.';
COMMENT ON COLUMN leaderboard.best_gap IS 'By how many percent the best is worse than best_stored.';
COMMENT ON COLUMN leaderboard.mean_seconds IS 'Their mean time.';
COMMENT ON COLUMN leaderboard.best_tour_id IS 'The tour of the best of them.';
