# Writes row by row: the order of triggers, and the counts.

CREATE TABLE log (id INT AUTO_INCREMENT PRIMARY KEY, what VARCHAR(80));
CREATE TABLE acct (id INT AUTO_INCREMENT PRIMARY KEY, code VARCHAR(5) NOT NULL UNIQUE, a INT NOT NULL DEFAULT 1, b DECIMAL(6,2), c INT AS (a * 10) STORED, CHECK (a < 1000));
CREATE TRIGGER bi BEFORE INSERT ON acct FOR EACH ROW INSERT INTO log (what) VALUES (CONCAT_WS(' ', 'bi', NEW.id, NEW.code, NEW.a, NEW.b));
CREATE TRIGGER ai AFTER INSERT ON acct FOR EACH ROW INSERT INTO log (what) VALUES (CONCAT_WS(' ', 'ai', NEW.id, NEW.code, NEW.c));
CREATE TRIGGER bu BEFORE UPDATE ON acct FOR EACH ROW INSERT INTO log (what) VALUES (CONCAT_WS(' ', 'bu', OLD.a, NEW.a, NEW.b));
CREATE TRIGGER au AFTER UPDATE ON acct FOR EACH ROW INSERT INTO log (what) VALUES (CONCAT_WS(' ', 'au', OLD.c, NEW.c));
CREATE TRIGGER bd BEFORE DELETE ON acct FOR EACH ROW INSERT INTO log (what) VALUES (CONCAT_WS(' ', 'bd', OLD.id));
CREATE TRIGGER ad AFTER DELETE ON acct FOR EACH ROW INSERT INTO log (what) VALUES (CONCAT_WS(' ', 'ad', OLD.code));
INSERT INTO acct (code, b) VALUES ('x', 1.005), ('y', '2');
-- 2 affected
SELECT ROW_COUNT(), LAST_INSERT_ID();
-- ROW_COUNT() | LAST_INSERT_ID()
-- 2 | 1
INSERT INTO acct (id, code, a, b) VALUES (10, 'z', DEFAULT, a + (SELECT 4));
-- 1 affected
SELECT ROW_COUNT(), LAST_INSERT_ID();
-- ROW_COUNT() | LAST_INSERT_ID()
-- 1 | 1
UPDATE acct SET a = a + 1, b = a + (SELECT a) WHERE code < 'z';
-- 2 affected
SELECT ROW_COUNT();
-- ROW_COUNT()
-- 2
UPDATE acct SET a = 2 ORDER BY id DESC LIMIT 2;
-- 1 affected
SELECT ROW_COUNT();
-- ROW_COUNT()
-- 1
INSERT INTO acct (id, code, a) VALUES (20, 'X', 5) ON DUPLICATE KEY UPDATE a = a + VALUES(a), b = a;
-- 2 affected
SELECT ROW_COUNT();
-- ROW_COUNT()
-- 2
INSERT INTO acct (id, code, a) VALUES (20, 'X', 5) ON DUPLICATE KEY UPDATE a = a;
-- 0 affected
SELECT ROW_COUNT();
-- ROW_COUNT()
-- 0
REPLACE INTO acct (id, code) VALUES (1, 'y');
-- 3 affected
SELECT ROW_COUNT();
-- ROW_COUNT()
-- 3

#! needs CHECK constraints
INSERT IGNORE INTO acct (id, code, a) VALUES (1, 'q', 1), (30, 'toolong', NULL), (31, 'w', 5000);
-- 1 affected
SELECT ROW_COUNT();
-- ROW_COUNT()
-- 1

