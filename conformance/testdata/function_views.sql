# Views that call stored functions.
CREATE TABLE team (id INT PRIMARY KEY, name VARCHAR(20), budget DECIMAL(8,2));
INSERT INTO team VALUES (1, 'red', 10.50), (2, 'blue', 20), (3, NULL, 7.25);
-- 3 affected
CREATE TABLE copied (id INT, badge VARCHAR(30));
CREATE FUNCTION badge(t INT) RETURNS VARCHAR(30) READS SQL DATA RETURN (SELECT CONCAT('#', name) FROM team WHERE id = t);
CREATE FUNCTION halved(x DECIMAL(8,2)) RETURNS DECIMAL(8,2) DETERMINISTIC
BEGIN
  WHILE x > 6 DO SET x = x / 2; END WHILE;
  RETURN x;
END;
CREATE PROCEDURE reader()
BEGIN
  DECLARE b VARCHAR(30);
  DECLARE c CURSOR FOR SELECT badge FROM badges ORDER BY id DESC LIMIT 1, 1;
  OPEN c;
  FETCH c INTO b;
  SELECT b, (SELECT MAX(badge) FROM badges) AS last;
  SELECT badge INTO b FROM badges WHERE id = 1;
  SELECT b;
END;
CREATE VIEW badges AS SELECT id, badge(id) AS badge FROM team;
CALL reader();
-- b | last
-- #blue | #red
--
-- b
-- #red
SELECT * FROM badges ORDER BY id;
-- id | badge
-- 1 | #red
-- 2 | #blue
-- 3 | NULL
SELECT id FROM badges WHERE badge = '#RED';
-- id
-- 1
SELECT COUNT(*), COUNT(badge) FROM badges;
-- COUNT(*) | COUNT(badge)
-- 3 | 2
SELECT t.name, b.badge FROM team t LEFT JOIN badges b ON b.id = t.id + 1 ORDER BY t.id;
-- name | badge
-- red | #blue
-- blue | NULL
-- NULL | NULL
SELECT id FROM team WHERE EXISTS (SELECT 1 FROM badges WHERE badges.id = team.id AND badge IS NULL);
-- id
-- 3
WITH badges AS (SELECT 7 AS id) SELECT * FROM badges;
-- id
-- 7

# Calls that filter and group, named columns, a union, and a view of a view.
CREATE VIEW cheap (team, part) AS SELECT id, halved(budget) FROM team WHERE halved(budget) < 5.1;
SELECT * FROM cheap ORDER BY team;
-- team | part
-- 2 | 5.00
-- 3 | 3.63
CREATE VIEW parts AS SELECT halved(budget) > 5 AS large, COUNT(*) AS n, halved(SUM(budget)) AS part FROM team GROUP BY 1 ORDER BY 1;
SELECT * FROM parts ORDER BY large;
-- large | n | part
-- 0 | 2 | 3.41
-- 1 | 1 | 5.25
CREATE VIEW labels AS SELECT badge(id) AS label FROM team UNION SELECT 'none';
SELECT * FROM labels ORDER BY 1;
-- label
-- NULL
-- #blue
-- #red
-- none
CREATE VIEW nested AS SELECT b.*, part FROM badges b JOIN cheap ON team = id;
SELECT * FROM nested ORDER BY id;
-- id | badge | part
-- 2 | #blue | 5.00
-- 3 | NULL | 3.63

# A call is made only for the rows and columns that a query needs.
CREATE FUNCTION seen(t INT) RETURNS INT BEGIN SET @seen = CONCAT_WS(',', @seen, t); RETURN -t; END;
CREATE VIEW watched (id, mark) AS SELECT id, seen(id) FROM team;
SELECT * FROM watched WHERE id = 2;
-- id | mark
-- 2 | -2
SELECT id FROM watched ORDER BY id;
-- id
-- 1
-- 2
-- 3
SELECT w.mark, name FROM team JOIN watched w ON w.id = team.id WHERE name = 'red';
-- mark | name
-- -1 | red
SELECT @seen;
-- @seen
-- 2,1
SELECT badge, COUNT(*) FROM badges GROUP BY badge ORDER BY badge;
-- badge | COUNT(*)
-- NULL | 1
-- #blue | 1
-- #red | 1
SELECT id AS badge FROM badges ORDER BY badge DESC;
-- badge
-- 3
-- 2
-- 1
SELECT badge FROM badges GROUP BY badge HAVING badge > '#c';
-- badge
-- #red

# Writes may read them.
INSERT INTO copied SELECT * FROM badges WHERE id < 3;
-- 2 affected
UPDATE copied JOIN cheap ON team = id SET badge = part;
-- 1 affected
DELETE FROM copied WHERE id IN (SELECT id FROM badges WHERE badge = '#red');
-- 1 affected
SELECT * FROM copied;
-- id | badge
-- 2 | 5.00
CREATE TABLE kept AS SELECT * FROM badges;
SELECT * FROM kept ORDER BY id;
-- id | badge
-- 1 | #red
-- 2 | #blue
-- 3 | NULL

# A star keeps its columns, and a view follows its function and the view beneath it.
CREATE VIEW whole AS SELECT t.*, badge(id) AS badge FROM team t;
ALTER TABLE team ADD founded INT;
SELECT * FROM whole WHERE id = 2;
-- id | name | budget | badge
-- 2 | blue | 20.00 | #blue
DROP FUNCTION badge;
CREATE FUNCTION badge(t INT) RETURNS VARCHAR(30) DETERMINISTIC RETURN CONCAT('no. ', t);
SELECT * FROM nested ORDER BY id;
-- id | badge | part
-- 2 | no. 2 | 5.00
-- 3 | no. 3 | 3.63
CREATE OR REPLACE VIEW badges AS SELECT id, name AS badge FROM team;
SELECT * FROM nested ORDER BY id;
-- id | badge | part
-- 2 | blue | 5.00
-- 3 | NULL | 3.63

# A view that was made before the one beneath it had a call, as in a dump.
CREATE VIEW lower_view AS SELECT 1 AS id, 1 AS badge;
CREATE VIEW upper_view AS SELECT badge FROM lower_view WHERE id = 2;
CREATE OR REPLACE VIEW lower_view AS SELECT id, badge(id) AS badge FROM team;
SELECT * FROM upper_view;
-- badge
-- no. 2

SELECT table_name, table_type FROM information_schema.tables WHERE table_schema = DATABASE() AND table_name = 'cheap';
-- table_name | table_type
-- cheap | VIEW
SELECT column_name, data_type FROM information_schema.columns WHERE table_schema = DATABASE() AND table_name = 'cheap' ORDER BY ordinal_position;
-- column_name | data_type
-- team | int
-- part | decimal
DROP VIEW cheap;
SELECT * FROM cheap;
-- error 1146 (42S02)
CREATE VIEW broken AS SELECT badge(missing) FROM team;
-- error 1054 (42S22)

# A function that reads the view which calls it. SQLite recurses, up to the limit.
#! only postgres mysql
CREATE FUNCTION circle() RETURNS INT RETURN 1;
CREATE VIEW circular AS SELECT id, circle() AS turns FROM team;
CREATE OR REPLACE FUNCTION circle() RETURNS INT RETURN (SELECT SUM(turns) FROM circular);
SELECT * FROM circular;
-- error 1424 (HY000)
