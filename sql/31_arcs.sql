-- The expected length taken apart: by node, by arc and by depth.

CREATE OR REPLACE VIEW node_probabilities AS
WITH listed AS (
    SELECT scenario_id, instance_id, generate_subscripts(probabilities, 1)::INTEGER AS node, unnest(probabilities) AS probability
    FROM scenarios
)
SELECT scenario_id, instance_id, node, label, probability
FROM listed
JOIN nodes USING (instance_id, node);
COMMENT ON VIEW node_probabilities IS 'Each scenario''s probabilities, one node to a row.';
COMMENT ON COLUMN node_probabilities.probability IS 'The probability that the node is a stop: 1 for the depot, and 0 for an end.';

CREATE OR REPLACE VIEW arc_probabilities AS
WITH arcs AS (
    SELECT tour_id, scenario_id, instance_id, metric, unnest(flatten(list_transform(range(1, n + 1), lambda i:
        list_transform(range(i + 1, CASE WHEN has_huge THEN i + n ELSE _row_end(i, n, blocks_ahead, NULL) + 1 END), lambda j: {
            'from_node': nodes_twice[i], 'to_node': nodes_twice[j], 'depth': (j - i - 1)::INTEGER,
            'from_p': p_twice[i], 'to_p': p_twice[j], 'skipped_q': CASE j WHEN i + 1 THEN 1 ELSE 1 - p_twice[j - 1] END
        }))), recursive := true)
    FROM _laps(NULL, true, NULL, NULL)
    LEFT JOIN (
        SELECT instance_id, _has_huge(from_node, entries) AS has_huge FROM matrices WHERE kind = 'distance' GROUP BY instance_id
    ) USING (instance_id)
),
weighted AS (
    SELECT *, from_p * to_p * product(skipped_q) OVER (
        PARTITION BY tour_id, scenario_id, from_node ORDER BY depth ROWS UNBOUNDED PRECEDING) AS probability
    FROM arcs
),
cells AS (
    SELECT instance_id, from_node, generate_subscripts(entries, 1)::INTEGER AS to_node, unnest(entries) AS entry
    FROM matrices
    WHERE kind = 'distance'
)
SELECT
    tour_id, scenario_id, from_node, to_node, depth, probability,
    coalesce(entry, metric_distance(metric, a.x, a.y, a.z, b.x, b.y, b.z)) AS distance
FROM weighted
LEFT JOIN cells USING (instance_id, from_node, to_node)
JOIN nodes AS a ON a.instance_id = weighted.instance_id AND a.node = from_node
JOIN nodes AS b ON b.instance_id = weighted.instance_id AND b.node = to_node
WHERE probability > 0;
COMMENT ON VIEW arc_probabilities IS 'The probability that each arc is driven. Arcs are left out where it is 0, and may be where it is below 1e-18, unless the matrix has huge entries.';
COMMENT ON COLUMN arc_probabilities.depth IS 'The number of skipped nodes: 0 for the tour''s own arcs, and at most n - 2.';
COMMENT ON COLUMN arc_probabilities.probability IS 'The probability that both ends are visited, and no node between them.';

CREATE OR REPLACE VIEW expected_lengths_by_depth AS
WITH shares AS (
    SELECT tour_id, scenario_id, depth, probability * distance AS share
    FROM arc_probabilities
    UNION ALL
    -- Every depth gets a row, also beyond the last arc that counts.
    SELECT tour_id, scenario_id, unnest(range(greatest(n - 1, 1)))::INTEGER, 0
    FROM tours
    JOIN scenarios USING (instance_id)
    JOIN instances USING (instance_id)
    WHERE problem = 'ptsp'
)
SELECT
    tour_id, scenario_id, depth,
    sum(sum(share)) OVER (PARTITION BY tour_id, scenario_id ORDER BY depth) AS expected_length
FROM shares
GROUP BY tour_id, scenario_id, depth;
COMMENT ON VIEW expected_lengths_by_depth IS 'The depth approximation of each expected length, at every depth. At n - 2 it is exact.';
COMMENT ON COLUMN expected_lengths_by_depth.expected_length IS 'The part of the expected length from arcs that skip at most depth nodes.';