UPDATE IGNORE acct SET code = 'z' WHERE id = 1;
-- 0 affected
SELECT ROW_COUNT();
-- ROW_COUNT()
-- 0
UPDATE acct SET code = 'same';
-- error 1062 (23000)
UPDATE acct SET a = NULL;
-- error 1048 (23000)
INSERT INTO acct (id) VALUES (40);
-- error 1364 (HY000)
INSERT INTO acct (id) VALUES (40, 1);
-- error 1136 (21S01)
UPDATE acct SET nope = 1;
-- error 1054 (42S22)
INSERT INTO acct (id, id) VALUES (40, 1);
-- error 1110 (42000)
SELECT * FROM acct ORDER BY id;
-- id | code | a | b | c
-- 1 | y | 1 | NULL | 10
-- 10 | z | 2 | 5.00 | 20
-- 30 | toolo | 0 | NULL | 0
SELECT what FROM log ORDER BY id LIMIT 20;
-- what
-- bi 0 x 1 1.01
-- ai 1 x 10
-- bi 0 y 1 2.00
-- ai 2 y 10
-- bi 10 z 1 5.00
-- ai 10 z 10
-- bu 1 2 4.00
-- au 10 20
-- bu 1 2 4.00
-- au 10 20
-- bu 1 2 5.00
-- au 10 20
-- bu 2 2 4.00
-- au 20 20
-- bi 20 X 5
-- bu 2 7 7.00
-- au 20 70
-- bi 20 X 5
-- bu 7 7 7.00
-- au 70 70

#! needs AFTER UPDATE to fire for an upsert that changes nothing
SELECT what FROM log ORDER BY id LIMIT 20, 20;
-- what
-- bi 1 y 1
-- bd 1
-- ad x
-- bd 2
-- ad y
-- ai 1 y 10
-- bi 1 q 1
-- bi 30 toolo
-- ai 30 toolo 0
-- bi 31 w 5000
-- bu 1 1
-- au 10 10
DELETE FROM log;
-- 32 affected

TRUNCATE log;

# A write through a view fires the triggers of its table.
CREATE VIEW small AS SELECT code AS name, a, a + 1 AS more FROM acct WHERE a < 3 AND id < 20;
CREATE VIEW plain AS SELECT id, code FROM acct;
CREATE VIEW above AS SELECT name FROM small WHERE more > 0;
UPDATE small SET a = more WHERE name <> 'z';
-- 1 affected
SELECT ROW_COUNT();
-- ROW_COUNT()
-- 1
UPDATE small SET more = 1;
-- error 1348 (HY000)
INSERT INTO plain VALUES (50, 'v');
-- 1 affected
DELETE FROM above WHERE name = 'z';
-- 1 affected
SELECT * FROM acct ORDER BY id;
-- id | code | a | b | c
-- 1 | y | 2 | NULL | 20
-- 30 | toolo | 0 | NULL | 0
-- 50 | v | 1 | NULL | 10
SELECT what FROM log ORDER BY id;
-- what
-- bu 1 2
-- au 10 20
-- bi 50 v 1
-- ai 50 v 10
-- bd 10
-- ad z

# Tables without a key, and writes to several tables.
CREATE TABLE bag (k INT, s VARCHAR(5), f FLOAT);
CREATE TRIGGER bag_u BEFORE UPDATE ON bag FOR EACH ROW SET @touched = @touched + 1;
CREATE TRIGGER bag_d BEFORE DELETE ON bag FOR EACH ROW SET @touched = @touched + 100;
INSERT INTO bag VALUES (1, 'a', 0.1), (1, 'a', 0.1), (1, 'A', NULL), (2, NULL, 1.1);
-- 4 affected
CREATE TABLE ref (k INT, n INT);
INSERT INTO ref VALUES (1, 5), (1, 5), (3, 7);
-- 3 affected
SET @touched = 0;
UPDATE bag SET k = k + 1;
-- 4 affected
UPDATE bag JOIN ref ON ref.k + 1 = bag.k SET bag.s = CONCAT(s, n), n = 0;
-- 5 affected
SELECT ROW_COUNT(), @touched;
-- ROW_COUNT() | @touched
-- 5 | 7
UPDATE ref LEFT JOIN bag ON bag.k = ref.k SET bag.f = n;
-- 1 affected
SELECT ROW_COUNT(), @touched;
-- ROW_COUNT() | @touched
-- 1 | 8
SELECT k, s, f FROM bag ORDER BY k, f, HEX(s);
-- k | s | f
-- 2 | A5 | NULL
-- 2 | a5 | 0.1
-- 2 | a5 | 0.1
-- 3 | NULL | 7
DELETE bag, ref FROM bag JOIN ref ON ref.k = bag.k;
-- 2 affected
DELETE FROM bag WHERE f IS NOT NULL LIMIT 1;
-- 1 affected
SELECT ROW_COUNT(), @touched, (SELECT COUNT(*) FROM bag), (SELECT COUNT(*) FROM ref);
-- ROW_COUNT() | @touched | (SELECT COUNT(*) FROM bag) | (SELECT COUNT(*) FROM ref)
-- 1 | 208 | 2 | 2

