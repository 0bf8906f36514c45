-- name: relations
-- Every table, an analyst's own too, and the views of results. The other views compute a row for
-- each pair of nodes, or of tours and scenarios, which no folder should hold.
SELECT table_name AS name
FROM duckdb_tables()
WHERE database_name = current_database() AND schema_name = 'main'
    AND table_name NOT IN ('schema_migrations', 'schema_definitions')
UNION ALL
SELECT unnest([
    'results', 'best_runs', 'leaderboard', 'variants', 'run_gaps', 'ranks', 'standings',
    'head_to_head', 'convergence', 'tsp_gains', 'tour_stops', 'node_probabilities',
    'retired_runs', 'scenario_references', 'reference_gaps', 'revisions', 'revision_changes'
])
ORDER BY name;

-- name: columns
SELECT column_name, data_type
FROM duckdb_columns()
WHERE database_name = current_database() AND schema_name = 'main' AND table_name = $relation
ORDER BY column_index;
