-- name: instances
WITH aliases AS (
    SELECT instance_id, list_sort(list(alias)) AS aliases FROM instance_aliases GROUP BY instance_id
)
SELECT
    instances.instance_id, name, problem, metric, n, label AS depot,
    (SELECT count(*) FROM scenarios WHERE scenarios.instance_id = instances.instance_id) AS scenarios,
    (SELECT count(*) FROM runs WHERE runs.instance_id = instances.instance_id) AS runs,
    aliases, unit
FROM instances
LEFT JOIN instance_units USING (instance_id)
LEFT JOIN aliases USING (instance_id)
LEFT JOIN nodes ON nodes.instance_id = instances.instance_id AND node = depot
ORDER BY instances.instance_id;

-- name: scenarios
SELECT
    scenario_id, instances.name AS instance, scenarios.name, p, nodes.label AS depot,
    list_aggregate(probabilities, 'fsum') AS expected_stops,
    (SELECT count(*) FROM runs WHERE runs.scenario_id = scenarios.scenario_id) AS runs,
    best_stored, best_runs.tour_id AS best_tour_id, unit, standing_tours.tour_id AS standing_tour_id,
    -- A name that the user chose doesn't tell how the days end.
    CASE WHEN scenario_id IN (SELECT scenario_id FROM scenario_ends) THEN coalesce('end=' || last_node.label, 'open') END AS ending
FROM scenarios
LEFT JOIN scenario_ends USING (scenario_id)
JOIN instances USING (instance_id)
LEFT JOIN instance_units USING (instance_id)
LEFT JOIN standing_tours USING (scenario_id)
LEFT JOIN best_runs USING (scenario_id)
LEFT JOIN nodes ON nodes.instance_id = scenarios.instance_id AND nodes.node = scenarios.depot
LEFT JOIN nodes AS last_node ON last_node.instance_id = scenarios.instance_id AND last_node.node = end_node
WHERE $instance_id IS NULL OR scenarios.instance_id = $instance_id
ORDER BY scenario_id;

-- name: runs
WITH latest AS (
    SELECT run_id, experiment, instance, scenario, algorithm, seed, status, tour_id, objective, seconds, unit
    FROM results
    LEFT JOIN instance_units USING (instance_id)
    WHERE ($instance_id IS NULL OR instance_id = $instance_id) AND ($experiment IS NULL OR experiment = $experiment)
    ORDER BY run_id DESC
    LIMIT $last
)
SELECT * FROM latest ORDER BY run_id;

-- name: run
SELECT * FROM results WHERE run_id = $run_id;

-- name: trace
SELECT seconds, iteration, objective FROM traces WHERE run_id = $run_id ORDER BY step;

-- name: probabilities
SELECT label, probability FROM node_probabilities WHERE scenario_id = $scenario_id ORDER BY node;

-- name: nodes
SELECT * EXCLUDE (instance_id) FROM nodes WHERE instance_id = $instance_id ORDER BY node;

-- name: tour
SELECT position, label, distance AS distance_to_next
FROM tour_stops
JOIN tour_legs USING (tour_id, position)
WHERE tour_id = $tour_id
ORDER BY position;

-- name: revisions
SELECT list_name, revision, instance_id, n, n_joined, n_left, n_moved,
    (SELECT count(*) FROM runs WHERE runs.instance_id = revisions.instance_id) AS runs, revised_at
FROM revisions
WHERE $list_name IS NULL OR list_name = $list_name
ORDER BY list_name, revision;

-- name: changes
SELECT revision, label, change, moved_by
FROM revision_changes
WHERE list_name = $list_name AND ($revision IS NULL OR revision = $revision)
ORDER BY revision, change, label;

-- name: standing
WITH best AS (
    SELECT scenario_id, best_stored FROM best_runs
)
SELECT
    instances.name AS instance, scenarios.name AS scenario, tour_id,
    expected_length_at(tour_id, scenario_id, NULL) AS expected_length, best_stored, unit, marked_at
FROM standing_tours
JOIN scenarios USING (scenario_id)
JOIN instances USING (instance_id)
LEFT JOIN instance_units USING (instance_id)
LEFT JOIN best USING (scenario_id)
-- With no instance named, older revisions are left out.
WHERE instance_id = $instance_id OR ($instance_id IS NULL AND instances.name NOT IN (
    SELECT list_name || '@' || revision FROM instance_revisions))
ORDER BY instance_id, scenario_id;
