-- There are no foreign keys: in DuckDB they block deleting a child with its parent, and most later
-- changes to either table. `ptsp check` verifies the references instead.
-- Ids come from sequences, so they are never reused. They hold within one store; fingerprints and
-- run keys hold across stores.
-- A column without a COMMENT takes that of the first column with the same name.

CREATE TABLE schema_migrations (
    version    INTEGER NOT NULL,
    migration  VARCHAR NOT NULL,
    applied_at TIMESTAMP NOT NULL
);
COMMENT ON TABLE schema_migrations IS 'The migrations that have been applied to this store.';
COMMENT ON COLUMN schema_migrations.version IS 'The number of the migration.';
COMMENT ON COLUMN schema_migrations.migration IS 'The name of the migration''s file.';
COMMENT ON COLUMN schema_migrations.applied_at IS 'When the migration was applied, in UTC.';

CREATE TABLE schema_definitions (
    object_type VARCHAR NOT NULL,
    object_name VARCHAR NOT NULL,
    digest      VARCHAR NOT NULL
);
COMMENT ON TABLE schema_definitions IS 'The views and macros that ptsp-sql made, and replaces when their definitions change.';
COMMENT ON COLUMN schema_definitions.object_type IS 'VIEW or MACRO.';
COMMENT ON COLUMN schema_definitions.object_name IS 'The name of the view or macro.';
COMMENT ON COLUMN schema_definitions.digest IS 'A hash of all the definitions.';

CREATE SEQUENCE instance_ids;
CREATE TABLE instances (
    instance_id INTEGER PRIMARY KEY,
    name        VARCHAR NOT NULL UNIQUE,
    fingerprint VARCHAR NOT NULL UNIQUE,
    problem     VARCHAR NOT NULL,
    metric      VARCHAR NOT NULL,
    n           INTEGER NOT NULL,
    depot       INTEGER,
    geographic  BOOLEAN NOT NULL,
    comment     VARCHAR NOT NULL,
    created_at  TIMESTAMP NOT NULL
);
COMMENT ON TABLE instances IS 'Nodes with a metric or a matrix, and for HPPIT profits. An instance never changes.';
COMMENT ON COLUMN instances.instance_id IS 'The instance''s id in this store.';
COMMENT ON COLUMN instances.name IS 'The instance''s name.';
COMMENT ON COLUMN instances.fingerprint IS 'A hash of the content, which is the same in every store.';
COMMENT ON COLUMN instances.problem IS 'ptsp, where a lower objective is better, or hppit, where a higher one is.';
COMMENT ON COLUMN instances.metric IS 'How distances are measured: explicit for a matrix, none for pure linear ordering.';
COMMENT ON COLUMN instances.n IS 'The number of nodes.';
COMMENT ON COLUMN instances.depot IS 'The node that is always visited and that tours start from, if there is one.';
COMMENT ON COLUMN instances.geographic IS 'Whether x and y are longitude and latitude, in degrees.';
COMMENT ON COLUMN instances.comment IS 'The comment in the file.';
COMMENT ON COLUMN instances.created_at IS 'When the row was first stored, in UTC.';

CREATE TABLE instance_aliases (
    alias       VARCHAR PRIMARY KEY,
    instance_id INTEGER NOT NULL
);
COMMENT ON TABLE instance_aliases IS 'Further names, given when stored content was imported again.';
COMMENT ON COLUMN instance_aliases.alias IS 'A name that commands accept for the instance.';

