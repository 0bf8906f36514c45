-- name: add
-- Reads incoming_tours (arrival, instance_id, fingerprint, nodes).
INSERT INTO tours
WITH unseen AS (
    SELECT min(arrival) AS arrival
    FROM incoming_tours
    ANTI JOIN tours USING (instance_id, fingerprint)
    GROUP BY instance_id, fingerprint
),
in_order AS (
    SELECT instance_id, fingerprint, nodes FROM incoming_tours SEMI JOIN unseen USING (arrival) ORDER BY arrival
)
SELECT nextval('tour_ids'), * FROM in_order;

-- name: incoming_ids
SELECT tour_id FROM incoming_tours JOIN tours USING (instance_id, fingerprint) ORDER BY arrival;

-- name: load
SELECT instance_id, nodes FROM tours WHERE tour_id = $tour_id;

-- name: are_revisions
-- Whether an instance, and the one with a fingerprint, are revisions of one customer list.
SELECT count(*) > 0
FROM instance_revisions AS one
JOIN instance_revisions AS other USING (list_name)
JOIN instances ON instances.instance_id = other.instance_id
WHERE one.instance_id = $instance_id AND fingerprint = $fingerprint;
