-- Deleting instances: those whose ids are in $ids.

-- name: counts
WITH doomed AS (
    SELECT unnest($ids::INTEGER[]) AS instance_id
),
their_scenarios AS (
    SELECT scenario_id FROM scenarios SEMI JOIN doomed USING (instance_id)
)
SELECT
    (SELECT coalesce(list(name ORDER BY instance_id), []) FROM instances SEMI JOIN doomed USING (instance_id)) AS instances,
    (SELECT coalesce(list(alias ORDER BY alias), []) FROM instance_aliases SEMI JOIN doomed USING (instance_id)) AS aliases,
    (SELECT count(*) FROM their_scenarios) AS scenarios,
    (SELECT count(*) FROM tours SEMI JOIN doomed USING (instance_id)) AS tours,
    (SELECT count(*) FROM standing_tours SEMI JOIN their_scenarios USING (scenario_id)) AS standing_tours,
    (SELECT count(*) FROM runs SEMI JOIN doomed USING (instance_id)) AS runs,
    (SELECT count(*) FROM reference_values SEMI JOIN their_scenarios USING (scenario_id)) AS reference_values,
    (SELECT coalesce(list(DISTINCT name ORDER BY name), [])
        FROM runs JOIN experiments USING (experiment_id) SEMI JOIN doomed USING (instance_id)) AS experiments;

-- name: revision
DELETE FROM instance_revisions WHERE list_name = $list_name AND revision = $revision;

-- name: instances
CREATE OR REPLACE TEMP TABLE doomed AS SELECT unnest($ids::INTEGER[]) AS instance_id;
CREATE OR REPLACE TEMP TABLE doomed_scenarios AS SELECT scenario_id FROM scenarios SEMI JOIN doomed USING (instance_id);
CREATE OR REPLACE TEMP TABLE doomed_runs AS SELECT run_id FROM runs SEMI JOIN doomed USING (instance_id);
DELETE FROM tags WHERE run_id IN (FROM doomed_runs);
DELETE FROM traces WHERE run_id IN (FROM doomed_runs);
DELETE FROM runs WHERE run_id IN (FROM doomed_runs);
DELETE FROM standing_tours WHERE scenario_id IN (FROM doomed_scenarios);
DELETE FROM reference_values WHERE scenario_id IN (FROM doomed_scenarios);
DELETE FROM scenario_ends WHERE scenario_id IN (FROM doomed_scenarios);
DELETE FROM scenarios WHERE instance_id IN (FROM doomed);
DELETE FROM tours WHERE instance_id IN (FROM doomed);
DELETE FROM matrices WHERE instance_id IN (FROM doomed);
DELETE FROM nodes WHERE instance_id IN (FROM doomed);
DELETE FROM column_choices WHERE instance_id IN (FROM doomed);
DELETE FROM import_options WHERE instance_id IN (FROM doomed);
DELETE FROM instance_files WHERE instance_id IN (FROM doomed);
DELETE FROM instance_units WHERE instance_id IN (FROM doomed);
DELETE FROM instance_updates WHERE instance_id IN (FROM doomed);
DELETE FROM instance_aliases WHERE instance_id IN (FROM doomed);
DELETE FROM instances WHERE instance_id IN (FROM doomed);
DROP TABLE doomed_runs;
DROP TABLE doomed_scenarios;
DROP TABLE doomed;
