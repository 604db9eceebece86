#! session It sets variables of the session.
# What a load script says beside its tables is skipped if no result depends on it,
# and otherwise obeyed or refused.
CREATE TABLE item (id INT PRIMARY KEY, code VARCHAR(9), n INT, KEY (code, n)) ENGINE=InnoDB `PAGE_COMPRESSED`=0;
START TRANSACTION;
INSERT INTO item VALUES (1, 'a', 1), (2, 'b', 2);
-- 2 affected
FLUSH STATUS;
ROLLBACK;
SELECT COUNT(*) FROM item;
-- COUNT(*)
-- 2
ALTER DATABASE scratch_db CHARACTER SET utf8mb4 COLLATE utf8mb4_general_ci;

#! only sqlite postgres
#! unrecorded A server would carry these out.
RESET MASTER;
SHOW WARNINGS;
-- Level | Code | Message
-- Warning | 1235 | RESET MASTER has no effect on ..., and was skipped
SET GLOBAL log_bin_trust_function_creators = 1, GLOBAL innodb_buffer_pool_size = 1 << 30;
SET sql_auto_is_null = OFF, default_week_format = DEFAULT, sort_buffer_size = 65536;
SET GLOBAL sql_mode = '';
-- error 1235 (42000)
SET default_week_format = 3;
-- error 1235 (42000)
FLUSH TABLES WITH READ LOCK;
-- error 1235 (42000)
ALTER DATABASE CHARACTER SET binary;
-- error 1235 (42000)

SET sql_safe_updates = 1;
DELETE FROM item;
-- error 1175 (HY000)
DELETE FROM item LIMIT 1;
-- error 1175 (HY000)
UPDATE item SET n = 0 WHERE n = 7;
-- error 1175 (HY000)
UPDATE item SET n = 0 WHERE id = 7 OR n = 7;
-- error 1175 (HY000)
UPDATE item SET n = 0 WHERE id + 0 = 7;
-- error 1175 (HY000)
UPDATE item SET n = 0 WHERE code LIKE '%z';
-- error 1175 (HY000)
UPDATE item SET n = 3 WHERE n = 1 AND 1 = id;
-- 1 affected
UPDATE item SET n = 4 WHERE code = 'b';
-- 1 affected
UPDATE item SET n = 5 ORDER BY id LIMIT 1;
-- 1 affected
DELETE FROM item WHERE n = 4 LIMIT 1;
-- 1 affected
DELETE FROM item WHERE (id, 1) = (99, 1);
-- error 1175 (HY000)
SET sql_safe_updates = 0;
DELETE FROM item;
-- 1 affected

SELECT maxlen, default_collate_name FROM information_schema.character_sets WHERE character_set_name IN ('latin1', 'pear');
-- maxlen | default_collate_name
-- 1 | latin1_swedish_ci
