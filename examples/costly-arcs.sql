-- The five drives that add most to an average day on the latest run's tour.
WITH latest AS (
    SELECT instance_id, tour_id, scenario_id FROM results WHERE tour_id IS NOT NULL ORDER BY run_id DESC LIMIT 1
)
SELECT
    a.label AS "from", b.label AS "to", depth AS skipped,
    round(probability, 3) AS probability, round(distance, 1) AS km
FROM latest
JOIN arc_probabilities USING (tour_id, scenario_id)
JOIN nodes AS a ON a.instance_id = latest.instance_id AND a.node = from_node
JOIN nodes AS b ON b.instance_id = latest.instance_id AND b.node = to_node
ORDER BY arc_probabilities.probability * distance DESC
LIMIT 5;
