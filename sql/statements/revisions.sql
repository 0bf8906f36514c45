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
-- Each with its standing tour and its best. One that is superseded only lends its tour to its successor.
WITH best AS (
    SELECT scenario_id, tour_id FROM best_runs WHERE instance_id = $instance_id
),
lent AS (
    SELECT successor_id AS scenario_id, arg_max(tour_id, scenario_id) AS tour_id
    FROM _superseded_scenarios JOIN best USING (scenario_id)
    GROUP BY successor_id
)
SELECT scenario_id, standing_tours.tour_id, coalesce(best.tour_id, lent.tour_id)
FROM scenarios
LEFT JOIN standing_tours USING (scenario_id)
LEFT JOIN best USING (scenario_id)
LEFT JOIN lent USING (scenario_id)
WHERE instance_id = $instance_id
    AND (standing_tours.tour_id IS NOT NULL OR scenario_id NOT IN (SELECT scenario_id FROM _superseded_scenarios))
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

-- name: updated
INSERT OR REPLACE INTO instance_updates VALUES ($instance_id, make_timestamp(epoch_us(now())));

-- name: outdated_namesake
-- With the number of the revision that it was made for. All that a transaction stores has one
-- time, so a scenario with its revision's was carried over from the one before.
SELECT scenario_id, coalesce(max(revision - (revision > 1 AND created_at = revised_at)::INTEGER), 1)
FROM scenarios
JOIN instance_updates USING (instance_id)
LEFT JOIN instance_revisions USING (instance_id)
WHERE instance_id = $instance_id AND name = $name AND created_at <= updated_at
GROUP BY scenario_id;

-- name: hand_over
-- A standing tour passes to the successor, if its days start and end alike.
CREATE OR REPLACE TEMP TABLE handed AS
WITH days AS (
    SELECT scenario_id, depot, end_node, scenario_id IN (SELECT scenario_id FROM scenario_ends) AS has_end
    FROM scenarios
    LEFT JOIN scenario_ends USING (scenario_id)
    WHERE scenario_id IN ($older_id, $newer_id)
)
SELECT $newer_id::INTEGER AS scenario_id, tour_id, marked_at
FROM standing_tours
WHERE scenario_id = $older_id AND (SELECT count(*) FROM (SELECT DISTINCT depot, end_node, has_end FROM days)) = 1;
DELETE FROM standing_tours WHERE scenario_id = $older_id AND EXISTS (FROM handed);
INSERT OR REPLACE INTO standing_tours FROM handed;
DROP TABLE handed;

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
