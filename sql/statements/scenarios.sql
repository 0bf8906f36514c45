-- name: named
SELECT scenario_id FROM scenarios WHERE instance_id = $instance_id AND name = $name;

-- name: by_fingerprint
SELECT scenario_id, name FROM scenarios WHERE instance_id = $instance_id AND fingerprint = $fingerprint;

-- name: of_instance
SELECT name, scenario_id FROM scenarios WHERE instance_id = $instance_id ORDER BY scenario_id;

-- name: load
SELECT name, fingerprint, depot, probabilities, end_node, e.scenario_id IS NOT NULL AND end_node IS NULL AS is_open
FROM scenarios AS s
LEFT JOIN scenario_ends AS e ON e.scenario_id = s.scenario_id
WHERE s.scenario_id = $scenario_id;

-- name: add
INSERT INTO scenarios
SELECT nextval('scenario_ids'), $instance_id, $name, $fingerprint, $p, $depot, probabilities, make_timestamp(epoch_us(now()))
FROM incoming_scenario
RETURNING scenario_id;

-- name: add_end
INSERT INTO scenario_ends VALUES ($scenario_id, $end_node);

-- name: of_tour
-- That of the tour's latest run. Else one that it stands for, one whose depot and end it has in
-- their places, or the first of its instance.
SELECT scenario_id
FROM tours
JOIN scenarios USING (instance_id)
LEFT JOIN runs USING (tour_id, scenario_id)
LEFT JOIN standing_tours USING (tour_id, scenario_id)
LEFT JOIN scenario_ends USING (scenario_id)
WHERE tour_id = $tour_id
ORDER BY run_id DESC NULLS LAST, marked_at DESC NULLS LAST, coalesce(depot <> nodes[1] OR end_node <> nodes[-1], false), scenario_id
LIMIT 1;
