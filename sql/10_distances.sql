-- Distances under every metric. TSPLIB rounds halves up, which a cast to an integer doesn't.

CREATE OR REPLACE MACRO _geo_radians(v) AS
    3.141592::DOUBLE * (trunc(v) + 5 * (v - trunc(v)) / 3) / 180;
COMMENT ON MACRO _geo_radians IS 'Internal. An angle written as degrees.minutes, in radians, with TSPLIB''s value of pi.';

CREATE OR REPLACE MACRO _central_angle(lat_a, lat_b, lon_gap) AS
    2 * asin(least(1, sqrt(sin((lat_a - lat_b) / 2) ** 2 + cos(lat_a) * cos(lat_b) * sin(lon_gap / 2) ** 2)));
COMMENT ON MACRO _central_angle IS 'Internal. The angle between two points of a sphere, all in radians.';

CREATE OR REPLACE MACRO _squared(v) AS v * v;
COMMENT ON MACRO _squared IS 'Internal. The square of a number: exact, and quicker than a power.';

CREATE OR REPLACE MACRO _planar(x1, y1, x2, y2) AS sqrt(_squared(x1 - x2) + _squared(y1 - y2));
COMMENT ON MACRO _planar IS 'Internal. The straight distance between two points of a plane.';

CREATE OR REPLACE MACRO metric_distance(metric, x1, y1, z1, x2, y2, z2) AS
    CASE metric
        WHEN 'euclidean' THEN sqrt(_squared(x1 - x2) + _squared(y1 - y2) + coalesce(_squared(z1 - z2), 0))
        WHEN 'euc_2d' THEN floor(_planar(x1, y1, x2, y2) + 0.5)
        WHEN 'haversine' THEN 6371.0088::DOUBLE * _central_angle(radians(y1), radians(y2), radians(x1 - x2))
        WHEN 'ceil_2d' THEN ceil(_planar(x1, y1, x2, y2))
        WHEN 'att' THEN ceil(sqrt((_squared(x1 - x2) + _squared(y1 - y2)) / 10))
        WHEN 'geo' THEN floor(6378.388::DOUBLE * _central_angle(
            _geo_radians(x1), _geo_radians(x2), _geo_radians(y1) - _geo_radians(y2)) + 1)
        WHEN 'euc_3d' THEN floor(sqrt(_squared(x1 - x2) + _squared(y1 - y2) + coalesce(_squared(z1 - z2), 0)) + 0.5)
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
