-- The expected length of a tour (Jaillet, 1985).
--
-- With q = 1 - p, the arc from position i to position j is driven with probability
-- p(i) · p(j) · Π q over the nodes between. A row of that sum is folded from its far end, as
-- acc = p(j) · d(i, j) + q(j) · acc, which needs no logarithm at p = 1 and no division.
--
-- Lists named *_twice hold two laps of the tour, so that no position wraps around. Tours are
-- never unnested or grouped here, which lets a filter or join on tour_id act before any arithmetic.
-- Lambdas index their lists: a slice there would copy the whole list for each element.

-- For each block of 16 positions, the number of blocks after it over which Π q is lost in
-- rounding. The search stops growing its answer once that suffices or covers the tour.
CREATE OR REPLACE MACRO _blocks_ahead(block_q, n) AS
    list_transform(range(1, (n + 15) // 16 + 1), lambda block: list_reduce(
        range(8 + 4 * ceil(ln(n))::BIGINT),
        lambda blocks, attempt: CASE
            WHEN 16 * blocks >= n THEN blocks
            WHEN list_product([block_q[k] FOR k IN range(block + 1, block + blocks + 1)]) < 1e-18 THEN blocks
            ELSE blocks + 1 + blocks // 3
        END,
        1::BIGINT));
COMMENT ON MACRO _blocks_ahead IS 'Internal. How far the rows of an expected length reach, in blocks of 16 positions.';

CREATE OR REPLACE MACRO _row_end(i, n, blocks_ahead, depth) AS
    least(i + n - 1, i + depth + 1, 16 * ((i + 15) // 16 + blocks_ahead[(i + 15) // 16]));
COMMENT ON MACRO _row_end IS 'Internal. The last position that an arc from position i enters. A NULL depth sets no limit.';

-- A macro, not a view: the optimiser would compute a view that two branches share for all tours.
CREATE OR REPLACE MACRO _laps(on_matrix, every, tour, scenario) AS TABLE
WITH laps AS (
    SELECT
        tour_id, scenario_id, instance_id, metric, n,
        nodes || nodes AS nodes_twice,
        list_select(probabilities, nodes || nodes) AS p_twice
    FROM tours
    JOIN scenarios USING (instance_id)
    JOIN instances USING (instance_id)
    WHERE problem = 'ptsp' AND (on_matrix IS NULL OR (metric = 'explicit') = on_matrix)
        AND (every OR (tour_id = tour AND scenario_id = scenario))
),
blocks AS (
    SELECT *, list_transform(range(1, 2 * n + 1, 16), lambda i:
        list_product([1 - p_twice[k] FOR k IN range(i, i + 16)])) AS block_q
    FROM laps
)
SELECT * EXCLUDE (block_q), _blocks_ahead(block_q, n) AS blocks_ahead
FROM blocks;
COMMENT ON MACRO TABLE _laps IS 'Internal. Every tour under each scenario of its instance, or one such pair, as lists in tour order.';

CREATE OR REPLACE MACRO _expected_lengths(depth, every, tour, scenario) AS TABLE
WITH points AS (
    -- Sorting the node numbers alone is much quicker than an ordered aggregate.
    SELECT instance_id, list_grade_up(list(node)) AS place, list(x) AS xs, list(y) AS ys, list(z) AS zs
    FROM nodes
    WHERE instance_id IN (SELECT instance_id FROM scenarios)
    GROUP BY instance_id
),
on_points AS (
    SELECT
        laps.*,
        list_select(xs, list_select(place, nodes_twice)) AS x,
        list_select(ys, list_select(place, nodes_twice)) AS y,
        list_select(zs, list_select(place, nodes_twice)) AS z
    FROM _laps(false, every, tour, scenario) AS laps
    JOIN points USING (instance_id)
),
cells AS (
    SELECT instance_id, list_grade_up(list(from_node)) AS place, flatten(list(entries)) AS cell
    FROM matrices
    WHERE kind = 'distance' AND instance_id IN (
        SELECT instance_id FROM instances SEMI JOIN scenarios USING (instance_id)
        WHERE metric = 'explicit' AND problem = 'ptsp')
    GROUP BY instance_id
),
on_cells AS (
    -- Not an equality, since a hash join would copy the whole matrix for each tour.
    SELECT laps.*, cell, [(k - 1) * n FOR k IN list_select(place, nodes_twice[:n])] AS row_start
    FROM _laps(true, every, tour, scenario) AS laps
    JOIN cells ON xor(laps.instance_id, cells.instance_id) = 0
)
SELECT tour_id, scenario_id, list_sum(list_transform(
    list_zip(range(1, n + 1), x[:n], y[:n], z[:n]),
    lambda a: p_twice[a[1]] * list_reduce(
        range(_row_end(a[1], n, blocks_ahead, depth), a[1], -1),
        lambda acc, j: (1 - p_twice[j::BIGINT]) * acc + p_twice[j::BIGINT]
            * metric_distance(metric, a[2], a[3], a[4], x[j::BIGINT], y[j::BIGINT], z[j::BIGINT]),
        0::DOUBLE))) AS expected_length
FROM on_points
UNION ALL
SELECT tour_id, scenario_id, list_sum(list_transform(
    row_start,
    lambda start, i: p_twice[i] * list_reduce(
        range(_row_end(i, n, blocks_ahead, depth), i, -1),
        lambda acc, j: (1 - p_twice[j::BIGINT]) * acc + p_twice[j::BIGINT] * cell[start + nodes_twice[j::BIGINT]],
        0::DOUBLE)))
FROM on_cells;
COMMENT ON MACRO TABLE _expected_lengths IS 'Internal. The expected lengths of _laps, from the arcs that skip at most depth nodes.';

-- The arguments get names of their own first, or a caller's tour_id would mean the inner column.
CREATE OR REPLACE MACRO expected_length_at(tour, scenario, depth) AS (
    SELECT (SELECT expected_length FROM _expected_lengths(wanted_depth, false, wanted_tour, wanted_scenario))
    FROM (SELECT tour AS wanted_tour, scenario AS wanted_scenario, depth AS wanted_depth)
);
COMMENT ON MACRO expected_length_at IS 'One tour''s expected length under one scenario, counting only the arcs that skip at most depth nodes. A NULL depth gives the exact value.';

CREATE OR REPLACE VIEW expected_lengths AS
SELECT tour_id, scenario_id, expected_length
FROM _expected_lengths(NULL::BIGINT, true, NULL, NULL);
COMMENT ON VIEW expected_lengths IS 'The exact expected length of each tour under each scenario of its instance, computed on demand.';
COMMENT ON COLUMN expected_lengths.expected_length IS 'The mean length of a day''s route, which skips the absent nodes.';
