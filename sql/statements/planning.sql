-- name: best_tours
-- The best tour of each solved scenario of an instance.
SELECT
    scenario_id, scenarios.name, scenarios.fingerprint, tour_id, coalesce(p = 1, false) AS is_plain,
    e.end_node, e.scenario_id IS NOT NULL AND e.end_node IS NULL AS is_open
FROM best_runs
JOIN scenarios USING (scenario_id)
LEFT JOIN scenario_ends AS e USING (scenario_id)
JOIN instances ON instances.instance_id = scenarios.instance_id
WHERE instances.fingerprint = $fingerprint
ORDER BY scenario_id;

-- name: scenario_of_tour
-- The scenario for which a tour of this instance was last found. A plain TSP comes after any other.
SELECT scenario_id
FROM runs
JOIN scenarios USING (scenario_id)
JOIN instances ON instances.instance_id = runs.instance_id
WHERE tour_id = $tour_id AND instances.fingerprint = $fingerprint
ORDER BY coalesce(p = 1, false), run_id DESC
LIMIT 1;

-- name: leg_lengths
-- Reads incoming_legs (leg, x1, y1, z1, x2, y2, z2).
SELECT metric_distance($metric, x1, y1, z1, x2, y2, z2)::DOUBLE AS length
FROM incoming_legs
ORDER BY leg;
