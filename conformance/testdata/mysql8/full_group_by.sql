# ONLY_FULL_GROUP_BY is on, and allows what the keys determine.
#! unconfirmed from the manual's pages on GROUP BY and on functional dependence, and from MySQL 5.7
#! session it sets variables

SELECT @@sql_mode;
-- @@sql_mode
-- ONLY_FULL_GROUP_BY,STRICT_TRANS_TABLES,NO_ZERO_IN_DATE,NO_ZERO_DATE,ERROR_FOR_DIVISION_BY_ZERO,NO_ENGINE_SUBSTITUTION
CREATE TABLE team (id INT PRIMARY KEY, code CHAR(2) NOT NULL UNIQUE, motto VARCHAR(9) UNIQUE, town VARCHAR(9), shout VARCHAR(9) AS (CONCAT(town, '!')));
CREATE TABLE player (id INT PRIMARY KEY, team INT, goals INT);
INSERT INTO team (id, code, motto, town) VALUES (1, 'aa', 'up', 'York'), (2, 'bb', NULL, 'Hull');
-- 2 affected
INSERT INTO player VALUES (1, 1, 3), (2, 1, 4), (3, 2, 1);
-- 3 affected
CREATE VIEW scorer AS SELECT id, goals, 90 AS minutes FROM player;

SELECT town, SUM(goals) AS goals FROM team JOIN player ON team.id = team GROUP BY team.id ORDER BY motto;
-- town | goals
-- Hull | 1
-- York | 7
SELECT town, COUNT(*) AS n FROM team JOIN player ON team.id = team GROUP BY code ORDER BY town;
-- town | n
-- Hull | 1
-- York | 2
SELECT town, MAX(goals) AS best FROM player LEFT JOIN team ON team.id = team GROUP BY team ORDER BY town;
-- town | best
-- Hull | 1
-- York | 4
SELECT town, COUNT(*) AS n FROM team WHERE (id, 1) = (2, 1);
-- town | n
-- Hull | 1
SELECT shout FROM team GROUP BY town ORDER BY town;
-- shout
-- Hull!
-- York!
SELECT team, side, minutes FROM scorer JOIN (SELECT id, team, 11 AS side FROM player) AS listed USING (id) GROUP BY team ORDER BY team;
-- team | side | minutes
-- 1 | 11 | 90
-- 2 | 11 | 90
SELECT DISTINCT team AS side FROM player ORDER BY side + 1, team;
-- side
-- 1
-- 2

SELECT goals FROM player GROUP BY team;
-- error 1055 (42000)
SELECT town FROM team GROUP BY motto;
-- error 1055 (42000)
SELECT team, COUNT(*) FROM player;
-- error 1140 (42000)
SELECT team FROM player GROUP BY team ORDER BY goals;
-- error 1055 (42000)
SELECT team FROM player ORDER BY COUNT(*);
-- error 3029 (HY000)
SELECT DISTINCT team FROM player ORDER BY goals;
-- error 3065 (HY000)
INSERT INTO player SELECT id + 10, team, COUNT(*) FROM player GROUP BY team;
-- error 1055 (42000)

SET sql_mode = '';
SELECT COUNT(*) AS n FROM (SELECT goals FROM player GROUP BY team) AS loose;
-- n
-- 2
SET sql_mode = DEFAULT;
SELECT goals FROM player GROUP BY team;
-- error 1055 (42000)

# GROUP_CONCAT is cut at 1,024 bytes.
SELECT @@group_concat_max_len AS most, LENGTH(GROUP_CONCAT(REPEAT('x', 500))) AS size FROM player;
-- most | size
-- 1024 | 1024
SET group_concat_max_len = 2000;
SELECT LENGTH(GROUP_CONCAT(REPEAT('x', 500))) AS size FROM player;
-- size
-- 1502