CREATE TABLE nodes (
    instance_id      INTEGER NOT NULL,
    node             INTEGER NOT NULL,
    label            VARCHAR NOT NULL,
    x                DOUBLE,
    y                DOUBLE,
    z                DOUBLE,
    file_probability DOUBLE,
    extra            JSON
);
COMMENT ON TABLE nodes IS 'The nodes of each instance.';
COMMENT ON COLUMN nodes.node IS 'The node''s number: 1 to n, in the order of the file.';
COMMENT ON COLUMN nodes.label IS 'The user''s own name for the node.';
COMMENT ON COLUMN nodes.x IS 'The first coordinate: the longitude under haversine, the latitude under geo.';
COMMENT ON COLUMN nodes.y IS 'The second coordinate: the latitude under haversine, the longitude under geo.';
COMMENT ON COLUMN nodes.z IS 'The third coordinate, if there is one.';
COMMENT ON COLUMN nodes.file_probability IS 'The visit probability in the file, if it had any.';
COMMENT ON COLUMN nodes.extra IS 'The file''s other columns, as an object: extra ->> ''region''.';

-- A list to a row keeps a tour's arcs cheap to look up, and a large matrix quick to store.
CREATE TABLE matrices (
    instance_id INTEGER NOT NULL,
    kind        VARCHAR NOT NULL,
    from_node   INTEGER NOT NULL,
    entries     DOUBLE[] NOT NULL
);
COMMENT ON TABLE matrices IS 'The rows of stored matrices. The views distances and profits give one pair to a row.';
COMMENT ON COLUMN matrices.kind IS 'distance or profit.';
COMMENT ON COLUMN matrices.from_node IS 'The node that the arc leaves.';
COMMENT ON COLUMN matrices.entries IS 'entries[k] belongs to the arc to node k. The diagonal is 0.';

CREATE SEQUENCE scenario_ids;
CREATE TABLE scenarios (
    scenario_id   INTEGER PRIMARY KEY,
    instance_id   INTEGER NOT NULL,
    name          VARCHAR NOT NULL,
    fingerprint   VARCHAR NOT NULL,
    p             DOUBLE,
    depot         INTEGER,
    probabilities DOUBLE[] NOT NULL,
    created_at    TIMESTAMP NOT NULL,
    UNIQUE (instance_id, name),
    UNIQUE (instance_id, fingerprint)
);
COMMENT ON TABLE scenarios IS 'A visit probability for each node of an instance. A scenario never changes.';
COMMENT ON COLUMN scenarios.scenario_id IS 'The scenario''s id in this store.';
COMMENT ON COLUMN scenarios.name IS 'The scenario''s name, unique within its instance.';
COMMENT ON COLUMN scenarios.p IS 'The probability that all nodes but the depot share, or NULL if they differ.';
COMMENT ON COLUMN scenarios.probabilities IS 'probabilities[k] is the visit probability of node k.';

CREATE SEQUENCE tour_ids;
CREATE TABLE tours (
    tour_id     INTEGER PRIMARY KEY,
    instance_id INTEGER NOT NULL,
    fingerprint VARCHAR NOT NULL,
    nodes       INTEGER[] NOT NULL
);
COMMENT ON TABLE tours IS 'Orders of an instance''s nodes. Runs that find the same order share a row.';
COMMENT ON COLUMN tours.tour_id IS 'The tour''s id in this store.';
COMMENT ON COLUMN tours.nodes IS 'The nodes in visiting order. The first is not repeated at the end.';

CREATE SEQUENCE experiment_ids;
CREATE TABLE experiments (
    experiment_id INTEGER PRIMARY KEY,
    name          VARCHAR NOT NULL UNIQUE,
    specification VARCHAR,
    created_at    TIMESTAMP NOT NULL
);
COMMENT ON TABLE experiments IS 'Named groups of runs.';
COMMENT ON COLUMN experiments.experiment_id IS 'The experiment''s id in this store; NULL for a run outside any.';
COMMENT ON COLUMN experiments.name IS 'The experiment''s name.';
COMMENT ON COLUMN experiments.specification IS 'The text of the experiment file when it last ran, if there was one.';

CREATE TABLE planned_runs (
    experiment_id INTEGER NOT NULL,
    run_key       VARCHAR NOT NULL
);
COMMENT ON TABLE planned_runs IS 'The runs that each experiment''s file asked for when it last ran, whether they are done or not.';
COMMENT ON COLUMN planned_runs.run_key IS 'The key under which the run is or will be stored.';