# Upserts on a table with two keys.
CREATE TABLE sums (k INT PRIMARY KEY, n INT NOT NULL, u INT UNIQUE, t TIMESTAMP NOT NULL DEFAULT '2001-01-01 00:00:00' ON UPDATE CURRENT_TIMESTAMP);
INSERT INTO sums (k, n, u) VALUES (1, 1, 1), (2, 2, 2);
-- 2 affected
INSERT INTO sums (k, n) SELECT k, cnt FROM (SELECT k, COUNT(*) cnt FROM ref GROUP BY k) g ON DUPLICATE KEY UPDATE n = n + g.cnt;
-- 2 affected
SELECT ROW_COUNT();
-- ROW_COUNT()
-- 2
INSERT INTO sums (k, n, u) VALUES (3, 1, 3), (3, 1, 4), (4, 1, 3) ON DUPLICATE KEY UPDATE n = n + VALUES(u) + (SELECT COUNT(*) FROM ref WHERE ref.k <= sums.k);
-- 5 affected
SELECT ROW_COUNT();
-- ROW_COUNT()
-- 5
SELECT k, n, u, t > '2002-01-01' FROM sums ORDER BY k;
-- k | n | u | t > '2002-01-01'
-- 1 | 3 | 1 | 1
-- 2 | 2 | 2 | 0
-- 3 | 12 | 3 | 1
REPLACE INTO sums (k, n, u) VALUES (2, 2, 2);
-- 2 affected
SELECT ROW_COUNT();
-- ROW_COUNT()
-- 2
REPLACE INTO sums (k, n, u) VALUES (2, 3, 2), (1, 0, 3), (9, 9, 9);
-- 6 affected
SELECT ROW_COUNT();
-- ROW_COUNT()
-- 6
SELECT k, n, u FROM sums ORDER BY k;
-- k | n | u
-- 1 | 0 | 3
-- 2 | 3 | 2
-- 9 | 9 | 9

# Without strict mode.
CREATE TABLE loose (id INT AUTO_INCREMENT PRIMARY KEY, t TINYINT NOT NULL, s CHAR(2) NOT NULL, e ENUM('p','q') NOT NULL);
SET sql_mode = '';
INSERT INTO loose (t) VALUES (300), (NULL), ('7x');
-- 3 affected
SELECT ROW_COUNT(), LAST_INSERT_ID();
-- ROW_COUNT() | LAST_INSERT_ID()
-- 3 | 1
INSERT INTO loose VALUES (10, 1, 'abc', 2), (0, 2, 5, 'Q'), (NULL, 3, '', 1);
-- 3 affected
SELECT ROW_COUNT(), LAST_INSERT_ID();
-- ROW_COUNT() | LAST_INSERT_ID()
-- 3 | 11
INSERT INTO loose (t) VALUES (NULL);
-- error 1048 (23000)
UPDATE loose SET t = t * 100, s = NULL WHERE id > 10;
-- 2 affected
SELECT * FROM loose ORDER BY id;
-- id | t | s | e
-- 1 | 127 | "" | p
-- 2 | 0 | "" | p
-- 3 | 7 | "" | p
-- 10 | 1 | ab | q
-- 11 | 127 | "" | q
-- 12 | 127 | "" | p
SET sql_mode = DEFAULT;

