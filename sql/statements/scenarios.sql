-- name: named
SELECT scenario_id FROM scenarios WHERE instance_id = $instance_id AND name = $name;

-- name: by_fingerprint
SELECT scenario_id, name FROM scenarios WHERE instance_id = $instance_id AND fingerprint = $fingerprint;

-- name: of_instance
SELECT name, scenario_id FROM scenarios WHERE instance_id = $instance_id ORDER BY scenario_id;

-- name: load
SELECT name, fingerprint, depot, probabilities FROM scenarios WHERE scenario_id = $scenario_id;

-- name: add
INSERT INTO scenarios
SELECT nextval('scenario_ids'), $instance_id, $name, $fingerprint, $p, $depot, probabilities, make_timestamp(epoch_us(now()))
FROM incoming_scenario
RETURNING scenario_id;
