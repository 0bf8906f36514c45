-- Distances under every metric. TSPLIB rounds halves up, which a cast to an integer doesn't.

-- It calls no other macro, so that it also works in a store that is attached under an alias.
-- A product is exact, and quicker than a power.
CREATE OR REPLACE MACRO metric_distance(metric, x1, y1, z1, x2, y2, z2) AS
    CASE metric
        WHEN 'euclidean' THEN sqrt((x1 - x2) * (x1 - x2) + (y1 - y2) * (y1 - y2) + coalesce((z1 - z2) * (z1 - z2), 0))
        WHEN 'euc_2d' THEN floor(sqrt((x1 - x2) * (x1 - x2) + (y1 - y2) * (y1 - y2)) + 0.5)
        WHEN 'haversine' THEN 6371.0088::DOUBLE * (2 * asin(least(1, sqrt(
            sin((radians(y1) - radians(y2)) / 2) ** 2
            + cos(radians(y1)) * cos(radians(y2)) * sin(radians(x1 - x2) / 2) ** 2))))
        WHEN 'ceil_2d' THEN ceil(sqrt((x1 - x2) * (x1 - x2) + (y1 - y2) * (y1 - y2)))
        WHEN 'att' THEN ceil(sqrt(((x1 - x2) * (x1 - x2) + (y1 - y2) * (y1 - y2)) / 10))
        -- The same formula, for angles written as degrees.minutes, and with TSPLIB's value of pi.
        WHEN 'geo' THEN floor(6378.388::DOUBLE * (2 * asin(least(1, sqrt(
            sin((3.141592::DOUBLE * (trunc(x1) + 5 * (x1 - trunc(x1)) / 3) / 180
                - 3.141592::DOUBLE * (trunc(x2) + 5 * (x2 - trunc(x2)) / 3) / 180) / 2) ** 2
            + cos(3.141592::DOUBLE * (trunc(x1) + 5 * (x1 - trunc(x1)) / 3) / 180)
            * cos(3.141592::DOUBLE * (trunc(x2) + 5 * (x2 - trunc(x2)) / 3) / 180)
            * sin((3.141592::DOUBLE * (trunc(y1) + 5 * (y1 - trunc(y1)) / 3) / 180
                - 3.141592::DOUBLE * (trunc(y2) + 5 * (y2 - trunc(y2)) / 3) / 180) / 2) ** 2)))) + 1)
        WHEN 'euc_3d' THEN floor(sqrt((x1 - x2) * (x1 - x2) + (y1 - y2) * (y1 - y2) + coalesce((z1 - z2) * (z1 - z2), 0)) + 0.5)
        WHEN 'manhattan' THEN abs(x1 - x2) + abs(y1 - y2) + coalesce(abs(z1 - z2), 0)
        WHEN 'man_2d' THEN floor(abs(x1 - x2) + abs(y1 - y2) + 0.5)
        WHEN 'man_3d' THEN floor(abs(x1 - x2) + abs(y1 - y2) + coalesce(abs(z1 - z2), 0) + 0.5)
        WHEN 'max_2d' THEN floor(greatest(abs(x1 - x2), abs(y1 - y2)) + 0.5)
        WHEN 'max_3d' THEN floor(greatest(abs(x1 - x2), abs(y1 - y2), abs(z1 - z2)) + 0.5)
        WHEN 'none' THEN 0
    END;
COMMENT ON MACRO metric_distance IS 'The distance between two different points under a metric. The third coordinates may be NULL.';

CREATE OR REPLACE VIEW distances AS
SELECT instance_id, from_node, generate_subscripts(entries, 1)::INTEGER AS to_node, unnest(entries) AS distance
FROM matrices
WHERE kind = 'distance'
UNION ALL
SELECT
    instance_id, a.node, b.node,
    CASE WHEN a.node = b.node THEN 0 ELSE metric_distance(metric, a.x, a.y, a.z, b.x, b.y, b.z) END
FROM instances
JOIN nodes AS a USING (instance_id)
JOIN nodes AS b USING (instance_id)
WHERE instance_id NOT IN (SELECT instance_id FROM matrices WHERE kind = 'distance' AND from_node = 1);
COMMENT ON VIEW distances IS 'All n² distances of each instance: from its matrix if it has one, and else computed on demand.';
COMMENT ON COLUMN distances.to_node IS 'The node that the arc enters.';
COMMENT ON COLUMN distances.distance IS 'The distance along the arc; 0 from a node to itself.';
