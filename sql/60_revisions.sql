-- The history of customer lists. Customers are matched by label.

CREATE OR REPLACE VIEW instance_names AS
SELECT name, instance_id FROM instances
UNION
SELECT alias, instance_id FROM instance_aliases
UNION
SELECT list_name, arg_max(instance_id, revision) FROM instance_revisions GROUP BY list_name
UNION
SELECT list_name || '@' || revision, instance_id FROM instance_revisions;
COMMENT ON VIEW instance_names IS 'Every name that commands accept for an instance: its own, its aliases, and NAME@1 for a revision.';

CREATE OR REPLACE VIEW revision_changes AS
WITH steps AS (
    SELECT *, lag(instance_id) OVER (PARTITION BY list_name ORDER BY revision) AS earlier_id
    FROM instance_revisions
),
-- TSPLIB's geo has the latitude first, and writes degrees.minutes.
places AS (
    SELECT
        instance_id, label, geographic OR metric = 'geo' AS on_globe, z,
        CASE WHEN metric = 'geo' THEN trunc(y) + (y - trunc(y)) * 5 / 3 ELSE x END AS x,
        CASE WHEN metric = 'geo' THEN trunc(x) + (x - trunc(x)) * 5 / 3 ELSE y END AS y
    FROM nodes
    JOIN instances USING (instance_id)
    WHERE instance_id IN (SELECT instance_id FROM instance_revisions)
),
later AS (
    SELECT list_name, revision, places.* FROM steps JOIN places USING (instance_id) WHERE earlier_id IS NOT NULL
),
earlier AS (
    SELECT list_name, revision, places.* FROM steps JOIN places ON places.instance_id = earlier_id
),
compared AS (
    SELECT
        list_name, revision, label,
        CASE WHEN a.instance_id IS NULL THEN 'joined' WHEN b.instance_id IS NULL THEN 'left' ELSE 'moved' END AS change,
        CASE WHEN a.on_globe = b.on_globe THEN
            metric_distance(CASE WHEN a.on_globe THEN 'haversine' ELSE 'euclidean' END, a.x, a.y, a.z, b.x, b.y, b.z)
        END AS moved_by,
        -- Saving a file again may round its coordinates, which is no move.
        CASE WHEN a.on_globe THEN 0.01 ELSE 1e-9 * (abs(a.x) + abs(a.y)) END AS rounding
    FROM earlier AS a
    FULL JOIN later AS b USING (list_name, revision, label)
)
SELECT list_name, revision, label, change, moved_by FROM compared WHERE change <> 'moved' OR moved_by > rounding;
COMMENT ON VIEW revision_changes IS 'The customers who joined, left or moved in each revision, against the stored one before it.';
COMMENT ON COLUMN revision_changes.change IS 'joined, left or moved. On the globe, a shift of up to 10 m is no move.';
COMMENT ON COLUMN revision_changes.moved_by IS 'The straight line from the old place to the new: in km on the globe, and else in the coordinates'' unit.';

CREATE OR REPLACE VIEW revisions AS
WITH counts AS (
    SELECT
        list_name, revision,
        count(*) FILTER (change = 'joined') AS n_joined,
        count(*) FILTER (change = 'left') AS n_left,
        count(*) FILTER (change = 'moved') AS n_moved
    FROM revision_changes
    GROUP BY list_name, revision
)
SELECT
    list_name, revision, instance_id, name AS instance,
    revision = max(revision) OVER (PARTITION BY list_name) AS is_newest, n,
    coalesce(n_joined, 0) AS n_joined, coalesce(n_left, 0) AS n_left, coalesce(n_moved, 0) AS n_moved,
    revised_at
FROM instance_revisions
JOIN instances USING (instance_id)
LEFT JOIN counts USING (list_name, revision);
COMMENT ON VIEW revisions IS 'The history of each list that has been updated. Two revisions with the same content share an instance.';
COMMENT ON COLUMN revisions.instance IS 'The instance''s name: the list''s for the newest revision, and such as customers@1 for an older one.';
COMMENT ON COLUMN revisions.is_newest IS 'Whether the list''s name means this revision.';
COMMENT ON COLUMN revisions.n_joined IS 'The number of customers who joined in this revision.';
COMMENT ON COLUMN revisions.n_left IS 'The number of customers who left in this revision.';
COMMENT ON COLUMN revisions.n_moved IS 'The number of customers who moved in this revision.';

CREATE OR REPLACE VIEW _superseded_scenarios AS
SELECT older.scenario_id, newer.scenario_id AS successor_id
FROM scenarios AS older
JOIN scenarios AS newer USING (instance_id)
SEMI JOIN instance_updates USING (instance_id)
WHERE older.name <> newer.name AND regexp_replace(older.name, '@[0-9]+(-[0-9]+)?$', '') = newer.name;
COMMENT ON VIEW _superseded_scenarios IS 'Private. The scenarios from before an update that gave their name to one made after it.';
COMMENT ON COLUMN _superseded_scenarios.successor_id IS 'The scenario that has the name now.';
