# What grouped queries and windows can name, and the limits on their results.

CREATE TABLE shop (id INT PRIMARY KEY, town VARCHAR(10) CHARACTER SET utf8mb4 NOT NULL, code INT NOT NULL UNIQUE);
CREATE TABLE sale (id INT PRIMARY KEY, shop INT NOT NULL, amount DECIMAL(6,2) NOT NULL, day DATE);
INSERT INTO shop VALUES (1, 'Århus', 10), (2, 'Köln', 20), (3, 'Oslo', 30);
-- 3 affected
INSERT INTO sale VALUES (1, 1, 5, '2024-01-01'), (2, 1, 7, '2024-02-01'), (3, 2, 9, '2024-02-03'), (4, 2, 2, '2025-01-01');
-- 4 affected

# An aggregate in a subquery belongs to the query whose columns it has.
SELECT (SELECT town FROM shop WHERE shop.id = MAX(sale.shop)) AS last FROM sale;
-- last
-- Köln
SELECT shop, (SELECT day FROM sale s WHERE s.id = MIN(sale.id)) AS opened FROM sale GROUP BY shop;
-- shop | opened
-- 1 | 2024-01-01
-- 2 | 2024-02-03
SELECT shop, (SELECT COUNT(*) FROM sale s WHERE s.amount > AVG(sale.amount)) AS better FROM sale GROUP BY shop;
-- shop | better
-- 1 | 2
-- 2 | 2
SELECT (SELECT SUM(sale.amount) FROM shop WHERE id = 1) AS total FROM sale;
-- total
-- 23.00
SELECT (SELECT SUM(sale.amount) FROM shop WHERE id = 9) AS total FROM sale;
-- total
-- NULL
SELECT (SELECT SUM(sale.amount) FROM shop) AS total FROM sale;
-- error 1242 (21000)
SELECT (SELECT SUM(sale.amount + code) FROM shop) AS mixed FROM sale ORDER BY id;
-- mixed
-- 75.00
-- 81.00
-- 87.00
-- 66.00
SELECT shop FROM sale GROUP BY shop HAVING EXISTS (SELECT 1 FROM shop WHERE code < SUM(sale.amount) - 1);
-- shop
-- 1
SELECT shop FROM sale GROUP BY shop ORDER BY (SELECT town FROM shop WHERE code = 10 * MAX(sale.shop)) DESC;
-- shop
-- 2
-- 1
SELECT (SELECT town FROM shop WHERE shop.id = MAX(sale.shop)) AS last FROM sale WHERE id > 9;
-- last
-- NULL

# HAVING sees the select list and the keys, and then the enclosing query.
SELECT shop FROM sale GROUP BY shop HAVING amount > 5;
-- error 1054 (42S22)
SELECT id FROM sale HAVING amount > 5;
-- error 1054 (42S22)
SELECT amount AS paid FROM sale HAVING amount > 5 ORDER BY 1;
-- paid
-- 7.00
-- 9.00
SELECT COUNT(*) FROM sale GROUP BY shop HAVING shop > 1;
-- COUNT(*)
-- 2
SELECT id FROM shop WHERE EXISTS (SELECT amount FROM sale HAVING id = 1 AND amount > 8);
-- id
-- 1

# A key of GROUP BY is found however its columns are written.
SELECT YEAR(s.day) AS y, SUM(amount) FROM sale s GROUP BY YEAR(DAY) WITH ROLLUP;
-- y | SUM(amount)
-- 2024 | 21.00
-- 2025 | 2.00
-- NULL | 23.00

SET sql_mode = 'ONLY_FULL_GROUP_BY';
SELECT shop, amount FROM sale GROUP BY shop;
-- error 1055 (42000)
SELECT * FROM sale GROUP BY shop;
-- error 1055 (42000)
SELECT shop, COUNT(*) FROM sale;
-- error 1140 (42000)
SELECT day FROM sale GROUP BY YEAR(day);
-- error 1055 (42000)
SELECT shop, (SELECT town FROM shop WHERE code > amount LIMIT 1) FROM sale GROUP BY shop;
-- error 1055 (42000)
SELECT town, amount FROM shop JOIN sale ON shop = shop.id GROUP BY shop.id;
-- error 1055 (42000)
SELECT shop + 1, MAX(amount), 'x' FROM sale GROUP BY shop;
-- shop + 1 | MAX(amount) | x
-- 2 | 7.00 | x
-- 3 | 9.00 | x
SELECT YEAR(sale.day) AS y, COUNT(*) FROM sale GROUP BY YEAR(day);
-- y | COUNT(*)
-- 2024 | 3
-- 2025 | 1
SELECT DATE_FORMAT(day, '%x-%v') AS week, COUNT(*) FROM sale GROUP BY week ORDER BY week;
-- week | COUNT(*)
-- 2024-01 | 1
-- 2024-05 | 2
-- 2025-01 | 1
SELECT id, SUM(amount) OVER (ORDER BY id) AS running FROM sale ORDER BY id;
-- id | running
-- 1 | 5.00
-- 2 | 12.00
-- 3 | 21.00
-- 4 | 23.00

