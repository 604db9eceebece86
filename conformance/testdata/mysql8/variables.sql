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
