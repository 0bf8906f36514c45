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
