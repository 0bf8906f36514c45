-- name: named
SELECT instance_id, problem, metric
FROM instances
WHERE name = $name OR instance_id IN (SELECT instance_id FROM instance_aliases WHERE alias = $name);

-- name: by_fingerprint
SELECT instance_id, name FROM instances WHERE fingerprint = $fingerprint;

-- name: names
SELECT name FROM instances UNION ALL SELECT alias FROM instance_aliases;

-- name: describe
SELECT * FROM instances WHERE instance_id = $instance_id;

-- name: nodes
SELECT label, x, y, z, file_probability, extra::VARCHAR AS extra
FROM nodes
WHERE instance_id = $instance_id
ORDER BY node;

-- name: matrix
SELECT from_node, entries FROM matrices WHERE instance_id = $instance_id AND kind = $kind;

-- name: add
INSERT INTO instances
VALUES (nextval('instance_ids'), $name, $fingerprint, $problem, $metric, $n, $depot, $geographic, $comment, make_timestamp(epoch_us(now())))
RETURNING instance_id;

-- name: add_alias
INSERT INTO instance_aliases VALUES ($name, $instance_id);

-- name: add_nodes
INSERT INTO nodes BY NAME SELECT $instance_id AS instance_id, * FROM incoming_nodes;

-- name: add_matrix
INSERT INTO matrices SELECT $instance_id, $kind, from_node, entries FROM incoming_rows;

-- name: store_matrix
INSERT INTO matrices
WITH points AS (
    SELECT list(nodes ORDER BY node) AS by_node FROM nodes WHERE instance_id = $instance_id
)
SELECT instance_id, 'distance', node, [
    if(b.node = a.node, 0, metric_distance(metric, a.x, a.y, a.z, b.x, b.y, b.z)) FOR b IN by_node]
FROM nodes AS a
JOIN instances USING (instance_id)
CROSS JOIN points
WHERE instance_id = $instance_id
    AND instance_id NOT IN (SELECT instance_id FROM matrices WHERE kind = 'distance');
