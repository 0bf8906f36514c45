-- name: add
-- Reads incoming_tours (arrival, instance_id, fingerprint, nodes).
INSERT INTO tours
WITH unseen AS (
    SELECT min(arrival) AS arrival
    FROM incoming_tours
    ANTI JOIN tours USING (instance_id, fingerprint)
    GROUP BY instance_id, fingerprint
),
in_order AS (
    SELECT instance_id, fingerprint, nodes FROM incoming_tours SEMI JOIN unseen USING (arrival) ORDER BY arrival
)
SELECT nextval('tour_ids'), * FROM in_order;

-- name: incoming_ids
SELECT tour_id FROM incoming_tours JOIN tours USING (instance_id, fingerprint) ORDER BY arrival;

-- name: load
SELECT instance_id, nodes FROM tours WHERE tour_id = $tour_id;

-- name: are_revisions
-- Whether an instance, and the one with a fingerprint, are revisions of one customer list.
SELECT count(*) > 0
FROM instance_revisions AS one
JOIN instance_revisions AS other USING (list_name)
JOIN instances ON instances.instance_id = other.instance_id
WHERE one.instance_id = $instance_id AND fingerprint = $fingerprint;

-- name: as_driven
-- The stops under a scenario whose days don't return to the depot. The last has no next one.
WITH route AS (
    SELECT instance_id, _from_depot(nodes, depot, end_node) || CASE WHEN end_node IS NULL THEN [] ELSE [end_node] END AS path
    FROM tours JOIN scenarios USING (instance_id) JOIN scenario_ends USING (scenario_id)
    WHERE tour_id = $tour_id AND scenario_id = $scenario_id
)
SELECT position, label, distance AS distance_to_next
FROM (SELECT instance_id, generate_subscripts(path, 1)::INTEGER AS position, unnest(path) AS node FROM route)
JOIN nodes USING (instance_id, node)
LEFT JOIN (SELECT position, distance FROM scenario_legs WHERE tour_id = $tour_id AND scenario_id = $scenario_id) USING (position)
ORDER BY position;
