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
COMMENT ON VIEW tour_legs IS 'Each tour''s own arcs. The last one returns to the first node; scenario_legs knows other endings.';

CREATE OR REPLACE VIEW tour_lengths AS
SELECT tour_id, fsum(distance) AS length
FROM tour_legs
GROUP BY tour_id;
COMMENT ON VIEW tour_lengths IS 'The length of each tour as a round trip through every node.';
COMMENT ON COLUMN tour_lengths.length IS 'The sum of the tour''s legs.';

-- A tour may have been stored under another depot, and with the end anywhere.
CREATE OR REPLACE MACRO _from_depot(nodes, depot, end_node) AS
    list_filter(
        nodes[list_position(nodes, depot):] || nodes[:list_position(nodes, depot) - 1],
        lambda each_node: each_node IS DISTINCT FROM end_node);
COMMENT ON MACRO _from_depot IS 'Internal. A tour''s nodes from the depot on, without the end, which may be NULL.';

CREATE OR REPLACE MACRO _scenario_legs(with_round_trips) AS TABLE
SELECT
    tour_id, scenario_id, position, legs.from_node, to_node,
    CASE
        WHEN legs.from_node = to_node THEN 0
        WHEN metric = 'explicit' THEN entries[to_node]
        ELSE metric_distance(metric, a.x, a.y, a.z, b.x, b.y, b.z)
    END AS distance
FROM (
    SELECT
        tour_id, scenario_id, instance_id, generate_subscripts(path[2:], 1)::INTEGER AS position,
        unnest(path[:-2]) AS from_node, unnest(path[2:]) AS to_node
    FROM (
        SELECT tour_id, scenario_id, instance_id, stops || CASE
            WHEN is_round_trip OR len(stops) = 1 THEN stops[:1]
            WHEN end_node IS NULL THEN []
            ELSE [end_node]
        END AS path
        FROM (
            SELECT
                tour_id, s.scenario_id, instance_id, end_node, e.scenario_id IS NULL AS is_round_trip,
                CASE WHEN depot IS NULL THEN nodes ELSE _from_depot(nodes, depot, end_node) END AS stops
            FROM scenarios AS s
            LEFT JOIN scenario_ends AS e ON e.scenario_id = s.scenario_id
            JOIN tours USING (instance_id)
            WHERE with_round_trips OR e.scenario_id IS NOT NULL
        )
    )
) AS legs
JOIN instances USING (instance_id)
JOIN nodes AS a ON a.instance_id = legs.instance_id AND a.node = legs.from_node
JOIN nodes AS b ON b.instance_id = legs.instance_id AND b.node = legs.to_node
LEFT JOIN matrices AS m ON m.instance_id = legs.instance_id AND m.from_node = legs.from_node AND m.kind = 'distance';
COMMENT ON MACRO TABLE _scenario_legs IS 'Internal. The rows of scenario_legs, with or without those of round trips.';

CREATE OR REPLACE VIEW scenario_legs AS
SELECT tour_id, scenario_id, position, from_node, to_node, distance FROM _scenario_legs(true);
COMMENT ON VIEW scenario_legs IS 'Each tour''s own arcs under each scenario of its instance: from the depot, and back there, to the end, or to the last stop.';
COMMENT ON COLUMN scenario_legs.position IS 'The number of the leg, from 1 at the depot.';

CREATE OR REPLACE VIEW scenario_lengths AS
SELECT tour_id, scenario_id, fsum(distance) AS length
FROM scenario_legs
GROUP BY tour_id, scenario_id;
COMMENT ON VIEW scenario_lengths IS 'The length of each tour under each scenario, on a day when every customer is visited. It is the tour_length of a run.';
COMMENT ON COLUMN scenario_lengths.length IS 'The sum of the tour''s legs under the scenario.';
