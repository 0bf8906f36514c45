-- name: history
SELECT revision, instance_id FROM instance_revisions WHERE list_name = $list_name ORDER BY revision;

-- name: meant
-- The revision that a name such as customers@2 stands for.
SELECT list_name, revision FROM instance_revisions WHERE list_name || '@' || revision = $name;

-- name: of_instance
SELECT list_name, revision, revision = newest AS is_newest
FROM instance_revisions
JOIN (SELECT list_name, max(revision) AS newest FROM instance_revisions GROUP BY list_name) USING (list_name)
WHERE instance_id = $instance_id
ORDER BY list_name, revision;

-- name: add
-- An alias that is updated becomes a list of its own.
DELETE FROM instance_aliases WHERE alias IN ($list_name, $list_name || '@' || $revision);
INSERT INTO instance_revisions
VALUES ($list_name, $revision, $instance_id, coalesce($revised_at, make_timestamp(epoch_us(now()))));

-- name: all
SELECT instance_id, name, fingerprint, list_name, revision, revision = max(revision) OVER (PARTITION BY list_name)
FROM instance_revisions
JOIN instances USING (instance_id)
ORDER BY instance_id, list_name, revision;

-- name: set_name
UPDATE instances SET name = $name WHERE instance_id = $instance_id;

-- name: read_from
-- The names of the lists and instances that have come from a file.
SELECT DISTINCT coalesce(list_name, name)
FROM instance_files
JOIN instances USING (instance_id)
LEFT JOIN instance_revisions USING (instance_id)
WHERE path_hash = $path_hash
ORDER BY ALL;

-- name: aliases
SELECT alias FROM instance_aliases WHERE instance_id = $instance_id ORDER BY alias;

-- name: scenarios
SELECT scenario_id, standing_tours.tour_id, best_runs.tour_id
FROM scenarios
LEFT JOIN standing_tours USING (scenario_id)
LEFT JOIN best_runs USING (scenario_id)
WHERE scenarios.instance_id = $instance_id
ORDER BY scenario_id;

-- name: earlier_probabilities
-- What some labels last had as ordinary customers, under each name of a scenario.
SELECT scenarios.name, label, arg_max(probabilities[node], revision)
FROM instance_revisions
JOIN nodes USING (instance_id)
JOIN scenarios USING (instance_id)
LEFT JOIN scenario_ends USING (scenario_id)
WHERE list_name = $list_name AND label IN (SELECT unnest($labels::VARCHAR[]))
    AND node IS DISTINCT FROM depot AND node IS DISTINCT FROM end_node
GROUP BY ALL;

-- name: older_namesake
-- A scenario that content stored before has under the name of a newer one, which is being carried.
SELECT scenario_id
FROM scenarios
WHERE instance_id = $instance_id AND name = $name AND fingerprint <> $fingerprint
    AND created_at < (SELECT created_at FROM scenarios WHERE instance_id = $earlier_id AND name = $name);

-- name: rename_scenario
UPDATE scenarios SET name = $name WHERE scenario_id = $scenario_id;

-- name: unmark_all
DELETE FROM standing_tours WHERE scenario_id IN (SELECT scenario_id FROM scenarios WHERE instance_id = $instance_id);

-- name: rename
UPDATE instance_revisions SET list_name = $new WHERE list_name = $old;
UPDATE instance_aliases SET alias = $new WHERE alias = $old;
UPDATE instances SET name = $new WHERE name = $old;
UPDATE instances SET name = $new || name[length($old) + 1:]
WHERE name IN (SELECT $old || '@' || revision FROM instance_revisions WHERE list_name = $new);

-- name: drop_alias
DELETE FROM instance_aliases WHERE alias = $name;

-- name: created_at
SELECT created_at FROM instances WHERE instance_id = $instance_id;

-- name: updatable
SELECT name FROM instance_names EXCEPT SELECT list_name || '@' || revision FROM instance_revisions ORDER BY ALL;
