# Keys on prefixes, and the keys that AUTO_INCREMENT gives out.

# A unique key on a prefix decides upserts, REPLACE and IGNORE, with a trigger or without.
CREATE TABLE link (id INT PRIMARY KEY, url VARCHAR(200), hits INT, UNIQUE KEY (url(5)));
INSERT INTO link VALUES (1, 'alpha/one', 1), (2, 'a%_!\\/one', 1), (3, 'é', 1), (4, NULL, 1);
-- 4 affected
INSERT INTO link VALUES (5, 'ALPHA/two', 1);
-- error 1062 (23000)
INSERT INTO link VALUES (5, 'ALPHA/two', 1) ON DUPLICATE KEY UPDATE hits = hits + 1;
-- 2 affected
CREATE TRIGGER watch BEFORE UPDATE ON link FOR EACH ROW SET @changed = OLD.id;
INSERT INTO link VALUES (5, 'a%_!\\/two', 1), (6, 'E    x', 1), (7, NULL, 1) ON DUPLICATE KEY UPDATE hits = hits + 1;
-- 5 affected
INSERT IGNORE INTO link VALUES (8, 'alpha', 1), (9, 'beta', 1);
-- 1 affected
REPLACE INTO link VALUES (9, 'alphabet', 9);
-- 3 affected
SELECT * FROM link ORDER BY id;
-- id | url | hits
-- 2 | a%_!\/one | 2
-- 3 | é | 2
-- 4 | NULL | 1
-- 7 | NULL | 1
-- 9 | alphabet | 9
SELECT id, LEFT(url, 5) FROM link WHERE url = 'ALPHABET ' OR url = 'a%_!\\' OR LEFT(url, 5) = 'e' ORDER BY id;
-- id | LEFT(url, 5)
-- 3 | é
-- 9 | alpha

# So does a primary key.
CREATE TABLE page (site INT, path TEXT, body BLOB, hits INT, PRIMARY KEY (site, path(4)), UNIQUE KEY (body(2)));
INSERT INTO page VALUES (1, 'home/a', x'0001ff', 1), (2, 'home/b', x'0002', 1);
-- 2 affected
INSERT INTO page VALUES (1, 'Home/c', NULL, 1);
-- error 1062 (23000)
INSERT INTO page VALUES (3, NULL, NULL, 1);
-- error 1048 (23000)
INSERT INTO page VALUES (1, 'home/c', NULL, 1), (3, 'news', x'0002ff', 1) ON DUPLICATE KEY UPDATE hits = hits + 1;
-- 4 affected
REPLACE INTO page VALUES (2, 'home/d', NULL, 7);
-- 2 affected
UPDATE page SET hits = hits + 1 ORDER BY site LIMIT 1;
-- 1 affected
SELECT site, path, hits FROM page GROUP BY site, path ORDER BY site;
-- site | path | hits
-- 1 | home/a | 3
-- 2 | home/d | 7
SELECT index_name, column_name, sub_part, non_unique FROM information_schema.statistics
  WHERE table_schema = DATABASE() AND table_name = 'page' ORDER BY index_name, seq_in_index;
-- index_name | column_name | sub_part | non_unique
-- body | body | 2 | 0
-- PRIMARY | site | NULL | 0
-- PRIMARY | path | 4 | 0
ALTER TABLE page ADD PRIMARY KEY (hits);
-- error 1068 (42000)
ALTER TABLE page CHANGE path route TEXT;
CREATE TABLE page_copy LIKE page;
INSERT INTO page_copy (site, route) VALUES (1, 'home/a'), (1, 'home/b');
-- error 1062 (23000)
INSERT INTO page_copy (site, route) VALUES (1, NULL);
-- error 1048 (23000)
ALTER TABLE page DROP PRIMARY KEY;
INSERT INTO page VALUES (1, 'home/e', NULL, 1);
-- 1 affected
ALTER TABLE page ADD PRIMARY KEY (site, route(4));
-- error 1062 (23000)
ALTER TABLE page ADD PRIMARY KEY (route(6));
CREATE TABLE word (w VARCHAR(20));
ALTER TABLE word ADD PRIMARY KEY (w(3));
INSERT INTO word VALUES (NULL);
-- error 1048 (23000)
SELECT column_key, is_nullable FROM information_schema.columns WHERE table_schema = DATABASE() AND table_name = 'word';
-- column_key | is_nullable
-- PRI | NO

