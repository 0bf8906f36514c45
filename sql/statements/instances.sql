-- name: named
SELECT instance_id, problem, metric
FROM instances
WHERE instance_id IN (SELECT instance_id FROM instance_names WHERE name = $name);

-- name: by_fingerprint
SELECT instance_id, name FROM instances WHERE fingerprint = $fingerprint;

-- name: names
SELECT name FROM instance_names ORDER BY name;

-- name: describe
SELECT * FROM instances LEFT JOIN instance_units USING (instance_id) WHERE instance_id = $instance_id;

-- name: set_unit
MERGE INTO instance_units AS ours
USING (SELECT $unit AS unit) AS new ON ours.instance_id = $instance_id
WHEN MATCHED AND ours.unit <> new.unit THEN UPDATE SET unit = new.unit
WHEN NOT MATCHED THEN INSERT VALUES ($instance_id, new.unit);

-- name: set_options
MERGE INTO import_options AS ours
USING (SELECT $options AS options) AS new ON ours.instance_id = $instance_id
WHEN MATCHED THEN UPDATE SET options = new.options
WHEN NOT MATCHED THEN INSERT VALUES ($instance_id, new.options);

-- name: options
-- Older stores know only the options that named a file's columns.
SELECT coalesce(
    (SELECT options FROM import_options WHERE instance_id = $instance_id),
    (SELECT arg_max(column_options, last_read_at) FROM instance_files WHERE instance_id = $instance_id),
    '{}')::VARCHAR;

-- name: unit
SELECT unit FROM instance_units JOIN instances USING (instance_id) WHERE fingerprint = $fingerprint;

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

-- name: files
SELECT file_name, path_hash FROM instance_files WHERE instance_id = $instance_id ORDER BY first_read_at;

-- name: add_file
-- The clock may stand still or go back, and the file's newest content must still come last.
MERGE INTO instance_files AS ours
USING (
    SELECT greatest(make_timestamp(epoch_us(now())), max(last_read_at) + INTERVAL 1 MICROSECOND) AS read_at
    FROM instance_files
) ON ours.instance_id = $instance_id AND ours.path_hash = $path_hash
WHEN MATCHED THEN UPDATE SET column_options = $column_options, last_read_at = read_at
WHEN NOT MATCHED THEN INSERT VALUES ($instance_id, $file_name, $path_hash, $column_options, read_at, read_at);

-- name: file_options
SELECT column_options::VARCHAR FROM instance_files WHERE path_hash = $path_hash ORDER BY last_read_at DESC LIMIT 1;

-- name: has_choices
-- Whether stored content may have something that its file doesn't tell.
SELECT EXISTS (FROM column_choices)
    OR EXISTS (FROM instance_units JOIN instances USING (instance_id) WHERE metric NOT IN ('haversine', 'geo'));

-- name: choices
SELECT option_name, header
FROM column_choices
JOIN instances USING (instance_id)
WHERE fingerprint = $fingerprint
ORDER BY chosen_at DESC, header;

-- name: add_choice
DELETE FROM column_choices WHERE instance_id = $instance_id AND option_name = $option_name AND header = $header;
INSERT INTO column_choices
SELECT $instance_id, $option_name, $header, greatest(make_timestamp(epoch_us(now())), max(chosen_at) + INTERVAL 1 MICROSECOND)
FROM column_choices;

-- name: newer_list
-- Other content that came later from the same file, or that wanted the same name and got a number.
WITH own AS (
    SELECT * FROM instances WHERE instance_id = $instance_id
),
own_files AS (
    SELECT * FROM instance_files WHERE instance_id = $instance_id
),
later AS (
    SELECT other.instance_id, other.name, other.metric = own.metric AS is_same_metric, file_name, last_read_at
    FROM instance_files AS file
    JOIN instances AS other USING (instance_id)
    JOIN own ON other.instance_id <> own.instance_id AND other.problem = own.problem
    WHERE last_read_at > coalesce((SELECT max(last_read_at) FROM own_files), own.created_at)
        AND (path_hash IN (SELECT path_hash FROM own_files)
            OR (starts_with(file_name, own.name || '.') AND starts_with(other.name, own.name || '-')))
),
-- The same list under another metric, or with a matrix, is no newer list.
with_other_nodes AS (
    SELECT instance_id FROM later JOIN nodes USING (instance_id)
    ANTI JOIN (SELECT * FROM nodes WHERE instance_id = $instance_id) AS ours
        ON ours.label = nodes.label AND ours.x IS NOT DISTINCT FROM nodes.x AND ours.y IS NOT DISTINCT FROM nodes.y
    UNION
    SELECT instance_id FROM later JOIN instances USING (instance_id) WHERE n <> (SELECT n FROM own)
)
SELECT name, file_name
FROM later
WHERE is_same_metric OR instance_id IN (FROM with_other_nodes)
ORDER BY last_read_at DESC
LIMIT 1;
