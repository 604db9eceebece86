#! unconfirmed the manual's sections on window functions

CREATE TABLE tick (id INT PRIMARY KEY, at DATETIME, day DATE, n INT);
INSERT INTO tick VALUES (1, '2024-02-28 10:00', '2024-02-28', 1), (2, '2024-02-28 11:30', '2024-02-29', NULL),
  (3, '2024-02-28 11:31', '2024-03-01', 4), (4, NULL, '2024-03-05', 8);
-- 4 affected

SELECT id, SUM(n) OVER (ORDER BY day RANGE INTERVAL 2 DAY PRECEDING) back,
  COUNT(*) OVER (ORDER BY at DESC RANGE BETWEEN CURRENT ROW AND INTERVAL '1:30' HOUR_MINUTE FOLLOWING) near FROM tick ORDER BY id;
-- id | back | near
-- 1 | 1 | 1
-- 2 | 1 | 2
-- 3 | 5 | 2
-- 4 | 8 | 1
SELECT SUM(n) OVER (ORDER BY day ROWS INTERVAL 2 DAY PRECEDING) FROM tick;
-- error 3596 (HY000)

# The default of LAG stands for a missing row, and not for a NULL in a row.
SELECT id, LAG(n, 1, -1) OVER w earlier, LEAD(n, 2, id) RESPECT NULLS OVER w later FROM tick WINDOW w AS (ORDER BY id) ORDER BY id;
-- id | earlier | later
-- 1 | -1 | 4
-- 2 | 1 | 8
-- 3 | NULL | 3
-- 4 | 4 | 4
SELECT LAG(n) IGNORE NULLS OVER (ORDER BY id) FROM tick;
-- error 1235 (42000)

# A window may build on a later one, and a ranking function ignores its frame.
SELECT id, ROW_NUMBER() OVER framed r, NTH_VALUE(id, 2) FROM FIRST OVER framed second, RANK() OVER () tie FROM tick
  WINDOW framed AS (sorted ROWS 1 PRECEDING), sorted AS (ORDER BY id DESC) ORDER BY id;
-- id | r | second | tie
-- 1 | 4 | 1 | 1
-- 2 | 3 | 2 | 1
-- 3 | 2 | 3 | 1
-- 4 | 1 | NULL | 1

#! refused mysql postgres sqlite
SELECT SUM(n) OVER (ORDER BY day RANGE INTERVAL 1 MONTH PRECEDING) back FROM tick WHERE id = 1;
-- back
-- 1