# A key that a rolled-back or refused row took is not given out again.
CREATE TABLE trail (id INT AUTO_INCREMENT PRIMARY KEY, what VARCHAR(9) NOT NULL UNIQUE);
START TRANSACTION;
INSERT INTO trail (what) VALUES ('lost');
-- 1 affected
ROLLBACK;
INSERT INTO trail (what) VALUES ('a');
-- 1 affected
INSERT INTO trail (what) VALUES ('a');
-- error 1062 (23000)
INSERT INTO trail (what) VALUES (NULL);
-- error 1048 (23000)
INSERT INTO trail (what) VALUES ('b');
-- 1 affected
START TRANSACTION;
SAVEPOINT s;
INSERT INTO trail VALUES (10, 'lost');
-- 1 affected
ROLLBACK TO s;
INSERT INTO trail (what) VALUES ('c');
-- 1 affected
COMMIT;
INSERT IGNORE INTO trail (what) VALUES ('a');
-- 0 affected
INSERT INTO trail (what) VALUES ('d');
-- 1 affected
INSERT INTO trail (what) VALUES ('a') ON DUPLICATE KEY UPDATE what = 'A';
-- 2 affected
INSERT INTO trail (what) VALUES ('e');
-- 1 affected
CREATE TRIGGER refuse AFTER INSERT ON trail FOR EACH ROW IF NEW.what = 'bad' THEN SIGNAL SQLSTATE '45000' SET MESSAGE_TEXT = 'no'; END IF;
INSERT INTO trail (what) VALUES ('bad');
-- error 1644 (45000): no
INSERT INTO trail (what) VALUES ('a');
-- error 1062 (23000)
INSERT INTO trail (what) VALUES ('f');
-- 1 affected
SELECT * FROM trail ORDER BY id;
-- id | what
-- 2 | A
-- 4 | b
-- 11 | c
-- 13 | d
-- 15 | e
-- 18 | f
TRUNCATE trail;
INSERT INTO trail (what) VALUES ('first');
-- 1 affected
SELECT * FROM trail;
-- id | what
-- 1 | first

# Nor is one that an update has stored.
UPDATE trail SET id = 2;
-- 1 affected
INSERT INTO trail (what) VALUES ('second');
-- 1 affected
SELECT * FROM trail ORDER BY id;
-- id | what
-- 2 | first
-- 3 | second

# A key of 0 survives every ALTER but the one that asks to number it.
CREATE TABLE guest (id INT AUTO_INCREMENT PRIMARY KEY, name VARCHAR(9));
INSERT INTO guest VALUES (5, 'nobody'), (6, 'owner');
-- 2 affected
UPDATE guest SET id = 0 WHERE id = 5;
-- 1 affected
ALTER TABLE guest MODIFY id BIGINT AUTO_INCREMENT;
ALTER TABLE guest ADD age INT FIRST, CHANGE id number BIGINT UNSIGNED AUTO_INCREMENT, AUTO_INCREMENT = 20;
ALTER TABLE guest DROP PRIMARY KEY, ADD PRIMARY KEY (number), FORCE;
SELECT number, name FROM guest ORDER BY number;
-- number | name
-- 0 | nobody
-- 6 | owner
ALTER TABLE guest MODIFY number INT;
SET sql_mode = 'NO_AUTO_VALUE_ON_ZERO';
ALTER TABLE guest MODIFY number INT AUTO_INCREMENT;
SET sql_mode = DEFAULT;
SELECT number, name FROM guest ORDER BY number;
-- number | name
-- 0 | nobody
-- 6 | owner
CREATE TABLE crowd (id INT, n INT, KEY (id));
INSERT INTO crowd VALUES (0, 1), (NULL, 2);
-- 2 affected
ALTER TABLE crowd MODIFY id INT AUTO_INCREMENT;
SELECT * FROM crowd ORDER BY n;
-- id | n
-- 1 | 1
-- 2 | 2

# Rows are numbered in the order of the primary key, each from the greatest key before it.
CREATE TABLE queue (place INT PRIMARY KEY, ticket VARCHAR(9), KEY (ticket));
INSERT INTO queue VALUES (4, '0'), (3, '7'), (2, NULL), (1, '0'), (5, '3'), (6, '0');
-- 6 affected
ALTER TABLE queue MODIFY ticket INT AUTO_INCREMENT;
SELECT * FROM queue ORDER BY place;
-- place | ticket
-- 1 | 1
-- 2 | 2
-- 3 | 7
-- 4 | 8
-- 5 | 3
-- 6 | 9
ALTER TABLE queue DROP COLUMN ticket, ADD id INT AUTO_INCREMENT UNIQUE FIRST, AUTO_INCREMENT = 100;
SELECT * FROM queue ORDER BY place;
-- id | place
-- 100 | 1
-- 101 | 2
-- 102 | 3
-- 103 | 4
-- 104 | 5
-- 105 | 6
CREATE TABLE guest_copy (number INT AUTO_INCREMENT PRIMARY KEY);
INSERT INTO guest_copy SELECT number FROM guest ORDER BY number;
-- 2 affected
SELECT * FROM guest_copy ORDER BY number;
-- number
-- 1
-- 6