#! unrecorded MySQL 8 allows a column that depends on the keys.
#! only postgres sqlite
SELECT town, SUM(amount) AS total FROM shop JOIN sale ON shop = shop.id GROUP BY shop ORDER BY shop;
-- town | total
-- Århus | 12.00
-- Köln | 11.00
SELECT town FROM shop GROUP BY code ORDER BY code DESC LIMIT 1;
-- town
-- Oslo
SELECT shop, COUNT(*) AS n FROM sale WHERE shop = 2;
-- shop | n
-- 2 | 2

SET sql_mode = DEFAULT;

# GROUP_CONCAT stops at its limit, after a whole character.
CREATE TABLE listing (towns TEXT CHARACTER SET utf8mb4);

#! session It sets a variable.
SET group_concat_max_len = 9;
SELECT GROUP_CONCAT(town ORDER BY id) AS towns, GROUP_CONCAT(DISTINCT code ORDER BY code DESC) AS codes FROM shop;
-- towns | codes
-- Århus,K | 30,20,10
SELECT HEX(GROUP_CONCAT(BINARY town ORDER BY id)) AS bytes FROM shop;
-- bytes
-- C385726875732C4BC3
INSERT INTO listing SELECT GROUP_CONCAT(town) FROM shop;
-- error 1260 (HY000)
INSERT INTO listing SELECT GROUP_CONCAT(code ORDER BY code) FROM shop;
-- 1 affected
SET group_concat_max_len = 1;
SELECT @@group_concat_max_len, GROUP_CONCAT(code ORDER BY id) AS codes FROM shop;
-- @@group_concat_max_len | codes
-- 4 | 10,2
SET group_concat_max_len = DEFAULT;
SELECT GROUP_CONCAT(town ORDER BY id) AS towns FROM shop;
-- towns
-- Århus,Köln,Oslo
SELECT LENGTH(GROUP_CONCAT(REPEAT('x', 400000))) AS size FROM shop;
-- size
-- 1048576

SELECT JSON_ARRAYAGG(DISTINCT 3 - shop) AS sorted FROM sale;
-- sorted
-- [1,2]

# A window can use the aliases of the select list.
SELECT shop, SUM(amount) AS total, RANK() OVER (ORDER BY total) AS place FROM sale GROUP BY shop ORDER BY shop;
-- shop | total | place
-- 1 | 12.00 | 2
-- 2 | 11.00 | 1
SELECT id, ROW_NUMBER() OVER (PARTITION BY y ORDER BY id DESC) AS n, YEAR(day) AS y FROM sale ORDER BY id;
-- id | n | y
-- 1 | 3 | 2024
-- 2 | 2 | 2024
-- 3 | 1 | 2024
-- 4 | 1 | 2025
SELECT id, MAX(DISTINCT amount) OVER (PARTITION BY shop) AS top FROM sale ORDER BY id;
-- id | top
-- 1 | 7.00
-- 2 | 7.00
-- 3 | 9.00
-- 4 | 9.00
SELECT id, COUNT(*) OVER (ORDER BY amount RANGE BETWEEN 2 PRECEDING AND CURRENT ROW EXCLUDE NO OTHERS) AS near FROM sale ORDER BY id;
-- id | near
-- 1 | 1
-- 2 | 2
-- 3 | 2
-- 4 | 1
SELECT COUNT(DISTINCT shop) OVER () FROM sale;
-- error 1235 (42000)
SELECT id FROM sale WHERE RANK() OVER (ORDER BY id) = 1;
-- error 4015 (HY000)
SELECT shop FROM sale GROUP BY shop HAVING RANK() OVER (ORDER BY shop) = 1;
-- error 4015 (HY000)
SELECT COUNT(*) OVER (ORDER BY shop, id RANGE 1 PRECEDING) FROM sale;
-- error 4019 (HY000)
SELECT COUNT(*) OVER (ORDER BY town RANGE 1 PRECEDING) FROM shop;
-- error 4021 (HY000)

# The ORDER BY of a UNION sees only the result.
SELECT id FROM shop UNION SELECT id FROM sale ORDER BY sale.id;
-- error 1250 (42000)
SELECT id FROM shop UNION SELECT id FROM sale ORDER BY MAX(id);
-- error 3028 (HY000)
SELECT id FROM shop ORDER BY id UNION SELECT id FROM sale;
-- error 1064 (42000)

# An aggregate without columns belongs to the innermost query that allows it. One
# that the outer query does not allow belongs to the subquery.
SELECT shop, (SELECT MAX(town) FROM shop WHERE id = COUNT(*)) AS town FROM sale GROUP BY shop;
-- shop | town
-- 1 | Köln
-- 2 | Köln
SELECT id FROM sale WHERE amount * 3 IN (SELECT SUM(amount) FROM shop) AND id < 3 ORDER BY id;
-- id
-- 1
-- 2
SELECT shop, (SELECT SUM(COUNT(amount) + 1) FROM shop) AS n FROM sale GROUP BY shop;
-- shop | n
-- 1 | 9
-- 2 | 9

