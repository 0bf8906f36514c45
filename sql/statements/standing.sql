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

-- name: likeliest_scenarios
-- The scenarios that a tour to be marked may be meant for. With no tour given, one that is solved.
-- A plain TSP is usually there for comparison, and comes after any other.
WITH candidates AS (
    SELECT
        scenario_id, scenarios.name,
        [
            scenario_id IN (
                SELECT scenario_id FROM scenario_ends WHERE end_node = $end_node::INTEGER OR (end_node IS NULL AND $is_open)),
            -- By name, since the tour may be of another revision.
            scenarios.name IN (SELECT name FROM runs JOIN scenarios USING (scenario_id) WHERE tour_id = $tour_id::INTEGER),
            $has_tour AND scenario_id IN (SELECT scenario_id FROM standing_tours),
            scenario_id IN (SELECT scenario_id FROM best_runs),
            scenario_id NOT IN (SELECT scenario_id FROM _superseded_scenarios),
            p IS DISTINCT FROM 1
        ] AS merits
    FROM scenarios
    JOIN instances USING (instance_id)
    WHERE instances.fingerprint = $fingerprint
)
SELECT scenario_id, name FROM candidates WHERE merits = (SELECT max(merits) FROM candidates) ORDER BY scenario_id;

-- name: best_tour
SELECT tour_id
FROM best_runs
JOIN scenarios USING (scenario_id, instance_id)
JOIN instances USING (instance_id)
WHERE instances.fingerprint = $instance AND scenarios.fingerprint = $scenario;
