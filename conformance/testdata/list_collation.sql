# One collation governs all the comparisons of IN, BETWEEN and CASE.

CREATE TABLE tag (id INT PRIMARY KEY, a VARCHAR(5), b VARCHAR(5), exact VARCHAR(5) COLLATE utf8mb4_bin);
INSERT INTO tag VALUES (1, 'A', 'z', 'z'), (2, 'a', 'z', 'z'), (3, 'B', 'z', 'z');
-- 3 affected
SELECT id, 'a' IN (a, b COLLATE utf8mb4_bin) AS listed, 'a' BETWEEN a AND b COLLATE utf8mb4_bin AS within,
  CASE 'a' WHEN a THEN 1 WHEN b COLLATE utf8mb4_bin THEN 2 ELSE 0 END AS chosen FROM tag ORDER BY id;
-- id | listed | within | chosen
-- 1 | 0 | 1 | 0
-- 2 | 1 | 1 | 1
-- 3 | 0 | 1 | 0
SELECT id FROM tag WHERE a IN ('a', exact) ORDER BY id;
-- id
-- 2
SELECT id FROM tag WHERE a NOT IN ('a', 'b' COLLATE utf8mb4_bin) ORDER BY id;
-- id
-- 1
-- 3
SELECT id FROM tag WHERE exact IN ('Z', 'y' COLLATE utf8mb4_general_ci) ORDER BY id;
-- id
-- 1
-- 2
-- 3
CREATE PROCEDURE judge(word VARCHAR(5), exact VARCHAR(5) CHARSET utf8mb4 COLLATE utf8mb4_bin)
BEGIN
  DECLARE listed, within, chosen, by_variable INT;
  SET listed = word IN ('A', 'b' COLLATE utf8mb4_bin), within = word BETWEEN 'B' AND 'z' COLLATE utf8mb4_bin;
  SET chosen = CASE word WHEN 'A' THEN 1 WHEN 'b' COLLATE utf8mb4_bin THEN 2 ELSE 0 END, by_variable = word IN ('A', exact);
  SELECT listed, within, chosen, by_variable;
END;
CALL judge('a', 'z');
-- listed | within | chosen | by_variable
-- 0 | 1 | 0 | 0
CALL judge('A', 'z');
-- listed | within | chosen | by_variable
-- 1 | 0 | 1 | 1
