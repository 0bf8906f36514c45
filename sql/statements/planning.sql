-- name: best_tours
-- The best tour of each solved scenario of an instance. One that has given up its name still
-- serves, until a later one of that name has a tour.
WITH lineages AS (
    SELECT scenario_id, coalesce(successor_id, scenario_id) AS lineage, successor_id IS NULL AS has_name
    FROM scenarios
    LEFT JOIN _superseded_scenarios USING (scenario_id)
)
SELECT
    scenario_id, scenarios.name, scenarios.fingerprint, tour_id, coalesce(p = 1, false) AS is_plain,
    e.end_node, e.scenario_id IS NOT NULL AND e.end_node IS NULL AS is_open,
    row_number() OVER (PARTITION BY lineage ORDER BY has_name DESC, scenario_id DESC) > 1 AS is_superseded
FROM best_runs
JOIN lineages USING (scenario_id)
JOIN scenarios USING (scenario_id)
LEFT JOIN scenario_ends AS e USING (scenario_id)
JOIN instances ON instances.instance_id = scenarios.instance_id
WHERE instances.fingerprint = $fingerprint
ORDER BY scenario_id;

-- name: standing_with_ending
-- The standing tours of the scenarios whose days end at a node, or with NULL at their last stop.
SELECT tour_id, scenario_id
FROM standing_tours
JOIN scenarios USING (scenario_id)
JOIN scenario_ends USING (scenario_id)
WHERE instance_id = $instance_id AND end_node IS NOT DISTINCT FROM $end_node;

-- name: scenario_of_tour
-- The scenario for which a tour of this instance stands, or else was last found. A plain TSP comes
-- after any other. For a tour of another revision, it is this revision's scenario of that name.
WITH served AS (
    SELECT scenario_id, true AS is_standing, 0 AS run_id FROM standing_tours WHERE tour_id = $tour_id
    UNION ALL
    SELECT scenario_id, false, run_id FROM runs WHERE tour_id = $tour_id
),
revisions_of_list AS (
    SELECT one.instance_id, other.instance_id AS other_id
    FROM instance_revisions AS one
    JOIN instance_revisions AS other USING (list_name)
)
SELECT own.scenario_id
FROM served
JOIN scenarios AS theirs ON theirs.scenario_id = served.scenario_id
JOIN scenarios AS own ON own.name = theirs.name
JOIN instances ON instances.instance_id = own.instance_id
LEFT JOIN revisions_of_list AS r ON r.instance_id = own.instance_id AND r.other_id = theirs.instance_id
WHERE instances.fingerprint = $fingerprint AND (own.instance_id = theirs.instance_id OR r.other_id IS NOT NULL)
ORDER BY is_standing DESC, coalesce(own.p = 1, false), run_id DESC
LIMIT 1;

-- name: leg_lengths
-- Reads incoming_legs (leg, x1, y1, z1, x2, y2, z2).
SELECT metric_distance($metric, x1, y1, z1, x2, y2, z2)::DOUBLE AS length
FROM incoming_legs
ORDER BY leg;

-- name: unit_of_tour
SELECT unit FROM tours JOIN instance_units USING (instance_id) WHERE tour_id = $tour_id;
