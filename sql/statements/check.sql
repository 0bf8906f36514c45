-- Each block gives one row for each fault that it finds.

-- name: structure
WITH node_counts AS (
    SELECT instance_id, count(DISTINCT node) AS found FROM nodes GROUP BY instance_id
),
wanted_matrices AS (
    SELECT instance_id, n, 'distance' AS kind FROM instances WHERE metric = 'explicit'
    UNION ALL
    SELECT instance_id, n, 'profit' FROM instances WHERE problem = 'hppit'
),
faults (relation, id, fault) AS (
    SELECT 'instances', instance_id, 'it lacks nodes'
    FROM instances LEFT JOIN node_counts USING (instance_id)
    WHERE found IS DISTINCT FROM n
    UNION ALL
    SELECT 'instances', instance_id, 'its ' || kind || ' matrix is incomplete'
    FROM wanted_matrices LEFT JOIN matrices USING (instance_id, kind)
    GROUP BY instance_id, kind, n
    HAVING count(*) FILTER (list_count(entries) = n) <> n
    UNION ALL
    SELECT 'scenarios', scenario_id, if(n IS NULL, 'its instance is missing', 'it lacks a probability from 0 to 1 for some node')
    FROM scenarios LEFT JOIN instances USING (instance_id)
    WHERE len([1 FOR chance IN probabilities IF chance BETWEEN 0 AND 1]) IS DISTINCT FROM n
    UNION ALL
    SELECT 'tours', tour_id, if(n IS NULL, 'its instance is missing', 'it does not visit each node once')
    FROM tours LEFT JOIN instances USING (instance_id)
    WHERE list_sort(nodes) IS DISTINCT FROM range(1, n + 1)
    UNION ALL
    SELECT 'runs', run_id, 'its scenario is missing'
    FROM runs ANTI JOIN scenarios USING (scenario_id, instance_id)
    UNION ALL
    SELECT 'runs', run_id, 'its tour is missing'
    FROM runs ANTI JOIN tours USING (tour_id, instance_id)
    WHERE status <> 'failed'
    UNION ALL
    SELECT 'runs', run_id, 'its starting tour is missing'
    FROM runs ANTI JOIN tours ON tours.tour_id = start_tour_id
    WHERE start_tour_id IS NOT NULL
    UNION ALL
    SELECT 'runs', run_id, 'its experiment is missing'
    FROM runs ANTI JOIN experiments USING (experiment_id)
    WHERE experiment_id IS NOT NULL
    UNION ALL
    SELECT DISTINCT 'planned_runs', experiment_id, 'its experiment is missing'
    FROM planned_runs ANTI JOIN experiments USING (experiment_id)
    UNION ALL
    SELECT DISTINCT 'instance_files', instance_id, 'its instance is missing'
    FROM instance_files ANTI JOIN instances USING (instance_id)
    UNION ALL
    SELECT DISTINCT 'column_choices', instance_id, 'its instance is missing'
    FROM column_choices ANTI JOIN instances USING (instance_id)
    UNION ALL
    SELECT DISTINCT 'reference_values', scenario_id, 'its scenario is missing'
    FROM reference_values ANTI JOIN scenarios USING (scenario_id)
    UNION ALL
    SELECT DISTINCT 'reference_values', scenario_id, 'it is no finite value of a known kind'
    FROM reference_values
    WHERE NOT isfinite(value) OR kind NOT IN ('best_known', 'optimal', 'bound', 'estimate')
    UNION ALL
    SELECT 'scenario_ends', scenario_id, if(instance_id IS NULL, 'its scenario is missing', 'it needs a depot, and any end must be another node, of probability 0')
    FROM scenario_ends LEFT JOIN scenarios USING (scenario_id)
    WHERE depot IS NULL OR (end_node IS NOT NULL AND NOT coalesce(end_node > 0 AND end_node <> depot AND probabilities[end_node] = 0, false))
    UNION ALL
    SELECT 'standing_tours', scenario_id, if(scenarios.instance_id IS NULL, 'its scenario is missing', 'its tour is missing, or of another instance')
    FROM standing_tours LEFT JOIN scenarios USING (scenario_id) LEFT JOIN tours USING (tour_id)
    WHERE NOT coalesce(tours.instance_id = scenarios.instance_id, false)
    UNION ALL
    SELECT DISTINCT relation, instance_id, 'its instance is missing'
    FROM (
        SELECT 'instance_aliases' AS relation, instance_id FROM instance_aliases
        UNION ALL SELECT 'instance_revisions', instance_id FROM instance_revisions
        UNION ALL SELECT 'instance_units', instance_id FROM instance_units
        UNION ALL SELECT 'instance_updates', instance_id FROM instance_updates
        UNION ALL SELECT 'import_options', instance_id FROM import_options
    ) ANTI JOIN instances USING (instance_id)
    UNION ALL
    SELECT DISTINCT 'traces', run_id, 'its run is missing' FROM traces ANTI JOIN runs USING (run_id)
    UNION ALL
    SELECT DISTINCT 'tags', run_id, 'its run is missing' FROM tags ANTI JOIN runs USING (run_id)
)
SELECT *, NULL::DOUBLE AS stored, NULL::DOUBLE AS recomputed FROM faults ORDER BY ALL;

-- name: values
WITH checkable AS (
    SELECT run_id, tour_id, scenario_id, objective, tour_length, problem
    FROM runs
    JOIN tours USING (tour_id, instance_id)
    JOIN instances USING (instance_id)
    WHERE list_sort(nodes) = range(1, n + 1) AND NOT list_contains($damaged::INTEGER[], instance_id)
        AND scenario_id NOT IN (
            SELECT scenario_id FROM scenario_ends JOIN scenarios USING (scenario_id)
            WHERE NOT coalesce(least(depot, end_node) > 0 AND greatest(depot, end_node) <= len(probabilities) AND depot IS NOT NULL, false))
),
-- The error of a difference is relative to its terms, so each value comes with a scale.
compared (run_id, quantity, stored, recomputed, scale) AS (
    SELECT run_id, 'objective', objective, expected_length_at(tour_id, scenario_id, NULL), abs(objective)
    FROM checkable
    WHERE problem = 'ptsp'
    UNION ALL
    SELECT run_id, 'objective', checkable.objective, tour_profits.objective, abs(profit) + cost
    FROM checkable LEFT JOIN tour_profits USING (tour_id)
    WHERE problem = 'hppit'
    UNION ALL
    SELECT run_id, 'tour length', tour_length, length, length
    FROM checkable ANTI JOIN scenario_ends USING (scenario_id) LEFT JOIN tour_lengths USING (tour_id)
    UNION ALL
    SELECT run_id, 'tour length', tour_length, length, length
    FROM checkable SEMI JOIN scenario_ends USING (scenario_id)
    LEFT JOIN (SELECT tour_id, scenario_id, fsum(distance) AS length FROM _scenario_legs(false) GROUP BY tour_id, scenario_id) USING (tour_id, scenario_id)
)
SELECT 'runs' AS relation, run_id AS id, 'its ' || quantity || ' differs from the value in SQL' AS fault, stored, recomputed
FROM compared
WHERE NOT coalesce(isfinite(stored) AND abs(stored - recomputed) <= 1e-9 * scale, false)
ORDER BY ALL;
