-- The expected length of a tour (Jaillet, 1985).
--
-- With q = 1 - p, the arc from position i to position j is driven with probability
-- p(i) · p(j) · Π q over the nodes between. A row of that sum is folded from its far end, as
-- acc = p(j) · d(i, j) + q(j) · acc, which needs no logarithm at p = 1 and no division.
--
-- Lists named *_twice hold two laps of the tour, so that no position wraps around. A tour stays
-- one row here, which lets a filter or join on its ids act before any arithmetic.
-- Lambdas index their lists: a slice there would copy the whole list for each element.
--
-- DuckDB hands the ids of a caller's join down only to the streamed side of each join below it, and
-- streams the side that it takes for larger. unnest(list(…)) changes no row, but is taken for one
-- row, which settles that choice for a store of any shape.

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

CREATE OR REPLACE MACRO _fold(acc, p, distance) AS (1 - p) * acc + p * distance;
COMMENT ON MACRO _fold IS 'Internal. The expected distance to the next visited node, if one more node stands in front.';

-- A macro, not a view: the optimiser would compute a view that two branches share for all tours.
CREATE OR REPLACE MACRO _laps(on_matrix, every, tour, scenario) AS TABLE
WITH chosen AS NOT MATERIALIZED (
    SELECT instance_id, metric, n
    FROM instances
    WHERE problem = 'ptsp' AND (on_matrix IS NULL OR (metric = 'explicit') = on_matrix)
),
small_scenarios AS (
    SELECT unnest(list(s), max_depth := 2)
    FROM (SELECT scenario_id, probabilities, chosen.* FROM scenarios JOIN chosen USING (instance_id)) AS s
),
small_tours AS (
    SELECT unnest(list(tour_id)) AS tour_id, unnest(list(instance_id)) AS instance_id
    FROM tours
    SEMI JOIN chosen USING (instance_id)
),
-- A caller's tour_id thins out the first list, and its scenario_id the second.
two_lists AS (
    SELECT tour_id, scenario_id, instance_id, metric, n, nodes, list_select(probabilities, nodes) AS p
    FROM tours
    JOIN small_scenarios USING (instance_id)
    WHERE every OR (tour_id = tour AND scenario_id = scenario)
    UNION ALL BY NAME
    SELECT tour_id, scenario_id
    FROM scenarios
    JOIN small_tours USING (instance_id)
    WHERE every
),
pairs AS (
    SELECT tour_id, scenario_id, any_value(COLUMNS(* EXCLUDE (tour_id, scenario_id))), count(*) AS lists
    FROM two_lists
    GROUP BY tour_id, scenario_id
),
laps AS (
    -- Keeps the pairs that are left in both. A WHERE would lower the estimate of their number.
    SELECT
        tour_id, scenario_id, instance_id, metric, unnest(CASE WHEN lists = 2 OR NOT every THEN [n] ELSE [] END) AS n,
        nodes || nodes AS nodes_twice, p || p AS p_twice
    FROM pairs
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
        -- A DuckDB 1.4 client doesn't find a caller's column from inside a lambda.
        laps.*, depth AS deepest,
        list_select(xs, list_select(place, nodes_twice)) AS x,
        list_select(ys, list_select(place, nodes_twice)) AS y,
        list_select(zs, list_select(place, nodes_twice)) AS z
    FROM _laps(false, every, tour, scenario) AS laps
    JOIN (SELECT unnest(list(points), max_depth := 2) FROM points) USING (instance_id)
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
    SELECT laps.*, depth AS deepest, cell, [(k - 1) * n FOR k IN list_select(place, nodes_twice[:n])] AS row_start
    FROM _laps(true, every, tour, scenario) AS laps
    JOIN (SELECT unnest(list(cells), max_depth := 2) FROM cells) AS cells ON xor(laps.instance_id, cells.instance_id) = 0
)
SELECT tour_id, scenario_id, list_sum(list_transform(
    list_zip(range(1, n + 1), x[:n], y[:n], z[:n], [_row_end(i, n, blocks_ahead, deepest) FOR i IN range(1, n + 1)]),
    -- Choosing the metric for each arc takes as long as the rest, so the usual two have their own fold.
    lambda a: p_twice[a[1]] * CASE
        WHEN metric = 'euclidean' AND a[4] IS NULL THEN list_reduce(range(a[5], a[1], -1), lambda acc, j:
            _fold(acc, p_twice[j::BIGINT], _planar(a[2], a[3], x[j::BIGINT], y[j::BIGINT])), 0::DOUBLE)
        WHEN metric = 'euc_2d' THEN list_reduce(range(a[5], a[1], -1), lambda acc, j:
            _fold(acc, p_twice[j::BIGINT], floor(_planar(a[2], a[3], x[j::BIGINT], y[j::BIGINT]) + 0.5)), 0::DOUBLE)
        ELSE list_reduce(range(a[5], a[1], -1), lambda acc, j:
            _fold(acc, p_twice[j::BIGINT], metric_distance(metric, a[2], a[3], a[4], x[j::BIGINT], y[j::BIGINT], z[j::BIGINT])), 0::DOUBLE)
    END)) AS expected_length
FROM on_points
UNION ALL
SELECT tour_id, scenario_id, list_sum(list_transform(
    row_start,
    lambda start, i: p_twice[i] * list_reduce(
        range(_row_end(i, n, blocks_ahead, deepest), i, -1),
        lambda acc, j: _fold(acc, p_twice[j::BIGINT], cell[start + nodes_twice[j::BIGINT]]),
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
