-- The variants of an experiment against each other. Seeds are averaged first, so that every
-- scenario counts once, however many runs it has.

CREATE OR REPLACE VIEW ranks AS
WITH summaries AS (
    SELECT
        experiment, instance, scenario, variant, instance_id, scenario_id, problem, best_stored,
        count(*) AS runs,
        loss(problem, min(loss(problem, objective))) AS best,
        favg(objective) AS mean,
        _spread(objective) AS spread,
        avg(seconds) AS mean_seconds
    FROM run_gaps
    GROUP BY experiment, instance, scenario, variant, instance_id, scenario_id, problem, best_stored
),
scored AS (
    -- There is no gap to a best_stored of 0, and the mean itself serves.
    SELECT
        *, _settled(percent_gap(problem, mean, best_stored)) AS gap,
        _settled(percent_gap(problem, best, best_stored)) AS best_gap,
        coalesce(gap, _settled(loss(problem, mean))) AS score
    FROM summaries
),
placed AS (
    SELECT
        *, rank() OVER (PARTITION BY experiment, scenario_id ORDER BY score) AS place,
        count(*) OVER (PARTITION BY experiment, scenario_id, score) AS tied,
        count(*) OVER (PARTITION BY experiment, scenario_id) AS entrants,
        entrants = count(DISTINCT variant) OVER (PARTITION BY experiment, problem) AS complete
    FROM scored
)
SELECT
    experiment, instance, scenario, variant, runs, best, mean, spread, gap, best_gap, mean_seconds,
    place + (tied - 1) / 2 AS rank, place = 1 AND (entrants > 1 OR complete) AS won, complete, best_stored, instance_id, scenario_id, problem
FROM placed
ORDER BY experiment, instance, scenario, rank, variant;
COMMENT ON VIEW ranks IS 'An experiment''s own leaderboard: its variants on each scenario, ranked by their mean objective.';
COMMENT ON COLUMN ranks.gap IS 'By how many percent the mean is worse than best_stored.';
COMMENT ON COLUMN ranks.rank IS '1 for the best mean. Means that agree to ten digits are tied, and share the mean of their ranks.';
COMMENT ON COLUMN ranks.won IS 'Whether no variant has a better mean. It is false if the experiment''s other variants all lack the scenario.';
COMMENT ON COLUMN ranks.complete IS 'Whether all the experiment''s variants for this problem have a result on the scenario.';

CREATE OR REPLACE VIEW standings AS
SELECT
    experiment, problem, variant, count(*) AS scenarios,
    any_value(all_scenarios) - count(*) AS missing, sum(runs)::BIGINT AS runs,
    favg(gap) AS mean_gap, median(gap) AS median_gap, max(gap) AS worst_gap,
    avg(rank) FILTER (complete) AS mean_rank,
    count(*) FILTER (won) AS wins, count(*) FILTER (won AND rank = 1) AS sole_wins,
    avg(mean_seconds) AS mean_seconds
FROM (SELECT *, count(DISTINCT scenario_id) OVER (PARTITION BY experiment, problem) AS all_scenarios FROM ranks)
GROUP BY experiment, problem, variant
ORDER BY experiment, problem DESC, missing, mean_gap, mean_rank, variant;
COMMENT ON VIEW standings IS 'Each variant over all the scenarios of an experiment. Those that miss none come first, by their mean gap.';
COMMENT ON COLUMN standings.scenarios IS 'The number of scenarios with a result.';
COMMENT ON COLUMN standings.missing IS 'The number of scenarios on which only other variants have one.';
COMMENT ON COLUMN standings.mean_gap IS 'The mean of the scenarios'' gaps.';
COMMENT ON COLUMN standings.median_gap IS 'The median of the scenarios'' gaps.';
COMMENT ON COLUMN standings.worst_gap IS 'The largest of the scenarios'' gaps.';
COMMENT ON COLUMN standings.mean_rank IS 'The Friedman rank: the mean rank over the complete scenarios.';
COMMENT ON COLUMN standings.wins IS 'The scenarios with the best mean, ties included.';
COMMENT ON COLUMN standings.sole_wins IS 'The scenarios with the best mean and no tie.';
COMMENT ON COLUMN standings.mean_seconds IS 'The mean of the scenarios'' mean times.';

CREATE OR REPLACE VIEW head_to_head AS
SELECT
    a.experiment, a.problem, a.variant, b.variant AS rival, count(*) AS scenarios,
    count(*) FILTER (a.rank < b.rank) AS wins,
    count(*) FILTER (a.rank = b.rank) AS ties,
    count(*) FILTER (a.rank > b.rank) AS losses,
    favg(a.gap - b.gap) AS difference
FROM ranks AS a
JOIN ranks AS b ON a.experiment IS NOT DISTINCT FROM b.experiment AND a.scenario_id = b.scenario_id AND a.variant <> b.variant
GROUP BY a.experiment, a.problem, a.variant, b.variant;
COMMENT ON VIEW head_to_head IS 'Each variant of an experiment against each other one, in both orders.';
COMMENT ON COLUMN head_to_head.rival IS 'The other variant.';
COMMENT ON COLUMN head_to_head.scenarios IS 'The number of scenarios on which both have a result.';
COMMENT ON COLUMN head_to_head.wins IS 'The scenarios on which the variant has the better mean.';
COMMENT ON COLUMN head_to_head.ties IS 'The scenarios on which their means agree.';
COMMENT ON COLUMN head_to_head.losses IS 'The scenarios on which the rival has the better mean.';
COMMENT ON COLUMN head_to_head.difference IS 'The mean of the variant''s gap less the rival''s, in percentage points; negative if the variant is better.';
