CREATE TABLE scenario_ends (
    scenario_id INTEGER PRIMARY KEY,
    end_node    INTEGER
);
COMMENT ON TABLE scenario_ends IS 'The scenarios whose days do not return to the depot.';
COMMENT ON COLUMN scenario_ends.end_node IS 'The node at which each day ends, or NULL if it ends at its last stop.';

CREATE TABLE instance_units (
    instance_id INTEGER PRIMARY KEY,
    unit        VARCHAR NOT NULL
);
COMMENT ON TABLE instance_units IS 'The unit of each instance''s lengths, where it is known. It is no part of the fingerprint.';
COMMENT ON COLUMN instance_units.unit IS 'Such as km or min.';
INSERT INTO instance_units SELECT instance_id, 'km' FROM instances WHERE metric IN ('haversine', 'geo');

CREATE TABLE import_options (
    instance_id INTEGER PRIMARY KEY,
    options     JSON NOT NULL
);
COMMENT ON TABLE import_options IS 'What each instance was last imported with, which its next revision takes over.';
COMMENT ON COLUMN import_options.options IS 'The options, as an object. Of an OSRM server it holds only a hash of the address.';

CREATE TABLE instance_revisions (
    list_name   VARCHAR NOT NULL,
    revision    INTEGER NOT NULL,
    instance_id INTEGER NOT NULL,
    revised_at  TIMESTAMP NOT NULL,
    PRIMARY KEY (list_name, revision)
);
COMMENT ON TABLE instance_revisions IS 'The instances that a name has meant, once it has been updated. The view revisions adds what changed.';
COMMENT ON COLUMN instance_revisions.list_name IS 'The name that all revisions of a customer list share. Alone, it means the newest.';
COMMENT ON COLUMN instance_revisions.revision IS 'The number of the revision, from 1: the 2 in customers@2.';
COMMENT ON COLUMN instance_revisions.revised_at IS 'When the revision was stored, in UTC.';

CREATE TABLE instance_updates (
    instance_id INTEGER PRIMARY KEY,
    updated_at  TIMESTAMP NOT NULL
);
COMMENT ON TABLE instance_updates IS 'The instances that an update has stored, or found unchanged. Their scenarios from until then give way to new ones of the same name.';
COMMENT ON COLUMN instance_updates.updated_at IS 'The time of the last such update, in UTC.';

CREATE TABLE standing_tours (
    scenario_id INTEGER PRIMARY KEY,
    tour_id     INTEGER NOT NULL,
    marked_at   TIMESTAMP NOT NULL
);
COMMENT ON TABLE standing_tours IS 'The tour that drivers get under a scenario, whatever is solved later.';
COMMENT ON COLUMN standing_tours.marked_at IS 'When the tour was marked, or carried over from the revision before, in UTC.';
