-- The algorithms that run as queries, in a database of their own that holds one problem.
-- Nodes are numbered from 1, and a tour is a list of them. Below, q is 1 - p.

-- name: load
-- Threads would sum in a changing order, and a run must repeat.
SET threads = 1;
CREATE TABLE stops AS
SELECT node::INTEGER AS node, p, outgoing::DOUBLE[] AS outgoing, incoming::DOUBLE[] AS incoming
FROM incoming_stops;

-- name: nearest_neighbor
-- Place $steps more nodes after the first $placed of $tour. Of equally near ones, the earliest wins.
WITH RECURSIVE walk(step, path, unvisited) AS (
    SELECT 0, ($tour::INTEGER[])[:$placed], ($tour::INTEGER[])[$placed + 1:]
    UNION ALL
    SELECT step + 1, list_append(path, unvisited[nearest]), unvisited[:nearest - 1] || unvisited[nearest + 1:]
    FROM (
        SELECT walk.*, list_select(outgoing, unvisited) AS away, list_position(away, list_min(away)) AS nearest
        FROM walk
        JOIN stops ON node = path[-1]
        WHERE step < $steps AND len(unvisited) > 0
    )
)
SELECT path || unvisited FROM walk ORDER BY step DESC LIMIT 1;

-- name: best_reversal
-- The reversal that lowers the expected length of $tour most: its exact change, and the new tour. O(n²).
--
-- Take a section S and the other nodes O, and let first and last mean among those present. Reversing
-- S replaces the arc last(O) → first(S) by last(O) → last(S), does the mirror image of that at its
-- other end, and turns the arcs within S. Each term follows from that of the section one node shorter.
WITH RECURSIVE
places AS (
    SELECT generate_subscripts(tour, 1) - 1 AS place, unnest(tour) AS node, len(tour) AS n
    FROM (SELECT $tour::INTEGER[] AS tour)
),
sides AS (
    SELECT place, n, side, node, p, outgoing, incoming
    FROM places JOIN stops USING (node), (VALUES (1), (-1)) AS directions(side)
),
-- The node that is `size` places to one side of each place. `along` is their distance in the tour's
-- direction, and `against` that in the other.
pairs AS MATERIALIZED (
    SELECT
        x.place, side, (side * (other.place - x.place) + x.n) % x.n AS size, other.p,
        if(side = 1, outgoing[other.node], incoming[other.node]) AS along,
        if(side = 1, incoming[other.node], outgoing[other.node]) AS against
    FROM sides AS x, (SELECT place, node, p FROM places JOIN stops USING (node)) AS other
),
-- Of the `size` nodes to one side: the probability that all are absent, and the expected distances
-- to the nearest along the tour that is present, and to the farthest.
stretches(place, side, size, absent, near_along, near_against, far_along, far_against) AS (
    SELECT place, side, 0::BIGINT, 1::DOUBLE, 0::DOUBLE, 0::DOUBLE, 0::DOUBLE, 0::DOUBLE FROM sides
    UNION ALL
    SELECT
        s.place, s.side, pairs.size, absent * (1 - p),
        near_along + absent * p * along, near_against + absent * p * against,
        p * along + (1 - p) * far_along, p * against + (1 - p) * far_against
    FROM stretches AS s
    JOIN pairs ON pairs.place = s.place AND pairs.side = s.side AND pairs.size = s.size + 1
),
-- What the node x brings, as a section from `start` grows to `size` nodes by taking it from O.
growth AS MATERIALIZED (
    SELECT
        (x.place - x.side * behind.size + n) % n AS start, x.side, behind.size + 1 AS size, n, p,
        ahead.absent AS alone,
        p * (ahead.far_against - (1 - p) * ahead.absent * behind.near_against) AS to_last,
        p * (behind.absent * ahead.far_against - ahead.absent * behind.far_against) AS to_first,
        p * (behind.near_against - behind.near_along) AS within,
        p * (behind.far_along - behind.far_against) AS closing
    FROM sides AS x
    JOIN stretches AS behind ON behind.place = x.place AND behind.side = -x.side
    JOIN stretches AS ahead ON ahead.place = x.place AND ahead.side = x.side AND ahead.size = n - 1 - behind.size
),
-- `closing` is the change in the arc last(S) → first(S), which is driven when S is alone.
sections(start, side, size, n, alone, to_last, to_first, within, closing) AS (
    SELECT start, side, size, n, alone, to_last, to_first, within, closing FROM growth WHERE size = 1
    UNION ALL
    SELECT
        s.start, s.side, g.size, s.n, g.alone, (1 - p) * s.to_last + g.to_last, s.to_first + g.to_first,
        s.within + g.within, (1 - p) * s.closing + g.closing
    FROM sections AS s
    JOIN growth AS g ON g.start = s.start AND g.side = s.side AND g.size = s.size + 1
),
-- A section is grown from each of its ends, and both times counts the turned arcs.
best AS (
    SELECT
        if(side = 1, start, (start - size + 1 + n) % n) AS first, size,
        sum(to_last - to_first + (within + alone * closing) / 2) AS delta
    FROM sections
    WHERE size BETWEEN 2 AND n - 1
    GROUP BY ALL
    ORDER BY delta, size, first
    LIMIT 1
)
SELECT delta, list_reverse(turned[:size]) || turned[size + 1:]
FROM (SELECT delta, size, ($tour::INTEGER[])[first + 1:] || ($tour::INTEGER[])[:first] AS turned FROM best);

-- name: best_completion
-- The best tour that begins with $prefix, if its expected length is below $bound.
--
-- Appending a node settles its arcs from and to every node of the path, however the tour goes on.
-- So a path's cost only grows, and is the expected length once the path is whole.
WITH RECURSIVE
scenario AS (SELECT list(p ORDER BY node) AS chance, list(node ORDER BY node) AS everyone FROM stops),
paths(path, unvisited, cost) AS (
    SELECT [1], everyone[2:], 0::DOUBLE FROM scenario
    UNION ALL
    SELECT list_append(path, node), rest, cost + p * (arriving + nobody_later * returning_home) AS longer
    FROM (
        SELECT
            path, node, p, cost,
            list_filter(unvisited, lambda v: v <> node) AS rest,
            list_reduce(rest, lambda absent, v: absent * (1 - chance[v]), 1::DOUBLE) AS nobody_later,
            list_reduce(path, lambda d, v: chance[v] * incoming[v] + (1 - chance[v]) * d, 0::DOUBLE) AS arriving,
            list_reduce(list_reverse(path), lambda d, v: chance[v] * outgoing[v] + (1 - chance[v]) * d, 0::DOUBLE)
                AS returning_home
        FROM (SELECT *, unnest(unvisited) AS node FROM paths)
        JOIN stops USING (node), scenario
        WHERE node = coalesce(($prefix::INTEGER[])[len(path) + 1], node)
            -- With symmetric distances, one direction of each tour is enough.
            AND NOT ($symmetric AND node = 3 AND list_contains(unvisited, 2))
    )
    WHERE longer < $bound
)
SELECT cost, path FROM paths WHERE len(unvisited) = 0 ORDER BY cost, path LIMIT 1;
