-- Tours as stops and legs, when every node is visited.

CREATE OR REPLACE VIEW tour_stops AS
WITH stops AS (
    SELECT tour_id, instance_id, generate_subscripts(nodes, 1)::INTEGER AS position, unnest(nodes) AS node
    FROM tours
)
SELECT tour_id, instance_id, position, node, label, x, y, z, extra
FROM stops
JOIN nodes USING (instance_id, node);
COMMENT ON VIEW tour_stops IS 'Each tour''s nodes, one to a row, with their labels and coordinates.';
COMMENT ON COLUMN tour_stops.position IS 'The place in the tour, from 1.';

CREATE OR REPLACE VIEW tour_legs AS
WITH legs AS (
    SELECT
        tour_id, instance_id, generate_subscripts(nodes, 1)::INTEGER AS position,
        unnest(nodes) AS from_node, unnest(nodes[2:] || nodes[:1]) AS to_node
    FROM tours
)
SELECT
    tour_id, legs.instance_id, position, legs.from_node, to_node,
    CASE
        WHEN legs.from_node = to_node THEN 0
        WHEN metric = 'explicit' THEN entries[to_node]
        ELSE metric_distance(metric, a.x, a.y, a.z, b.x, b.y, b.z)
    END AS distance
FROM legs
JOIN instances USING (instance_id)
JOIN nodes AS a ON a.instance_id = legs.instance_id AND a.node = legs.from_node
JOIN nodes AS b ON b.instance_id = legs.instance_id AND b.node = legs.to_node
LEFT JOIN matrices AS m ON m.instance_id = legs.instance_id AND m.from_node = legs.from_node AND m.kind = 'distance';
COMMENT ON VIEW tour_legs IS 'Each tour''s own arcs. The last one returns to the first node.';

CREATE OR REPLACE VIEW tour_lengths AS
SELECT tour_id, fsum(distance) AS length
FROM tour_legs
GROUP BY tour_id;
COMMENT ON VIEW tour_lengths IS 'The length of each tour when every node is visited.';
COMMENT ON COLUMN tour_lengths.length IS 'The sum of the tour''s legs.';
