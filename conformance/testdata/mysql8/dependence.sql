# ONLY_FULL_GROUP_BY follows keys and equalities through outer joins, derived tables and views.
#! unconfirmed from the manual's page on functional dependence, and from MySQL 5.7

CREATE TABLE land (code CHAR(2) PRIMARY KEY, name VARCHAR(9), people INT);
CREATE TABLE tongue (land CHAR(2) NOT NULL, name VARCHAR(9) NOT NULL, share INT, PRIMARY KEY (land, name));
INSERT INTO land VALUES ('ch', 'Suisse', 9);
-- 1 affected
INSERT INTO tongue VALUES ('ch', 'fr', 23);
-- 1 affected
CREATE VIEW spoken AS SELECT l.code, UPPER(l.name) AS loud, t.name, t.share * l.people AS speakers FROM land l JOIN tongue t ON t.land = l.code;
CREATE VIEW counted AS SELECT land, COUNT(*) AS n FROM tongue GROUP BY land;
CREATE VIEW above AS SELECT * FROM spoken;

SELECT t.name, l.name AS land FROM tongue t LEFT JOIN land l ON t.land = l.code GROUP BY t.land, t.name;
-- name | land
-- fr | Suisse
SELECT l.name FROM land l LEFT JOIN tongue t ON t.land = l.code GROUP BY t.land, t.name;
-- error 1055 (42000)
SELECT l.name FROM land l LEFT JOIN tongue t ON t.land = l.code WHERE t.share > 0 GROUP BY t.land;
-- name
-- Suisse
SELECT l.name FROM tongue t LEFT JOIN land l ON t.land = l.code AND t.share > 5 GROUP BY t.land;
-- error 1055 (42000)
SELECT t.share FROM land l LEFT JOIN tongue t ON t.land = l.code AND t.name = 'fr' GROUP BY l.code;
-- share
-- 23

SELECT loud FROM above GROUP BY code;
-- loud
-- SUISSE
SELECT speakers FROM above GROUP BY code;
-- error 1055 (42000)
SELECT speakers FROM spoken GROUP BY code, name;
-- speakers
-- 207
SELECT c.n FROM land l LEFT JOIN counted c ON c.land = l.code GROUP BY l.code;
-- n
-- 1
SELECT land FROM counted GROUP BY n;
-- error 1055 (42000)

SELECT d.name FROM (SELECT * FROM land) AS d GROUP BY d.code;
-- name
-- Suisse
SELECT d.code FROM (SELECT * FROM land) AS d GROUP BY d.name;
-- error 1055 (42000)
SELECT d.n FROM (SELECT LEFT(name, 1) AS initial, COUNT(*) AS n FROM tongue GROUP BY initial) AS d GROUP BY d.initial;
-- n
-- 1
SELECT d.one, COUNT(*) AS n FROM land, (SELECT 1 AS one, share FROM tongue) AS d GROUP BY land.name;
-- one | n
-- 1 | 1
SELECT d.name FROM (SELECT code, name FROM land UNION SELECT land, name FROM tongue) AS d GROUP BY d.code;
-- error 1055 (42000)
WITH d AS (SELECT code, name FROM land) SELECT name FROM d GROUP BY code;
-- name
-- Suisse

# A view's own query is checked when it is read.
CREATE VIEW loose AS SELECT land, name FROM tongue GROUP BY land;
CREATE VIEW looser AS SELECT name FROM loose;
SELECT * FROM looser;
-- error 1055 (42000)
