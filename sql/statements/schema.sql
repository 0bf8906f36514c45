-- name: settings
-- Nothing is downloaded, or taken from the caller's variables unasked.
SET autoinstall_known_extensions = false;
SET python_enable_replacements = false;

-- name: no_progress_bar
SET enable_progress_bar = false;

-- name: attached_stores
SELECT database_name, path, readonly
FROM duckdb_databases()
JOIN duckdb_tables() USING (database_name)
WHERE path IS NOT NULL AND schema_name = 'main' AND table_name = 'schema_definitions' AND database_name <> '_other'
ORDER BY database_name;

-- name: database_in_use
SELECT current_database();

-- name: begin_reading
BEGIN TRANSACTION READ ONLY;

-- name: use_store
USE store;

-- name: is_store
SELECT count(*) = 2
FROM duckdb_tables()
WHERE database_name = current_database() AND schema_name = 'main'
    AND table_name IN ('schema_migrations', 'schema_definitions');

-- name: version
SELECT max(version) FROM schema_migrations;

-- name: digest
SELECT any_value(digest) FROM schema_definitions;

-- name: record_migration
INSERT INTO schema_migrations VALUES ($version, $migration, make_timestamp(epoch_us(now())));

-- name: defined
SELECT if(object_type = 'VIEW', 'VIEW', 'MACRO'), object_name FROM schema_definitions;

-- name: record_definitions
DELETE FROM schema_definitions;
INSERT INTO schema_definitions SELECT unnest($kinds), unnest($names), $digest;

-- name: inherited_comments
-- One word means one thing, so a column that has no comment takes that of its first namesake.
WITH ours AS (
    SELECT table_name, column_name, comment, table_oid
    FROM duckdb_columns()
    WHERE database_name = current_database() AND schema_name = 'main' AND table_name IN (
        SELECT object_name FROM schema_definitions
        UNION ALL
        SELECT table_name FROM duckdb_tables() WHERE comment IS NOT NULL
    )
),
glossary AS (
    SELECT column_name, arg_min(comment, (table_name IN (SELECT object_name FROM schema_definitions), table_oid)) AS meaning
    FROM ours
    WHERE comment IS NOT NULL
    GROUP BY column_name
)
SELECT table_name, column_name, meaning
FROM ours
JOIN glossary USING (column_name)
WHERE comment IS NULL;

-- name: checkpoint
CHECKPOINT;

-- name: detach_store
DETACH store;

-- name: detach_other
DETACH _other;

-- name: relations
WITH objects AS (
    SELECT database_name, table_name AS name, 'table' AS kind, NULL AS arguments, comment FROM duckdb_tables()
    UNION ALL
    SELECT database_name, view_name, 'view', NULL, comment FROM duckdb_views() WHERE NOT internal
    UNION ALL
    SELECT database_name, function_name, replace(function_type, '_', ' '), array_to_string(parameters, ', '), comment
    FROM duckdb_functions()
    WHERE NOT internal
)
SELECT name, kind, arguments, comment
FROM objects
WHERE database_name = current_database() AND NOT starts_with(name, '_')
ORDER BY list_position(['table', 'view'], kind), name;

-- name: columns
SELECT column_name AS "column", data_type AS type, comment
FROM duckdb_columns()
WHERE database_name = current_database() AND NOT internal AND lower(table_name) = lower($relation)
ORDER BY column_index;

-- name: counts
SELECT
    (SELECT count(*) FROM instances) AS instances,
    (SELECT count(*) FROM scenarios) AS scenarios,
    (SELECT count(*) FROM tours) AS tours,
    (SELECT count(*) FROM runs) AS runs;
