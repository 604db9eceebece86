# The system variables that tools read of MySQL 8.
#! unconfirmed from the manual's page on server system variables
#! session it sets system variables

SELECT @@max_execution_time AS time, @@information_schema_stats_expiry AS expiry, @@sql_require_primary_key AS keyed, @@default_collation_for_utf8mb4 AS collation;
-- time | expiry | keyed | collation
-- 0 | 86400 | 0 | utf8mb4_0900_ai_ci
SET max_execution_time = 60000, information_schema_stats_expiry = 0, sql_require_primary_key = 0, group_concat_max_len = 5;
SELECT @@max_execution_time AS time, @@information_schema_stats_expiry AS expiry;
-- time | expiry
-- 60000 | 0
SET max_execution_time = DEFAULT, group_concat_max_len = DEFAULT;
SELECT @@max_execution_time AS time, @@group_concat_max_len AS length;
-- time | length
-- 0 | 1024

# max_execution_time ends a query that would run for hours, and leaves the transaction open.
CREATE TABLE digit (n INT);
START TRANSACTION;
INSERT INTO digit VALUES (0), (1), (2), (3), (4), (5), (6), (7), (8), (9);
-- 10 affected
SET max_execution_time = 100;
SELECT SUM(a.n + b.n + c.n + d.n + e.n + f.n + g.n + h.n + i.n + j.n + k.n + l.n) AS total
  FROM digit a, digit b, digit c, digit d, digit e, digit f, digit g, digit h, digit i, digit j, digit k, digit l;
-- error 3024 (HY000)
SET max_execution_time = 0;
SELECT COUNT(*) AS n FROM digit;
-- n
-- 10
COMMIT;
