-- name: setting
SELECT
    instances.name AS instance, scenarios.name AS scenario, problem, metric, geographic,
    (SELECT unit FROM instance_units AS u WHERE u.instance_id = tours.instance_id) AS unit,
    NOT EXISTS (FROM scenario_ends AS e WHERE e.scenario_id = $scenario_id) AS closed,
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
    coalesce(node = scenarios.depot, false) AS is_depot, coalesce(node = end_node, false) AS is_end
FROM tour_stops
JOIN tours USING (tour_id)
LEFT JOIN scenarios ON scenarios.scenario_id = $scenario_id
LEFT JOIN scenario_ends AS e ON e.scenario_id = $scenario_id
WHERE tour_id = $tour_id
-- A route that doesn't return runs from the depot to the end.
ORDER BY is_end, e.scenario_id IS NOT NULL AND position < list_position(nodes, scenarios.depot), position;

-- name: drawable
SELECT tour_id
FROM tours
WHERE tour_id IN (SELECT unnest($tour_ids)) AND instance_id IN (SELECT instance_id FROM nodes WHERE node = 1 AND x IS NOT NULL);