# Rows keep their declared types; strict mode and views refuse what MySQL refuses.
CREATE TABLE kinds (id INT PRIMARY KEY, e ENUM('b','a'), bits BIT(4), n INT);
CREATE TRIGGER kinds_i BEFORE INSERT ON kinds FOR EACH ROW SET @seen = NEW.e + 0;
CREATE TRIGGER kinds_u BEFORE UPDATE ON kinds FOR EACH ROW SET @seen = OLD.e + OLD.bits;
INSERT INTO kinds VALUES (1, 'a', 5, 1);
-- 1 affected
UPDATE kinds SET e = e - 1, bits = bits + 1;
-- 1 affected
SELECT e, bits + 0, @seen FROM kinds;
-- e | bits + 0 | @seen
-- b | 6 | 7
INSERT INTO kinds (id, n) SELECT 2, 1 / (k - 9) FROM sums WHERE k = 9;
-- error 1365 (22012)
CREATE VIEW positive AS SELECT id, n FROM kinds WHERE n > 0 WITH CHECK OPTION;
UPDATE positive SET n = 0;
-- error 1369 (44000)
INSERT INTO positive VALUES (3, -1);
-- error 1369 (44000)
INSERT INTO positive VALUES (3, 2);
-- 1 affected
UPDATE positive SET n = n + 1;
-- 2 affected
SELECT id, n FROM kinds ORDER BY id;
-- id | n
-- 1 | 2
-- 3 | 3
CREATE VIEW totals AS SELECT n, COUNT(*) AS c FROM kinds GROUP BY n;
DELETE FROM totals;
-- error 1288 (HY000)

# Descriptions of the tables.
SELECT table_name, table_type FROM information_schema.tables WHERE table_schema = DATABASE() AND table_name IN ('acct', 'plain') ORDER BY 1;
-- table_name | table_type
-- acct | BASE TABLE
-- plain | VIEW
SELECT column_name, ordinal_position, column_default, is_nullable, data_type, character_maximum_length, numeric_precision, numeric_scale, column_type, column_key, extra FROM information_schema.columns WHERE table_schema = DATABASE() AND table_name = 'acct' ORDER BY 2;
-- column_name | ordinal_position | column_default | is_nullable | data_type | character_maximum_length | numeric_precision | numeric_scale | column_type | column_key | extra
-- id | 1 | NULL | NO | int | NULL | 10 | 0 | int(11) | PRI | auto_increment
-- code | 2 | NULL | NO | varchar | 5 | NULL | NULL | varchar(5) | UNI | ""
-- a | 3 | 1 | NO | int | NULL | 10 | 0 | int(11) | "" | ""
-- b | 4 | "NULL" | YES | decimal | NULL | 6 | 2 | decimal(6,2) | "" | ""
-- c | 5 | "NULL" | YES | int | NULL | 10 | 0 | int(11) | "" | STORED GENERATED
SELECT index_name, non_unique, column_name FROM information_schema.statistics WHERE table_schema = DATABASE() AND table_name = 'acct' ORDER BY 1;
-- index_name | non_unique | column_name
-- code | 0 | code
-- PRIMARY | 0 | id
SHOW COLUMNS FROM sums;
-- Field | Type | Null | Key | Default | Extra
-- k | int(11) | NO | PRI | NULL | ""
-- n | int(11) | NO | "" | NULL | ""
-- u | int(11) | YES | UNI | NULL | ""
-- t | timestamp | NO | "" | 2001-01-01 00:00:00 | on update current_timestamp()

# In the update of an upsert, a NULL key is 0.
INSERT INTO loose VALUES (10, 1, 'a', 1) ON DUPLICATE KEY UPDATE id = NULL;
-- 2 affected
SELECT MIN(id) FROM loose;
-- MIN(id)
-- 0
SHOW FULL TABLES LIKE 'pl%';
-- Tables_in_... | Table_type
-- plain | VIEW

# IGNORE does not spare an insert whose only row fails a check.
#! needs CHECK constraints
CREATE TABLE gauge (id INT PRIMARY KEY, level INT CHECK (level >= 0));
CREATE VIEW low_gauge AS SELECT * FROM gauge WHERE level < 10 WITH CHECK OPTION;
INSERT IGNORE INTO gauge VALUES (1, -1);
-- error 4025 (23000)
INSERT IGNORE INTO gauge SELECT 1, -1;
-- 0 affected
INSERT IGNORE INTO low_gauge VALUES (1, 10);
-- error 1369 (44000)
INSERT IGNORE INTO low_gauge VALUES (1, 10), (2, 9);
-- 1 affected
