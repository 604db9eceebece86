# A view follows the tables and views that it reads.
CREATE TABLE item (id INT PRIMARY KEY, cost INT, label VARCHAR(9));
INSERT INTO item VALUES (1, 3, '10'), (2, 4, '9');
-- 2 affected
CREATE VIEW priced AS SELECT *, cost * 2 AS price FROM item;
CREATE VIEW summary (total, least) AS SELECT SUM(price), MIN(p.label) FROM priced p JOIN item i USING (id) WHERE i.cost > 0;
SELECT * FROM summary;
-- total | least
-- 14 | 10

# New types reach every level.
ALTER TABLE item MODIFY cost DECIMAL(6,2), MODIFY label INT;
UPDATE item SET cost = cost + 0.25;
-- 2 affected
SELECT * FROM priced ORDER BY id;
-- id | cost | label | price
-- 1 | 3.25 | 10 | 6.50
-- 2 | 4.25 | 9 | 8.50
SELECT * FROM summary;
-- total | least
-- 15.00 | 9

# What * and a bare name stood for stays as it was.
CREATE TABLE stock (item INT, amount INT);
INSERT INTO stock VALUES (1, 5);
-- 1 affected
CREATE VIEW worth AS SELECT cost * amount AS worth FROM item JOIN stock ON item = id;
ALTER TABLE item ADD amount INT DEFAULT 100 FIRST;
ALTER TABLE stock MODIFY amount DECIMAL(3,1);
SELECT * FROM priced ORDER BY id;
-- id | cost | label | price
-- 1 | 3.25 | 10 | 6.50
-- 2 | 4.25 | 9 | 8.50
SELECT * FROM worth;
-- worth
-- 16.250

# A view is invalid while something that it needs is missing.
DROP TABLE stock;
CREATE TABLE stock (item INT);
DROP TABLE stock;
CREATE TABLE other (amount DOUBLE, item INT);
INSERT INTO other VALUES (0.5, 2);
-- 1 affected
RENAME TABLE other TO stock;
SELECT * FROM worth;
-- worth
-- 2.125

# A dump makes stand-ins first, and replaces them in the order of their names.
CREATE VIEW a_top AS SELECT NULL AS day;
CREATE VIEW b_middle AS SELECT NULL AS day;
CREATE VIEW c_bottom AS SELECT NULL AS day;
DROP VIEW a_top;
/*!50001 CREATE */ /*!50001 VIEW a_top AS SELECT day + INTERVAL 1 DAY AS day */ /*!50001 FROM b_middle WHERE day > '2020-06-01' */;
DROP VIEW b_middle;
CREATE VIEW b_middle AS SELECT MAX(day) AS day FROM c_bottom;
CREATE OR REPLACE VIEW c_bottom AS SELECT DATE '2020-01-31' AS day UNION SELECT DATE '2020-12-31';
SELECT * FROM a_top;
-- day
-- 2021-01-01

# A column that is the constant NULL is still a column.
CREATE VIEW blank AS SELECT id, NULL AS nothing FROM item;
SELECT nothing, COUNT(*), COUNT(nothing), MAX(nothing) FROM blank GROUP BY nothing ORDER BY nothing;
-- nothing | COUNT(*) | COUNT(nothing) | MAX(nothing)
-- NULL | 2 | 0 | NULL
SELECT nothing, COUNT(*) FROM blank WHERE id > 9 GROUP BY nothing;
-- nothing | COUNT(*)
SELECT DISTINCT nothing + 1 AS n, COALESCE(nothing, 5) AS c FROM blank WHERE nothing IS NULL;
-- n | c
-- NULL | 5
SELECT a.id FROM blank a JOIN blank b USING (nothing);
-- id
SELECT id, ROW_NUMBER() OVER (PARTITION BY nothing ORDER BY nothing, id) AS n FROM blank ORDER BY id;
-- id | n
-- 1 | 1
-- 2 | 2

# It keeps the sql_mode that it was written under, and its check.
SET sql_mode = 'PIPES_AS_CONCAT,STRICT_ALL_TABLES';
CREATE VIEW cheap AS SELECT id, cost, label || '*/' AS tag FROM item WHERE cost < 4 WITH CHECK OPTION;
SET sql_mode = DEFAULT;
ALTER TABLE item MODIFY cost DECIMAL(7,3);
SELECT * FROM cheap;
-- id | cost | tag
-- 1 | 3.250 | 10*/
UPDATE cheap SET cost = 9;
-- error 1369 (44000)

CREATE FUNCTION halved(n DECIMAL(8,3)) RETURNS DECIMAL(8,2) RETURN n / 2;
CREATE VIEW half AS SELECT halved(cost) + label AS half FROM item WHERE id = 2;
ALTER TABLE item MODIFY label DECIMAL(6,3);
SELECT * FROM half;
-- half
-- 11.130

# ALTER VIEW creates nothing.
ALTER VIEW absent AS SELECT 1;
-- error 1146 (42S02)
