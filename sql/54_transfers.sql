-- A tour that was planned for one scenario, driven under another. HPPIT has no probabilities, and no rows here.

CREATE OR REPLACE VIEW scenario_transfers AS
WITH pairs AS (
    SELECT
        instance, scenario AS planned_for, scenarios.name AS scenario, tour_id, instance_id,
        best_runs.scenario_id AS planned_scenario_id, scenarios.scenario_id
    FROM best_runs
    JOIN scenarios USING (instance_id)
    WHERE problem = 'ptsp'
),
driven AS (
    SELECT *, expected_length_at(tour_id, scenario_id, NULL) AS expected_length FROM pairs
)
SELECT
    instance, planned_for, scenario, expected_length, best_stored,
    _settled(percent_gap('ptsp', expected_length, best_stored)) AS gap,
    tour_id, instance_id, planned_scenario_id, scenario_id
FROM driven
LEFT JOIN (SELECT scenario_id, best_stored FROM best_runs) USING (scenario_id);
COMMENT ON VIEW scenario_transfers IS 'The best tour of each solved scenario, under every scenario of its instance.';
COMMENT ON COLUMN scenario_transfers.planned_for IS 'The name of the scenario for which the tour is the best stored.';
COMMENT ON COLUMN scenario_transfers.scenario IS 'The name of the scenario under which it is driven.';
COMMENT ON COLUMN scenario_transfers.expected_length IS 'The tour''s expected length there.';
COMMENT ON COLUMN scenario_transfers.gap IS 'By how many percent that is worse than best_stored; NULL if the scenario has no run.';
COMMENT ON COLUMN scenario_transfers.planned_scenario_id IS 'The id of planned_for.';

CREATE OR REPLACE VIEW tsp_gains AS
WITH endings AS (
    -- The shortest round trip is the same from any depot, and the shortest path is not.
    SELECT s.scenario_id, p, CASE WHEN e.scenario_id IS NULL THEN [] ELSE [depot, coalesce(end_node, 0)] END AS ending
    FROM scenarios AS s
    LEFT JOIN scenario_ends AS e ON e.scenario_id = s.scenario_id
),
plain_tours AS (
    SELECT instance_id, ending, arg_min(tour_id, (best_stored, run_id)) AS tsp_tour_id
    FROM best_runs
    JOIN endings USING (scenario_id)
    WHERE problem = 'ptsp' AND p = 1
    GROUP BY instance_id, ending
),
driven AS (
    SELECT *, expected_length_at(tsp_tour_id, scenario_id, NULL) AS tsp_expected_length
    FROM best_runs
    JOIN (SELECT scenario_id, ending FROM endings WHERE p IS DISTINCT FROM 1) USING (scenario_id)
    JOIN plain_tours USING (instance_id, ending)
)
SELECT
    instance, scenario, best_stored, tsp_expected_length,
    _settled(_percent_below(best_stored, tsp_expected_length)) AS gain_percent,
    tour_id, tsp_tour_id, instance_id, scenario_id
FROM driven;
COMMENT ON VIEW tsp_gains IS 'What the best tour of each solved scenario saves over the plain TSP tour. It needs a run on the instance at p = 1, whose days end in the same way.';
COMMENT ON COLUMN tsp_gains.tsp_expected_length IS 'The expected length of the plain tour under the scenario.';
COMMENT ON COLUMN tsp_gains.gain_percent IS 'By how many percent best_stored is below that.';
COMMENT ON COLUMN tsp_gains.tsp_tour_id IS 'The plain tour: the best stored at p = 1.';
