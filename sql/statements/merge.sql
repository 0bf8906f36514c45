-- The store to read is attached as _other.

-- name: new_instances
-- A revision is named after its list, once the histories are merged.
SELECT instance_id, name, problem, metric, fingerprint, name IN (
    SELECT unnest([list_name, list_name || '@' || revision]) FROM _other.instance_revisions)
FROM _other.instances
WHERE fingerprint NOT IN (SELECT fingerprint FROM instances)
-- Free names go first, so that no renamed instance takes one of them.
ORDER BY name IN (SELECT name FROM instance_names), instance_id;

-- name: instance
INSERT INTO instances
SELECT * REPLACE (nextval('instance_ids') AS instance_id, $name AS name)
FROM _other.instances
WHERE instance_id = $other_id;

-- name: map_instances
CREATE OR REPLACE TEMP TABLE instance_map AS
SELECT theirs.instance_id, ours.instance_id AS new_instance_id
FROM _other.instances AS theirs
JOIN instances AS ours USING (fingerprint);

INSERT INTO nodes
SELECT theirs.* REPLACE (new_instance_id AS instance_id)
FROM _other.nodes AS theirs
JOIN instance_map USING (instance_id)
WHERE new_instance_id NOT IN (SELECT instance_id FROM nodes WHERE node = 1);

INSERT INTO matrices
SELECT theirs.* REPLACE (new_instance_id AS instance_id)
FROM _other.matrices AS theirs
JOIN instance_map USING (instance_id)
ANTI JOIN (SELECT instance_id, kind FROM matrices WHERE from_node = 1) AS ours
    ON ours.instance_id = new_instance_id AND ours.kind = theirs.kind;

INSERT INTO instance_aliases
SELECT alias, new_instance_id
FROM _other.instance_aliases
JOIN instance_map USING (instance_id)
WHERE alias NOT IN (SELECT name FROM instance_names);

MERGE INTO instance_files AS ours
USING (
    SELECT theirs.* REPLACE (new_instance_id AS instance_id)
    FROM _other.instance_files AS theirs
    JOIN instance_map USING (instance_id)
) AS theirs USING (instance_id, path_hash)
WHEN MATCHED AND theirs.last_read_at > ours.last_read_at
    THEN UPDATE SET column_options = theirs.column_options, last_read_at = theirs.last_read_at
WHEN NOT MATCHED THEN INSERT BY NAME;

MERGE INTO column_choices AS ours
USING (
    SELECT theirs.* REPLACE (new_instance_id AS instance_id)
    FROM _other.column_choices AS theirs
    JOIN instance_map USING (instance_id)
) AS theirs USING (instance_id, option_name, header)
WHEN MATCHED AND theirs.chosen_at > ours.chosen_at THEN UPDATE SET chosen_at = theirs.chosen_at
WHEN NOT MATCHED THEN INSERT BY NAME;

-- A waiting result is newer than the store. Any other store only fills gaps.
MERGE INTO instance_units AS ours
USING (SELECT new_instance_id AS instance_id, unit FROM _other.instance_units JOIN instance_map USING (instance_id)) AS theirs
USING (instance_id)
WHEN MATCHED AND $is_pending THEN UPDATE SET unit = theirs.unit
WHEN NOT MATCHED THEN INSERT BY NAME;

MERGE INTO import_options AS ours
USING (SELECT new_instance_id AS instance_id, options FROM _other.import_options JOIN instance_map USING (instance_id)) AS theirs
USING (instance_id)
WHEN MATCHED AND $is_pending THEN UPDATE SET options = theirs.options
WHEN NOT MATCHED THEN INSERT BY NAME;

MERGE INTO instance_updates AS ours
USING (SELECT new_instance_id AS instance_id, updated_at FROM _other.instance_updates JOIN instance_map USING (instance_id)) AS theirs
USING (instance_id)
WHEN MATCHED AND theirs.updated_at > ours.updated_at THEN UPDATE SET updated_at = theirs.updated_at
WHEN NOT MATCHED THEN INSERT BY NAME;

-- name: revisions
SELECT list_name, revision, new_instance_id, revised_at
FROM _other.instance_revisions
JOIN instance_map USING (instance_id)
ORDER BY list_name, revision;

-- name: new_scenarios
SELECT scenario_id, new_instance_id, name
FROM _other.scenarios AS theirs
JOIN instance_map USING (instance_id)
ANTI JOIN scenarios AS ours ON ours.instance_id = new_instance_id AND ours.fingerprint = theirs.fingerprint
ORDER BY scenario_id;

