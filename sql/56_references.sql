-- Gaps that stay as they are when an unrelated run is stored.

CREATE OR REPLACE VIEW scenario_references AS
WITH chosen AS (
    SELECT
        scenario_id, instance_id, problem, instances.name AS instance, scenarios.name AS scenario,
        arg_min({'value': value, 'source': source}, (loss(problem, value), source))
            FILTER (kind IN ('best_known', 'optimal')) AS attained,
        arg_min({'value': value, 'source': source}, (-loss(problem, value), source))
            FILTER (kind IN ('bound', 'optimal')) AS proven
    FROM reference_values
    JOIN scenarios USING (scenario_id)
    JOIN instances USING (instance_id)
    GROUP BY scenario_id, instance_id, problem, instances.name, scenarios.name
)
SELECT
    instance, scenario, attained.value AS reference, attained.source AS reference_source,
    proven.value AS bound, proven.source AS bound_source, instance_id, scenario_id, problem
FROM chosen;
COMMENT ON VIEW scenario_references IS 'The best reference value and the tightest bound of each scenario that has any. An optimum serves as both.';
COMMENT ON COLUMN scenario_references.reference IS 'The best of the scenario''s best known and optimal values.';
COMMENT ON COLUMN scenario_references.reference_source IS 'The source of reference.';
COMMENT ON COLUMN scenario_references.bound IS 'The tightest value that no tour beats: a lower bound for ptsp, an upper one for hppit.';
COMMENT ON COLUMN scenario_references.bound_source IS 'The source of bound.';

-- HPPIT's objective is a profit less a cost, so the best can lie near 0 however large both are. A
-- percentage of that would say nothing. The floor depends on the instance alone, so it never moves.
CREATE OR REPLACE VIEW _gap_floors AS
SELECT instance_id, fsum(list_sum([abs(entry) FOR entry IN entries])) / 20 AS gap_floor
FROM matrices
WHERE kind = 'profit'
GROUP BY instance_id;
COMMENT ON VIEW _gap_floors IS 'Internal. For each HPPIT instance, a twentieth of all its profits: a tenth of what a random order earns.';
COMMENT ON COLUMN _gap_floors.gap_floor IS 'The least value that a gap is a percentage of.';

CREATE OR REPLACE MACRO _floored_gap(problem, objective, yardstick, gap_floor) AS
    CASE
        WHEN abs(yardstick) < gap_floor THEN 100 * (yardstick - objective) / gap_floor
        ELSE percent_gap(problem, objective, yardstick)
    END;
COMMENT ON MACRO _floored_gap IS 'Internal. percent_gap, but in percent of the floor where an HPPIT yardstick is closer to 0 than that.';

CREATE OR REPLACE VIEW reference_gaps AS
WITH losses AS (
    SELECT *, loss(problem, objective) AS own_loss FROM run_gaps
),
measured AS (
    SELECT *, arg_min(objective, own_loss) OVER (PARTITION BY experiment_id, scenario_id) AS experiment_best FROM losses
)
SELECT
    run_id, experiment, instance, scenario, algorithm, variant, seed, objective,
    experiment_best, _floored_gap(problem, objective, experiment_best, gap_floor) AS experiment_gap,
    reference, _floored_gap(problem, objective, reference, gap_floor) AS reference_gap,
    bound, _floored_gap(problem, objective, bound, gap_floor) AS bound_gap,
    seconds, instance_id, scenario_id, experiment_id, problem
FROM measured
LEFT JOIN (SELECT scenario_id, reference, bound FROM scenario_references) USING (scenario_id)
LEFT JOIN _gap_floors USING (instance_id);
COMMENT ON VIEW reference_gaps IS 'Each completed run, with gaps that no run outside its experiment changes. For HPPIT they are in percent of at least a twentieth of all profits.';
COMMENT ON COLUMN reference_gaps.experiment_best IS 'The best objective of the experiment''s completed runs on the scenario.';
COMMENT ON COLUMN reference_gaps.experiment_gap IS 'By how many percent the objective is worse than experiment_best.';
COMMENT ON COLUMN reference_gaps.reference_gap IS 'By how many percent the objective is worse than reference; negative if it is better.';
COMMENT ON COLUMN reference_gaps.bound_gap IS 'By how many percent the objective is worse than bound.';
