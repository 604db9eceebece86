#! unconfirmed the manual's sections on GROUP BY modifiers, ANY_VALUE and window functions

CREATE TABLE sale (id INT PRIMARY KEY, yr INT, land VARCHAR(9), size ENUM('small', 'large'), amount INT);
INSERT INTO sale VALUES (1, 2020, 'peru', 'large', 10), (2, 2020, 'Peru', 'small', 20), (3, 2020, NULL, 'small', 5), (4, 2021, 'chad', 'large', 1);
-- 4 affected

# GROUPING tells a total from a key that is NULL.
SELECT yr, UPPER(land) l, SUM(amount) s, GROUPING(land) g, GROUPING(yr, land) bits FROM sale GROUP BY yr, land WITH ROLLUP;
-- yr | l | s | g | bits
-- 2020 | NULL | 5 | 0 | 0
-- 2020 | PERU | 30 | 0 | 0
-- 2020 | NULL | 35 | 1 | 1
-- 2021 | CHAD | 1 | 0 | 0
-- 2021 | NULL | 1 | 1 | 1
-- NULL | NULL | 36 | 1 | 3
SELECT IF(GROUPING(yr), 'all', yr) AS yr, COUNT(*) n FROM sale GROUP BY yr WITH ROLLUP;
-- yr | n
-- 2020 | 3
-- 2021 | 1
-- all | 4
SELECT s.yr, land, SUM(amount) t FROM sale s GROUP BY yr, s.land WITH ROLLUP HAVING GROUPING(land) = 1 ORDER BY GROUPING(s.yr) DESC, t;
-- yr | land | t
-- NULL | NULL | 36
-- 2021 | NULL | 1
-- 2020 | NULL | 35
SELECT yr % 2 AS odd, SUM(amount) t FROM sale GROUP BY odd WITH ROLLUP HAVING NOT GROUPING(odd) OR t > 30 ORDER BY odd DESC;
-- odd | t
-- 1 | 1
-- 0 | 35
-- NULL | 36
SELECT yr + 1 AS later, GROUPING(yr + 1) g FROM sale GROUP BY 1 WITH ROLLUP ORDER BY 2 DESC, 1 LIMIT 2;
-- later | g
-- NULL | 1
-- 2021 | 0
SELECT size, GROUPING(size) g, COUNT(*) n FROM sale GROUP BY ROLLUP (size);
-- size | g | n
-- small | 0 | 2
-- large | 0 | 2
-- NULL | 1 | 4
SELECT * FROM (SELECT yr FROM sale) d GROUP BY yr WITH ROLLUP ORDER BY yr;
-- yr
-- NULL
-- 2020
-- 2021
SELECT yr, (SELECT COUNT(*) FROM sale o WHERE o.yr <=> s.yr) n, GROUPING(yr) g FROM sale s GROUP BY yr WITH ROLLUP;
-- yr | n | g
-- 2020 | 3 | 0
-- 2021 | 1 | 0
-- NULL | 0 | 1
SELECT yr, GROUPING(yr) g FROM sale WHERE id < 0 GROUP BY yr WITH ROLLUP;
-- yr | g
SELECT yr, GROUPING(land) FROM sale GROUP BY yr WITH ROLLUP;
-- error 3602 (HY000)
SELECT yr, GROUPING(yr) FROM sale GROUP BY yr;
-- error 1111 (HY000)
SELECT yr FROM sale WHERE GROUPING(yr) GROUP BY yr WITH ROLLUP;
-- error 1111 (HY000)
CREATE VIEW yearly AS SELECT yr, GROUPING(yr) AS is_total, SUM(amount) t FROM sale GROUP BY yr WITH ROLLUP;
SELECT t FROM yearly WHERE is_total;
-- t
-- 36

# A window sees the totals beside the other rows.
SELECT yr, SUM(amount) t, RANK() OVER (ORDER BY SUM(amount) DESC) r FROM sale GROUP BY yr WITH ROLLUP ORDER BY r;
-- yr | t | r
-- NULL | 36 | 1
-- 2020 | 35 | 2
-- 2021 | 1 | 3

# ANY_VALUE is no aggregate. It only lifts ONLY_FULL_GROUP_BY from its argument.
SELECT ANY_VALUE(id) id, ANY_VALUE(7) seven FROM sale WHERE id < 3 ORDER BY 1;
-- id | seven
-- 1 | 7
-- 2 | 7
SELECT yr, ANY_VALUE(CONCAT(land, id)) one FROM sale WHERE id > 2 GROUP BY yr ORDER BY ANY_VALUE(amount);
-- yr | one
-- 2021 | chad4
-- 2020 | NULL
CREATE FUNCTION twice(n INT) RETURNS INT DETERMINISTIC RETURN ANY_VALUE(n) * 2;
SELECT yr, ANY_VALUE(twice(amount)) a, twice(GROUPING(yr)) g FROM sale WHERE id = 4 GROUP BY yr WITH ROLLUP;
-- yr | a | g
-- 2021 | 2 | 0
-- NULL | 2 | 2