# An aggregate in a subquery of HAVING can use any column of the outer query.
SELECT shop FROM sale GROUP BY shop HAVING (SELECT MIN(code + 0 * amount) FROM shop) > 5 + 3 * shop;
-- shop
-- 1

# GROUP_CONCAT can have a LIMIT.
SELECT shop, GROUP_CONCAT(amount ORDER BY amount DESC LIMIT 1) AS top, GROUP_CONCAT(id, '!' ORDER BY id SEPARATOR '' LIMIT 1, 5) AS rest FROM sale GROUP BY shop;
-- shop | top | rest
-- 1 | 7.00 | 2!
-- 2 | 9.00 | 4!
SELECT GROUP_CONCAT(DISTINCT YEAR(day) ORDER BY day LIMIT 1 OFFSET 1) AS second, GROUP_CONCAT(NULLIF(id, 1) ORDER BY id LIMIT 2) AS two FROM sale;
-- second | two
-- 2025 | 2,3
SELECT GROUP_CONCAT(id LIMIT 0) AS none, GROUP_CONCAT(NULLIF(id, id) LIMIT 3) AS nulls FROM sale;
-- none | nulls
-- "" | NULL
CREATE PROCEDURE latest(n INT) SELECT GROUP_CONCAT(id ORDER BY day DESC LIMIT n) AS ids FROM sale;
CALL latest(3);
-- ids
-- 4,3,2

# Only the last SELECT of a UNION can have INTO.
(SELECT id INTO @one FROM shop WHERE id = 1) UNION (SELECT 1);
-- error 1064 (42000)
SELECT id INTO @one FROM shop WHERE id IN (SELECT 1 UNION SELECT 9);
SELECT id INTO @one FROM shop WHERE id = 1 UNION SELECT 1;
-- error 1064 (42000)

# A constant key of a ROLLUP is NULL in the grand total.
SELECT 'all' AS label, shop, SUM(amount) AS total FROM sale GROUP BY label, shop WITH ROLLUP;
-- label | shop | total
-- all | 1 | 12.00
-- all | 2 | 11.00
-- all | NULL | 23.00
-- NULL | NULL | 23.00

# JSON aggregates give a FLOAT its own digits.
CREATE TABLE reading (id INT PRIMARY KEY, level FLOAT, rate DOUBLE(5,2));
INSERT INTO reading VALUES (1, 0.1, 2.5), (2, NULL, NULL);
-- 2 affected
SELECT JSON_ARRAYAGG(level ORDER BY id) AS levels, JSON_ARRAYAGG(rate ORDER BY id) AS rates FROM reading;
-- levels | rates
-- [0.1,null] | [2.50,null]

# The limit on GROUP_CONCAT is that of the connection which reads a view.
CREATE VIEW Towns (Names) AS SELECT GROUP_CONCAT(DISTINCT town ORDER BY town DESC) FROM shop WHERE town <> 'arhus';
CREATE VIEW shouted AS SELECT UPPER(Names) AS names FROM Towns;

#! session It sets a variable.
SET group_concat_max_len = 6;
SELECT * FROM Towns, shouted;
-- Names | names
-- Oslo,K | OSLO,K
SET group_concat_max_len = DEFAULT;
SELECT * FROM Towns, shouted;
-- Names | names
-- Oslo,Köln | OSLO,KÖLN

# A view reads its own table, whatever temporary one has that name.
#! session It has a temporary table.
CREATE TEMPORARY TABLE shop (town VARCHAR(10));
SELECT * FROM Towns;
-- Names
-- Oslo,Köln
DROP TEMPORARY TABLE shop;

# Without groups, a subquery of HAVING sees every column.
SELECT id FROM sale HAVING (SELECT amount) > 6 ORDER BY id;
-- id
-- 2
-- 3

# An aggregate that sorts its rows leaves those of the others as they are read.
CREATE TABLE finish (id INT PRIMARY KEY, place INT);
INSERT INTO finish VALUES (1, 30), (2, 10), (3, 20);
-- 3 affected
SELECT COUNT(DISTINCT place) AS places, GROUP_CONCAT(id) AS ids FROM finish;
-- places | ids
-- 3 | 1,2,3
CREATE VIEW finishes AS SELECT GROUP_CONCAT(id ORDER BY place) AS ranked, GROUP_CONCAT(id) AS ids FROM finish;
SELECT * FROM finishes;
-- ranked | ids
-- 2,3,1 | 1,2,3

# An aggregate meets its rows as they are read, whatever the one beside it sorts by, and through any number of views.
CREATE TABLE arrival (id INT PRIMARY KEY, gate INT);
INSERT INTO arrival VALUES (1, 30), (2, 10), (3, 20);
-- 3 affected
CREATE VIEW arrivals AS SELECT JSON_ARRAYAGG(id) AS ids, COUNT(DISTINCT gate) AS gates FROM arrival;
CREATE VIEW board AS SELECT * FROM arrivals;
SELECT REPLACE(ids, ' ', '') AS ids, gates FROM board;
-- ids | gates
-- [1,2,3] | 3
