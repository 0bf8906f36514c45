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