CREATE SEQUENCE run_ids;
CREATE TABLE runs (
    run_id          INTEGER PRIMARY KEY,
    run_key         VARCHAR NOT NULL UNIQUE,
    experiment_id   INTEGER,
    instance_id     INTEGER NOT NULL,
    scenario_id     INTEGER NOT NULL,
    algorithm       VARCHAR NOT NULL,
    parameters      JSON NOT NULL,
    time_limit      DOUBLE,
    iteration_limit BIGINT,
    threads         INTEGER,
    seed            BIGINT,
    start_tour_id   INTEGER,
    status          VARCHAR NOT NULL,
    error           VARCHAR,
    tour_id         INTEGER,
    objective       DOUBLE,
    tour_length     DOUBLE,
    optimal         BOOLEAN NOT NULL,
    iterations      BIGINT,
    seconds         DOUBLE,
    compile_seconds DOUBLE,
    started_at      TIMESTAMP NOT NULL,
    provenance      JSON NOT NULL
);
COMMENT ON TABLE runs IS 'One execution of an algorithm on a scenario. The view results adds the names.';
COMMENT ON COLUMN runs.run_id IS 'The run''s id in this store.';
COMMENT ON COLUMN runs.run_key IS 'The run''s identity in every store. A key is stored at most once.';
COMMENT ON COLUMN runs.algorithm IS 'The algorithm''s name.';
COMMENT ON COLUMN runs.parameters IS 'Every parameter of the algorithm, defaults included.';
COMMENT ON COLUMN runs.time_limit IS 'The budget in seconds, as given or as the algorithm chose it.';
COMMENT ON COLUMN runs.iteration_limit IS 'The budget in iterations, as given or as the algorithm chose it.';
COMMENT ON COLUMN runs.threads IS 'The most threads that the algorithm could use.';
COMMENT ON COLUMN runs.seed IS 'The seed of the random numbers.';
COMMENT ON COLUMN runs.start_tour_id IS 'The tour that the run was given to improve, if any.';
COMMENT ON COLUMN runs.status IS 'completed, interrupted (with the best tour until then) or failed (with no tour).';
COMMENT ON COLUMN runs.error IS 'Why the run failed.';
COMMENT ON COLUMN runs.objective IS 'The exact expected length, or for HPPIT the profit less the cost.';
COMMENT ON COLUMN runs.tour_length IS 'The length of the tour when every node is visited.';
COMMENT ON COLUMN runs.optimal IS 'Whether the tour is proven optimal.';
COMMENT ON COLUMN runs.iterations IS 'The iterations done, in the algorithm''s own unit.';
COMMENT ON COLUMN runs.seconds IS 'The time spent on construction and search, without compilation.';
COMMENT ON COLUMN runs.compile_seconds IS 'The time spent compiling kernels or loading them from the cache.';
COMMENT ON COLUMN runs.started_at IS 'When the run began, in UTC.';
COMMENT ON COLUMN runs.provenance IS 'Where the run came from: versions, platform and CPU.';

CREATE TABLE traces (
    run_id    INTEGER NOT NULL,
    step      INTEGER NOT NULL,
    seconds   DOUBLE NOT NULL,
    iteration BIGINT NOT NULL,
    objective DOUBLE NOT NULL
);
COMMENT ON TABLE traces IS 'The moments at which a run found a new best tour.';
COMMENT ON COLUMN traces.step IS 'The number of the improvement within its run, from 1.';
COMMENT ON COLUMN traces.seconds IS 'The run''s time until then, without compilation.';
COMMENT ON COLUMN traces.iteration IS 'The run''s iterations until then.';

CREATE TABLE tags (
    run_id INTEGER NOT NULL,
    tag    VARCHAR NOT NULL
);
COMMENT ON TABLE tags IS 'The user''s labels on runs.';
COMMENT ON COLUMN tags.tag IS 'Free text.';
