-- Gaps and ranks beside what one would group them by. These are views of their own, since a further
-- column in run_gaps or ranks would make a user's join with instances or scenarios ambiguous.

CREATE OR REPLACE VIEW _mean_probabilities AS
SELECT scenario_id, p, coalesce(p,
    (list_sum(probabilities) - coalesce(probabilities[depot], 0))
    / (len(probabilities) - (depot IS NOT NULL)::INTEGER - (end_node IS NOT NULL)::INTEGER)) AS mean_p
FROM scenarios
LEFT JOIN scenario_ends USING (scenario_id);
COMMENT ON VIEW _mean_probabilities IS 'Internal. Each scenario''s shared and mean probability.';
COMMENT ON COLUMN _mean_probabilities.mean_p IS 'The mean probability of all nodes but the depot and the end.';

CREATE OR REPLACE VIEW wide_gaps AS
SELECT run_gaps.*, n, p, mean_p, metric, parameters, time_limit, iteration_limit, threads, iterations, optimal, started_at
FROM run_gaps
JOIN (SELECT run_id, parameters, time_limit, iteration_limit, threads, iterations, optimal, started_at FROM runs) USING (run_id)
JOIN (SELECT instance_id, n, metric FROM instances) USING (instance_id)
JOIN _mean_probabilities USING (scenario_id);
COMMENT ON VIEW wide_gaps IS 'run_gaps, with the size, probability, metric and settings by which to group it.';
COMMENT ON COLUMN wide_gaps.gap IS 'By how many percent the objective is worse than best_stored; NULL if only that is 0.';
COMMENT ON COLUMN wide_gaps.mean_p IS 'The mean probability of all nodes but the depot and the end.';

CREATE OR REPLACE VIEW wide_ranks AS
WITH algorithms AS (
    SELECT experiments.name AS experiment, problem, variant, min(algorithm) AS algorithm
    FROM variants
    LEFT JOIN experiments USING (experiment_id)
    GROUP BY experiments.name, problem, variant
)
SELECT ranks.*, algorithm, n, p, mean_p, metric
FROM ranks
JOIN algorithms ON algorithms.experiment IS NOT DISTINCT FROM ranks.experiment
    AND algorithms.problem = ranks.problem AND algorithms.variant = ranks.variant
JOIN (SELECT instance_id, n, metric FROM instances) USING (instance_id)
JOIN _mean_probabilities USING (scenario_id);
COMMENT ON VIEW wide_ranks IS 'ranks, with the algorithm, size, probability and metric by which to group its gaps and ranks.';