# A column that is only a part of the primary key has a counter too.
CREATE TABLE entry (id INT AUTO_INCREMENT, year INT, PRIMARY KEY (id, year)) AUTO_INCREMENT = 5;
INSERT INTO entry (year) VALUES (1), (2), (3);
-- 3 affected
DELETE FROM entry WHERE year = 3;
-- 1 affected
START TRANSACTION;
INSERT INTO entry (year) VALUES (4);
-- 1 affected
ROLLBACK;
ALTER TABLE entry ADD note TEXT FIRST, CHANGE id number BIGINT AUTO_INCREMENT, RENAME TO journal;
INSERT INTO journal (year) VALUES (5);
-- 1 affected
DELETE FROM journal WHERE year = 5;
-- 1 affected
INSERT INTO journal (year) VALUES (6);
-- 1 affected
SELECT number, year FROM journal ORDER BY year;
-- number | year
-- 5 | 1
-- 6 | 2
-- 10 | 6
TRUNCATE journal;
INSERT INTO journal (year) VALUES (7);
-- 1 affected
SELECT number FROM journal;
-- number
-- 1
DROP TABLE journal;
CREATE TABLE journal (id INT AUTO_INCREMENT, KEY (id));
INSERT INTO journal VALUES ();
-- 1 affected
SELECT * FROM journal;
-- id
-- 1

# IGNORE skips a row that a view WITH CHECK OPTION would not show.
CREATE TABLE note (owner INT, k VARCHAR(9), PRIMARY KEY (owner, k));
CREATE VIEW my_note AS SELECT * FROM note WHERE owner = 1 AND k < 'x' WITH CHECK OPTION;
CREATE TRIGGER counted AFTER UPDATE ON note FOR EACH ROW SET @updates = @updates + 1;
INSERT IGNORE INTO my_note VALUES (1, 'a'), (1, 'a'), (2, 'b'), (1, 'c');
-- 2 affected
SELECT @@warning_count;
-- @@warning_count
-- 2
SET @updates = 0;
UPDATE IGNORE my_note SET k = IF(k = 'a', 'z', 'd');
-- 1 affected
INSERT IGNORE INTO my_note VALUES (1, 'a') ON DUPLICATE KEY UPDATE owner = 3;
-- 0 affected
SELECT *, @updates FROM note ORDER BY k;
-- owner | k | @updates
-- 1 | a | 1
-- 1 | d | 1

# A table made from a query holds every digit of a quotient.
CREATE TABLE bill (id INT PRIMARY KEY, owed DECIMAL(19,4), paid DECIMAL(19,4));
INSERT INTO bill VALUES (1, 45.39, 20.0037), (2, 300, 100), (3, 2, 1), (4, 7, 60);
-- 4 affected
CREATE TABLE share AS SELECT id, paid * 900.00000000 / (owed * 900.00000000) * 100 AS part FROM bill;
CREATE TABLE share_copy AS SELECT * FROM share;
UPDATE share SET part = part + 1 WHERE id = 2;
-- 1 affected
SELECT * FROM share WHERE part > 40 OR id = 2 ORDER BY part;
-- id | part
-- 2 | 34.3333333333333333
-- 1 | 44.0707204230006609
-- 3 | 50.0000000000000000
-- 4 | 857.1428571428571429
SELECT MIN(part), MAX(part), SUM(part), COUNT(DISTINCT part) FROM share;
-- MIN(part) | MAX(part) | SUM(part) | COUNT(DISTINCT part)
-- 34.3333333333333333 | 857.1428571428571429 | 985.5469108991911371 | 4
SELECT id FROM share JOIN share_copy USING (id, part) ORDER BY id;
-- id
-- 1
-- 3
-- 4
SELECT id FROM share WHERE part BETWEEN 34 AND 45 ORDER BY id;
-- id
-- 1
-- 2

#! session it has a temporary table
CREATE TEMPORARY TABLE report (part DECIMAL(38,16));
INSERT INTO report SELECT paid / 3.00000000 FROM bill;
-- 4 affected
SELECT * FROM report ORDER BY part;
-- part
-- 0.3333333333333333
-- 6.6679000000000000
-- 20.0000000000000000
-- 33.3333333333333333

CREATE VIEW shares AS SELECT * FROM share;
SELECT id FROM shares WHERE part < 100 ORDER BY part DESC;
-- id
-- 3
-- 1
-- 2

# Tools read a missing default by the flavour that the version names.
SELECT VERSION() LIKE '%MariaDB%' AS mariadb, column_default IS NOT NULL AS spelled FROM information_schema.columns
  WHERE table_schema = DATABASE() AND table_name = 'bill' AND column_name = 'paid';
-- mariadb | spelled
-- 1 | 1
