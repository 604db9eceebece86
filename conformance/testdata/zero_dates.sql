# A zero date that is already stored cannot be copied under NO_ZERO_DATE.
#! session it sets sql_mode

CREATE TABLE visit (id INT PRIMARY KEY, came DATE, left_on DATE, seen DATETIME);
SET sql_mode = '';
INSERT INTO visit (id, came) VALUES (1, '2024-05-06'), (2, '0000-00-00'), (3, NULL);
-- 3 affected
SET sql_mode = 'STRICT_TRANS_TABLES,NO_ZERO_DATE,NO_ZERO_IN_DATE';
UPDATE visit SET left_on = came;
-- error 1292 (22007)
UPDATE visit SET seen = came;
-- error 1292 (22007)
INSERT INTO visit (id, came) SELECT id + 10, came FROM visit;
-- error 1292 (22007)
UPDATE visit SET left_on = came, seen = came WHERE id <> 2;
-- 1 affected
UPDATE visit SET id = 4 WHERE id = 2;
-- 1 affected
SELECT * FROM visit ORDER BY id;
-- id | came | left_on | seen
-- 1 | 2024-05-06 | 2024-05-06 | 2024-05-06 00:00:00
-- 3 | NULL | NULL | NULL
-- 4 | 0000-00-00 | NULL | NULL
SET sql_mode = 'STRICT_TRANS_TABLES';
UPDATE visit SET left_on = came;
-- 1 affected
