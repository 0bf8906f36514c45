-- The expected length of a tour (Jaillet, 1985), arranged for speed.
--
-- Read "The definition" in docs/sql.md first: it is the same sum as one plain query, and the tests
-- compare the two. With q = 1 - p, it says that
--
--     expected length = Σ over positions i, and the n - 1 positions j that follow i, of
--                       d(i, j) · p(i) · p(j) · (Π q over the positions between i and j).
--
-- The terms of one i are called a row. This file departs from the plain query in three ways.
--
-- 1. A row is summed backwards, from its last j to i + 1, as acc = p(j) · d(i, j) + q(j) · acc
--    (Horner's rule), and then multiplied by p(i). No product of q is ever formed.
-- 2. A row ends where Π q has fallen below 1e-18, since later terms are lost in rounding. That
--    fails if a matrix marks "no road" with a huge entry, so its rows go the whole lap.
-- 3. A tour stays one row of a table, with its nodes and probabilities in lists. So a filter or a
--    join on its ids acts before any arithmetic. Lists named *_twice hold two laps of the tour,
--    so that j never wraps around.
--
-- Where days don't return to the depot, the first lap begins at the depot and leaves out the end,
-- so that n counts the stops. Every arc into the depot then enters the second lap's first position.
-- The end stands there in place of the depot, and on an open route the whole second lap has p = 0.
-- The depot's own row stops short of that position, so a day without customers costs nothing.
--
-- The steps are: _pairs chooses tours and scenarios, _laps puts the probabilities in tour order,
-- _laps_on_points and _laps_on_matrices add the distances, and _expected_lengths sums the rows.
-- They are macros, since DuckDB would compute a view that two branches share for all tours. They
-- have no WITH, which DuckDB 1.4.0 and 1.4.1 lose from a stored macro.
--
-- Before DuckDB 2.0, a lambda of list_reduce reads another row's columns, in silence, once a shorter
-- list has ended. So each such lambda uses only its arguments, or has lists of one length.
--
-- Two idioms recur. Lambdas index their lists, since a slice there would copy the whole list for
-- each element. And unnest(list(…)) returns its rows unchanged, but the optimiser estimates them
-- as one row. It then builds a join's hash table from that side and scans the other, and only the
-- scanned side is filtered early by the ids of a caller's join.

-- block_q holds Π q for each block of 16 positions. For each block, this counts the following
-- blocks that it takes to bring their product below 1e-18, or to cover the tour. The count starts
-- at 1 and grows by a third at each attempt; 48 attempts cover twenty million nodes.
CREATE OR REPLACE MACRO _blocks_ahead(block_q, n) AS
    list_transform(range(1, (n + 15) // 16 + 1), lambda block: list_reduce(
        range(48),
        lambda blocks, attempt: CASE
            WHEN 16 * blocks >= n THEN blocks
            WHEN list_product([block_q[k] FOR k IN range(block + 1, block + blocks + 1)]) < 1e-18 THEN blocks
            ELSE blocks + 1 + blocks // 3
        END,
        1::BIGINT));
COMMENT ON MACRO _blocks_ahead IS 'Internal. How far the rows of an expected length reach, in blocks of 16 positions.';

-- The nearest of: a whole lap, the depth, and the end of the last block that counts.
CREATE OR REPLACE MACRO _row_end(i, n, blocks_ahead, depth) AS
    least(i + n - 1, i + depth + 1, 16 * ((i + 15) // 16 + blocks_ahead[(i + 15) // 16]));
COMMENT ON MACRO _row_end IS 'Internal. The last position that an arc from position i enters. A NULL depth sets no limit.';

CREATE OR REPLACE MACRO _planar(x1, y1, x2, y2) AS sqrt((x1 - x2) * (x1 - x2) + (y1 - y2) * (y1 - y2));
COMMENT ON MACRO _planar IS 'Internal. The straight distance between two points of a plane.';

-- stops has the probability and the distance of each position of a row, last first.
CREATE OR REPLACE MACRO _fold(stops) AS
    list_reduce(
        stops,
        lambda acc, stop: {'p': stop['p'], 'distance': (1 - stop['p']) * acc['distance'] + stop['p'] * stop['distance']},
        {'p': 0::DOUBLE, 'distance': 0::DOUBLE})['distance'];
COMMENT ON MACRO _fold IS 'Internal. The expected distance from a position to the next visited one.';

-- on_matrix chooses the instances with a matrix, those without, or if it is NULL both. With every,
-- all their pairs are given, and else only that of tour and scenario.
--
-- One join can be filtered early on only one side. So every pair is listed twice: by a scan of
-- tours, which a caller's tour_id thins out, and by a scan of scenarios, which its scenario_id
-- thins out. The caller wants the pairs that are left in both.
CREATE OR REPLACE MACRO _pairs(on_matrix, every, tour, scenario) AS TABLE
SELECT tour_id, scenario_id, any_value(COLUMNS(* EXCLUDE (tour_id, scenario_id))), count(*) AS lists
FROM (
    SELECT
        tour_id, scenario_id, instance_id, metric, n - (end_node IS NOT NULL)::INTEGER AS n, is_round_trip, end_node,
        CASE WHEN is_round_trip THEN nodes ELSE _from_depot(nodes, depot, end_node) END AS stops,
        list_select(probabilities, stops) AS p
    FROM tours
    JOIN (
        SELECT unnest(list({
            'scenario_id': s.scenario_id, 'probabilities': probabilities, 'instance_id': instance_id, 'metric': metric, 'n': n,
            'depot': s.depot, 'is_round_trip': e.scenario_id IS NULL, 'end_node': end_node}), max_depth := 2)
        FROM scenarios AS s
        JOIN instances USING (instance_id)
        LEFT JOIN scenario_ends AS e ON e.scenario_id = s.scenario_id
        WHERE problem = 'ptsp' AND (on_matrix IS NULL OR (metric = 'explicit') = on_matrix)
    ) USING (instance_id)
    WHERE every OR (tour_id = tour AND scenario_id = scenario)
    UNION ALL BY NAME
    SELECT tour_id, scenario_id
    FROM scenarios
    JOIN (
        SELECT unnest(list(tour_id)) AS tour_id, unnest(list(instance_id)) AS instance_id
        FROM tours
        JOIN instances USING (instance_id)
        WHERE problem = 'ptsp' AND (on_matrix IS NULL OR (metric = 'explicit') = on_matrix)
    ) USING (instance_id)
    WHERE every
)
GROUP BY tour_id, scenario_id;
COMMENT ON MACRO TABLE _pairs IS 'Internal. Every tour with each scenario of its instance, or one such pair.';

CREATE OR REPLACE MACRO _laps(on_matrix, every, tour, scenario) AS TABLE
SELECT * EXCLUDE (block_q), _blocks_ahead(block_q, n) AS blocks_ahead
FROM (
    SELECT *, list_transform(range(1, 2 * n + 1, 16), lambda i:
        list_product([1 - p_twice[k] FOR k IN range(i, i + 16)])) AS block_q
    FROM (
        -- The unnest drops unwanted pairs. A WHERE would lower the optimiser's estimate of their
        -- number, and it would then scan the other side of the next join.
        SELECT
            tour_id, scenario_id, instance_id, metric, unnest(CASE WHEN lists = 2 OR NOT every THEN [n] ELSE [] END) AS n,
            stops || CASE WHEN end_node IS NULL THEN stops ELSE [end_node] || stops[2:] END AS nodes_twice,
            p || CASE WHEN is_round_trip OR end_node IS NOT NULL THEN p ELSE [0::DOUBLE FOR chance IN p] END AS p_twice
        FROM _pairs(on_matrix, every, tour, scenario)
    )
);
COMMENT ON MACRO TABLE _laps IS 'Internal. The nodes and probabilities of _pairs, as lists over two laps of the tour.';

-- list() collects rows in any order, and place[k] says where that of node k is. Sorting the node
-- numbers alone is much quicker than an ordered aggregate.
CREATE OR REPLACE MACRO _laps_on_points(every, tour, scenario) AS TABLE
SELECT
    laps.*,
    list_select(xs, list_select(place, nodes_twice)) AS x,
    list_select(ys, list_select(place, nodes_twice)) AS y,
    list_select(zs, list_select(place, nodes_twice)) AS z
FROM _laps(false, every, tour, scenario) AS laps
JOIN (
    SELECT unnest(list(points), max_depth := 2)
    FROM (
        SELECT instance_id, list_grade_up(list(node)) AS place, list(x) AS xs, list(y) AS ys, list(z) AS zs
        FROM nodes
        WHERE instance_id IN (SELECT instance_id FROM scenarios)
        GROUP BY instance_id
    ) AS points
) USING (instance_id);
COMMENT ON MACRO TABLE _laps_on_points IS 'Internal. The _laps of instances without a matrix, with the coordinates at each position.';

-- A sample of the rows shows how long a short arc is.
CREATE OR REPLACE MACRO _has_huge(node, distances) AS
    max(list_max(distances)) > 1e7 * coalesce(min(CASE WHEN node % 16 = 1 THEN list_min([e FOR e IN distances IF e > 0]) END), 0);
COMMENT ON MACRO _has_huge IS 'Internal. Over the rows of a matrix, whether an entry is so large that no weight makes it negligible.';

-- The distance from position i to node k is cell[row_start[i] + k]. The xor is a test of equality
-- that the optimiser doesn't recognise: a hash join would copy the whole matrix for each tour.
CREATE OR REPLACE MACRO _laps_on_matrices(every, tour, scenario) AS TABLE
SELECT
    laps.* REPLACE (CASE WHEN has_huge THEN list_resize([]::BIGINT[], len(blocks_ahead), n) ELSE blocks_ahead END AS blocks_ahead),
    cell, [(k - 1) * width FOR k IN list_select(place, nodes_twice[:n])] AS row_start
FROM _laps(true, every, tour, scenario) AS laps
JOIN (
    SELECT unnest(list(cells), max_depth := 2)
    FROM (
        SELECT instance_id, list_grade_up(list(from_node)) AS place, flatten(list(entries)) AS cell, count(*) AS width,
            _has_huge(from_node, entries) AS has_huge
        FROM matrices
        WHERE kind = 'distance' AND instance_id IN (
            SELECT instance_id FROM instances JOIN scenarios USING (instance_id)
            WHERE metric = 'explicit' AND problem = 'ptsp')
        GROUP BY instance_id
    ) AS cells
) AS cells ON xor(laps.instance_id, cells.instance_id) = 0;
COMMENT ON MACRO TABLE _laps_on_matrices IS 'Internal. The _laps of instances with a matrix, which is given as one list.';

-- depth becomes the column deepest, since DuckDB 1.4 doesn't find a caller's column from inside a
-- lambda. In the first branch, a is (i, the x, y and z at position i, the row's last j).
CREATE OR REPLACE MACRO _expected_lengths(depth, every, tour, scenario) AS TABLE
SELECT tour_id, scenario_id, list_sum(list_transform(
    list_zip(range(1, n + 1), x[:n], y[:n], z[:n], [_row_end(i, n, blocks_ahead, deepest) FOR i IN range(1, n + 1)]),
    -- Choosing the metric for each arc takes as long as the rest, so the usual two have their own branch.
    lambda a: p_twice[a[1]] * _fold(CASE
        WHEN metric = 'euclidean' AND a[4] IS NULL THEN list_transform(range(a[5], a[1], -1), lambda j:
            {'p': p_twice[j], 'distance': _planar(a[2], a[3], x[j], y[j])})
        WHEN metric = 'euc_2d' THEN list_transform(range(a[5], a[1], -1), lambda j:
            {'p': p_twice[j], 'distance': floor(_planar(a[2], a[3], x[j], y[j]) + 0.5)})
        ELSE list_transform(range(a[5], a[1], -1), lambda j:
            {'p': p_twice[j], 'distance': metric_distance(metric, a[2], a[3], a[4], x[j], y[j], z[j])})
    END))) AS expected_length
FROM (SELECT *, depth AS deepest FROM _laps_on_points(every, tour, scenario))
UNION ALL
SELECT tour_id, scenario_id, list_sum(list_transform(
    row_start,
    lambda start, i: p_twice[i] * _fold(list_transform(range(_row_end(i, n, blocks_ahead, deepest), i, -1), lambda j:
        {'p': p_twice[j], 'distance': cell[start + nodes_twice[j]]}))))
FROM (SELECT *, depth AS deepest FROM _laps_on_matrices(every, tour, scenario));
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
