-- Nothing here is part of a fingerprint.

CREATE TABLE instance_files (
    instance_id    INTEGER NOT NULL,
    file_name      VARCHAR NOT NULL,
    path_hash      VARCHAR NOT NULL,
    column_options JSON NOT NULL,
    first_read_at  TIMESTAMP NOT NULL,
    last_read_at   TIMESTAMP NOT NULL
);
COMMENT ON TABLE instance_files IS 'The files that each instance was read from.';
COMMENT ON COLUMN instance_files.file_name IS 'The file''s name, without its folder.';
COMMENT ON COLUMN instance_files.path_hash IS 'A hash of the file''s full path, by which it is recognised again.';
COMMENT ON COLUMN instance_files.column_options IS 'The options that named its columns, as an object. They apply when the file is read again.';
COMMENT ON COLUMN instance_files.first_read_at IS 'When this content was first stored from the file, in UTC.';
COMMENT ON COLUMN instance_files.last_read_at IS 'When this content was last stored from the file, in UTC.';

CREATE TABLE column_choices (
    instance_id INTEGER NOT NULL,
    option_name VARCHAR NOT NULL,
    header      VARCHAR NOT NULL,
    chosen_at   TIMESTAMP NOT NULL
);
COMMENT ON TABLE column_choices IS 'Columns that were chosen for an instance, and are looked for in its lists, histories and scenarios.';
COMMENT ON COLUMN column_choices.option_name IS 'label_column, date_column or probability_column.';
COMMENT ON COLUMN column_choices.header IS 'The header of the chosen column.';
COMMENT ON COLUMN column_choices.chosen_at IS 'When it was last chosen, in UTC.';

CREATE TABLE reference_values (
    scenario_id INTEGER NOT NULL,
    kind        VARCHAR NOT NULL,
    value       DOUBLE NOT NULL,
    source      VARCHAR NOT NULL,
    stored_at   TIMESTAMP NOT NULL
);
COMMENT ON TABLE reference_values IS 'Objectives and bounds that need no tour. A scenario has at most one of each kind from each source.';
COMMENT ON COLUMN reference_values.kind IS 'best_known, optimal, bound (no tour is better) or estimate (of the a posteriori optimum).';
COMMENT ON COLUMN reference_values.value IS 'In the unit of the objective.';
COMMENT ON COLUMN reference_values.source IS 'Where the value comes from, such as a paper.';
COMMENT ON COLUMN reference_values.stored_at IS 'When the value was stored or last changed, in UTC.';
