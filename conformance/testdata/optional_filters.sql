# Conditions that variables turn on and off, and searches for the members of an ENUM.

CREATE TABLE ticket (id INT PRIMARY KEY, owner VARCHAR(10), state ENUM('new', 'Done', 'café'), size ENUM('s', 'S') COLLATE utf8mb4_bin, KEY (owner));
INSERT INTO ticket VALUES (1, 'ann', 'new', 's'), (2, 'bob', 'done', 'S'), (3, 'ann', 'cafe', 'S'), (4, NULL, NULL, NULL);
-- 4 affected
CREATE PROCEDURE search(wanted INT, who VARCHAR(10), stage VARCHAR(10))
  SELECT GROUP_CONCAT(id ORDER BY id) AS ids FROM ticket
  WHERE (wanted IS NULL OR id = wanted) AND (owner = who OR who = '' OR who IS NULL) AND (stage = 'any' OR state = stage);
CALL search(NULL, NULL, 'any');
-- ids
-- 1,2,3,4
CALL search(2, NULL, 'any');
-- ids
-- 2
CALL search(NULL, 'ANN', 'any');
-- ids
-- 1,3
CALL search(3, '', 'CAFE ');
-- ids
-- 3
CALL search(NULL, '', NULL);
-- ids
-- NULL
CALL search(NULL, NULL, 'none');
-- ids
-- NULL
CALL search(NULL, NULL, 'any');
-- ids
-- 1,2,3,4

# Every alternative may be off. Under NOT, one that is NULL is not false.
CREATE PROCEDURE flags(a INT, b INT)
BEGIN
  SELECT COUNT(*) AS plain FROM ticket WHERE a OR id = 1 AND b OR b;
  SELECT COUNT(*) AS negated FROM ticket WHERE NOT (a OR id = 1);
  SELECT COUNT(u.id) AS joined FROM ticket t LEFT JOIN ticket u ON u.id = t.id AND (a OR u.owner = 'bob');
END;
CALL flags(0, 0);
-- plain
-- 0
--
-- negated
-- 3
--
-- joined
-- 1
CALL flags(NULL, NULL);
-- plain
-- 0
--
-- negated
-- 0
--
-- joined
-- 1
CALL flags(0, 2);
-- plain
-- 4
--
-- negated
-- 3
--
-- joined
-- 1
CALL flags(3, 0);
-- plain
-- 4
--
-- negated
-- 0
--
-- joined
-- 4

# Writes have them too, also row by row.
CREATE PROCEDURE hand_over(who VARCHAR(10), wanted INT) UPDATE ticket SET owner = who WHERE id = wanted OR wanted IS NULL;
CALL hand_over('cy', 4);
CREATE TRIGGER shout BEFORE UPDATE ON ticket FOR EACH ROW SET NEW.owner = UPPER(NEW.owner);
CALL hand_over('di', 1);
SELECT owner FROM ticket ORDER BY id;
-- owner
-- DI
-- bob
-- ann
-- cy
CALL hand_over('ed', NULL);

# A member is found under the column's collation, unless another is asked for.
SELECT id, state = 'DONE' AS a, state <> 'CAFE  ' AS b, state IN ('NEW', 'Café', 'x') AS c, state <=> 'done' AS d, size = 'S' AS e,
  state = 'done' COLLATE utf8mb4_bin AS f, CASE state WHEN 'CAFE' THEN 1 WHEN 'done' THEN 2 END AS g, state = 2 AS h, state > 'D' AS i FROM ticket ORDER BY id;
-- id | a | b | c | d | e | f | g | h | i
-- 1 | 0 | 1 | 1 | 0 | 0 | 0 | NULL | 0 | 1
-- 2 | 1 | 1 | 0 | 1 | 1 | 0 | 2 | 1 | 1
-- 3 | 0 | 0 | 1 | 0 | 1 | 0 | 1 | 0 | 0
-- 4 | NULL | NULL | NULL | 0 | NULL | NULL | NULL | NULL | NULL
INSERT IGNORE INTO ticket VALUES (5, NULL, 'odd', 's'), (6, NULL, 'DONE', 's');
-- 2 affected
SELECT id FROM ticket WHERE state = ' ';
-- id
-- 5
SELECT state, size, COUNT(*) FROM ticket GROUP BY state, size;
-- state | size | COUNT(*)
-- NULL | NULL | 1
-- "" | s | 1
-- new | s | 1
-- Done | s | 1
-- Done | S | 1
-- café | S | 1
SELECT UPPER(state) AS state, COUNT(*) FROM ticket GROUP BY ticket.state HAVING COUNT(*) > 1;
-- state | COUNT(*)
-- DONE | 2
SELECT CONCAT(owner, state) AS both_, COUNT(*) FROM ticket GROUP BY both_;
-- both_ | COUNT(*)
-- NULL | 3
-- EDcafé | 1
-- EDDone | 1
-- EDnew | 1
