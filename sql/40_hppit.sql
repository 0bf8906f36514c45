-- HPPIT (Blázsik et al.): the profit of transports from earlier to later stops, less the travel cost.

CREATE OR REPLACE VIEW profits AS
SELECT instance_id, from_node, generate_subscripts(entries, 1)::INTEGER AS to_node, unnest(entries) AS profit
FROM matrices
WHERE kind = 'profit';
COMMENT ON VIEW profits IS 'The profit matrix of each HPPIT instance.';
COMMENT ON COLUMN profits.profit IS 'Earned if from_node is visited before to_node.';

CREATE OR REPLACE VIEW tour_profits AS
WITH earnings AS (
    -- A depot stands first and is reached again at the end, so transports to it count as well.
    SELECT
        tour_id,
        fsum(coalesce(list_sum(list_select(entries, nodes[list_position(nodes, from_node) + 1 :])), 0)
            + coalesce(entries[depot], 0)) AS profit
    FROM tours
    JOIN instances USING (instance_id)
    JOIN matrices USING (instance_id)
    WHERE kind = 'profit'
    GROUP BY tour_id
)
SELECT tour_id, profit, length AS cost, profit - length AS objective
FROM earnings
JOIN tour_lengths USING (tour_id);
COMMENT ON VIEW tour_profits IS 'The profit, cost and objective of each tour of an HPPIT instance.';
COMMENT ON COLUMN tour_profits.profit IS 'The sum over all transports from earlier to later stops, and to the depot.';
COMMENT ON COLUMN tour_profits.cost IS 'The tour''s length; 0 in pure linear ordering.';
COMMENT ON COLUMN tour_profits.objective IS 'The profit less the cost. Higher is better.';
