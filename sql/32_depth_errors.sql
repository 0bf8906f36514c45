-- The error of the depth approximation (Bianchi). It leaves out arcs, so it is never too high.

CREATE OR REPLACE MACRO _percent_below(value, reference) AS
    CASE WHEN value = reference THEN 0 ELSE 100 * (reference - value) / nullif(reference, 0) END;
COMMENT ON MACRO _percent_below IS 'Internal. By how many percent a length is below a reference length.';

CREATE OR REPLACE VIEW depth_errors AS
WITH both_values AS (
    SELECT *, arg_max(expected_length, depth) OVER (PARTITION BY tour_id, scenario_id) AS exact_length
    FROM expected_lengths_by_depth
)
SELECT tour_id, scenario_id, depth, expected_length, exact_length, _percent_below(expected_length, exact_length) AS percent_error
FROM both_values;
COMMENT ON VIEW depth_errors IS 'The error of the depth approximation, at every depth. Filter it by constant ids, or use depth_error_at.';
COMMENT ON COLUMN depth_errors.expected_length IS 'The part of the expected length from arcs that skip at most depth nodes.';
COMMENT ON COLUMN depth_errors.exact_length IS 'The exact expected length.';
COMMENT ON COLUMN depth_errors.percent_error IS 'By how many percent the approximation is below the exact value.';

CREATE OR REPLACE MACRO depth_error_at(tour, scenario, depth) AS (
    SELECT _percent_below(approximate, exact)
    FROM (SELECT expected_length_at(tour, scenario, depth) AS approximate, expected_length_at(tour, scenario, NULL) AS exact)
);
COMMENT ON MACRO depth_error_at IS 'By how many percent one tour''s expected length at a depth is below the exact value.';
