-- name: choose
-- The other blocks act on these runs. A NULL sets no condition.
CREATE OR REPLACE TEMP TABLE chosen_runs AS
SELECT run_id
FROM runs
WHERE ($run_ids::INTEGER[] IS NULL OR run_id IN (SELECT unnest($run_ids::INTEGER[])))
    AND ($experiment_id IS NULL OR experiment_id = $experiment_id)
    AND ($instance_id IS NULL OR instance_id = $instance_id)
    AND ($algorithm IS NULL OR algorithm = $algorithm)
    AND ($status IS NULL OR status = $status)
    AND ($tagged IS NULL OR run_id IN (SELECT run_id FROM tags WHERE tag = $tagged));

SELECT count(*) FROM chosen_runs;

-- name: unknown
SELECT place FROM (SELECT unnest($run_ids::INTEGER[]) AS run_id, generate_subscripts($run_ids::INTEGER[], 1) AS place)
ANTI JOIN runs USING (run_id)
ORDER BY place;

-- name: tag
INSERT INTO tags SELECT run_id, $tag FROM chosen_runs EXCEPT SELECT run_id, tag FROM tags;

-- name: untag
DELETE FROM tags WHERE tag = $tag AND run_id IN (SELECT run_id FROM chosen_runs);

-- name: delete
DELETE FROM tags WHERE run_id IN (SELECT run_id FROM chosen_runs);
DELETE FROM traces WHERE run_id IN (SELECT run_id FROM chosen_runs);
DELETE FROM runs WHERE run_id IN (SELECT run_id FROM chosen_runs);