-- name: scenario
INSERT INTO scenarios
SELECT * REPLACE (nextval('scenario_ids') AS scenario_id, $instance_id AS instance_id, $name AS name)
FROM _other.scenarios
WHERE scenario_id = $other_id;

-- name: stage
INSERT INTO experiments
SELECT * REPLACE (nextval('experiment_ids') AS experiment_id)
FROM _other.experiments
WHERE name NOT IN (SELECT name FROM experiments);

-- An experiment keeps its own plan, if it has one.
INSERT INTO planned_runs
SELECT ours.experiment_id, run_key
FROM _other.planned_runs
JOIN _other.experiments AS theirs USING (experiment_id)
JOIN experiments AS ours USING (name)
WHERE ours.experiment_id NOT IN (SELECT experiment_id FROM planned_runs);

CREATE OR REPLACE TEMP VIEW incoming_tours AS
SELECT tour_id AS arrival, new_instance_id AS instance_id, fingerprint, nodes
FROM _other.tours
JOIN instance_map USING (instance_id);

CREATE OR REPLACE TEMP TABLE scenario_map AS
SELECT theirs.scenario_id, new_instance_id, ours.scenario_id AS new_scenario_id
FROM _other.scenarios AS theirs
JOIN instance_map USING (instance_id)
JOIN scenarios AS ours ON ours.instance_id = new_instance_id AND ours.fingerprint = theirs.fingerprint;

INSERT INTO scenario_ends
SELECT new_scenario_id, end_node
FROM _other.scenario_ends
JOIN scenario_map USING (scenario_id)
WHERE new_scenario_id NOT IN (SELECT scenario_id FROM scenario_ends);

CREATE OR REPLACE TEMP VIEW incoming_references AS
SELECT theirs.* REPLACE (new_scenario_id AS scenario_id)
FROM _other.reference_values AS theirs
JOIN scenario_map USING (scenario_id);

CREATE OR REPLACE TEMP VIEW incoming_runs AS
WITH tour_map AS (
    SELECT arrival AS tour_id, tour_id AS new_tour_id
    FROM incoming_tours
    JOIN tours USING (instance_id, fingerprint)
),
tagged AS (
    SELECT run_id, list(tag) AS tags FROM _other.tags GROUP BY run_id
)
SELECT
    theirs.run_id AS arrival, experiments.name AS experiment, tagged.tags,
    theirs.* EXCLUDE (run_id, experiment_id) REPLACE (
        new_instance_id AS instance_id, new_scenario_id AS scenario_id,
        found.new_tour_id AS tour_id, given.new_tour_id AS start_tour_id)
FROM _other.runs AS theirs
JOIN scenario_map USING (scenario_id)
LEFT JOIN tour_map AS found ON found.tour_id = theirs.tour_id
LEFT JOIN tour_map AS given ON given.tour_id = theirs.start_tour_id
LEFT JOIN _other.experiments USING (experiment_id)
LEFT JOIN tagged USING (run_id);

CREATE OR REPLACE TEMP VIEW incoming_traces AS
SELECT run_key, traces.* EXCLUDE (run_id) FROM _other.traces JOIN _other.runs USING (run_id);

-- name: standing
-- What our drivers get changes only with a newer revision, whose instance is among the $advanced.
-- The result names the instances of which the other store has other standing tours.
CREATE OR REPLACE TEMP TABLE incoming_standing AS
SELECT new_scenario_id AS scenario_id, tours.tour_id, marked_at, instance_id
FROM _other.standing_tours AS theirs
JOIN scenario_map USING (scenario_id)
JOIN incoming_tours ON arrival = theirs.tour_id
JOIN tours USING (instance_id, fingerprint);

MERGE INTO standing_tours AS ours
USING (
    SELECT * EXCLUDE (instance_id)
    FROM incoming_standing
    WHERE list_contains($advanced::INTEGER[], instance_id)
        OR instance_id NOT IN (SELECT instance_id FROM standing_tours JOIN scenarios USING (scenario_id))
) AS theirs USING (scenario_id)
WHEN MATCHED THEN UPDATE SET tour_id = theirs.tour_id, marked_at = theirs.marked_at
WHEN NOT MATCHED THEN INSERT BY NAME;

SELECT name, list(tour_id ORDER BY tour_id)
FROM incoming_standing
ANTI JOIN standing_tours USING (scenario_id, tour_id)
JOIN instances USING (instance_id)
GROUP BY name
ORDER BY name;

-- name: finish
DROP TABLE incoming_standing;
DROP VIEW incoming_traces;
DROP VIEW incoming_runs;
DROP VIEW incoming_tours;
DROP VIEW incoming_references;
DROP TABLE scenario_map;
DROP TABLE instance_map;
