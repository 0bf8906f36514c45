-- name: scenario_of_tour
-- The scenario of the tour's latest run, or else the first of its instance.
SELECT scenario_id
FROM tours
JOIN scenarios USING (instance_id)
LEFT JOIN runs USING (tour_id, scenario_id)
WHERE tour_id = $tour_id
ORDER BY run_id DESC NULLS LAST, scenario_id
LIMIT 1;

-- name: setting
SELECT
    instances.name AS instance, scenarios.name AS scenario, problem, metric, geographic,
    (SELECT min(objective) FROM runs WHERE tour_id = $tour_id AND scenario_id = $scenario_id) AS objective
FROM tours
JOIN instances USING (instance_id)
LEFT JOIN scenarios ON scenario_id = $scenario_id
WHERE tour_id = $tour_id;

-- name: expected_length
SELECT expected_length_at($tour_id, $scenario_id, NULL);

-- name: stops
SELECT
    label, x, y, coalesce(probabilities[node], 1) AS probability,
    coalesce(node = scenarios.depot, false) AS is_depot
FROM tour_stops
LEFT JOIN scenarios ON scenario_id = $scenario_id
WHERE tour_id = $tour_id
ORDER BY position;

-- name: drawable
SELECT tour_id
FROM tours
WHERE tour_id IN (SELECT unnest($tour_ids)) AND instance_id IN (SELECT instance_id FROM nodes WHERE node = 1 AND x IS NOT NULL);
