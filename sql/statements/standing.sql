-- name: of_instance
SELECT tour_id, scenario_id, name, fingerprint
FROM standing_tours
JOIN scenarios USING (scenario_id)
WHERE instance_id = $instance_id
ORDER BY scenario_id;

-- name: mark
MERGE INTO standing_tours AS ours
USING (SELECT make_timestamp(epoch_us(now())) AS marked_at) AS new ON ours.scenario_id = $scenario_id
WHEN MATCHED AND ours.tour_id <> $tour_id THEN UPDATE SET tour_id = $tour_id, marked_at = new.marked_at
WHEN NOT MATCHED THEN INSERT VALUES ($scenario_id, $tour_id, new.marked_at);

-- name: unmark
DELETE FROM standing_tours WHERE scenario_id = $scenario_id;
