#! unconfirmed the manual's section on lateral derived tables

CREATE TABLE shop (id INT PRIMARY KEY, name VARCHAR(9), town VARCHAR(9));
CREATE TABLE bill (id INT PRIMARY KEY, shop INT, total DECIMAL(6,2), who VARCHAR(9), day DATE, KEY (shop));
INSERT INTO shop VALUES (1, 'north', 'oslo'), (2, 'south', 'OSLO'), (3, 'empty', NULL);
-- 3 affected
INSERT INTO bill VALUES (1, 1, 5.50, 'ann', '2024-01-01'), (2, 1, 9.00, 'Bob', '2024-01-02'), (3, 1, 7.25, 'ANN', '2024-01-03'), (4, 2, 1.10, 'cy', NULL);
-- 4 affected

SELECT s.name, b.* FROM shop s, LATERAL (SELECT total, day FROM bill WHERE shop = s.id ORDER BY total DESC LIMIT 2) b ORDER BY s.id, b.total;
-- name | total | day
-- north | 7.25 | 2024-01-03
-- north | 9.00 | 2024-01-02
-- south | 1.10 | NULL
SELECT * FROM shop s LEFT JOIN LATERAL (SELECT id FROM bill WHERE shop = s.id ORDER BY day DESC LIMIT 1 OFFSET 1) AS b (second) ON TRUE ORDER BY s.id;
-- id | name | town | second
-- 1 | north | oslo | 2
-- 2 | south | OSLO | NULL
-- 3 | empty | NULL | NULL
SELECT s.id, b.id FROM shop s LEFT JOIN LATERAL (SELECT id, total FROM bill WHERE shop = s.id) b ON b.total > 8 ORDER BY s.id;
-- id | id
-- 1 | 2
-- 2 | NULL
-- 3 | NULL
SELECT s.id, b.id FROM shop s, LATERAL (SELECT id, total AS t FROM bill ORDER BY ABS(t - s.id * 3), id LIMIT 1) b WHERE s.id <> 2 ORDER BY 1;
-- id | id
-- 1 | 4
-- 3 | 2

# An aggregate gives a row even for a shop without bills.
SELECT s.id, t.* FROM shop s JOIN LATERAL (SELECT COUNT(*) n, AVG(total) mean, s.name FROM bill WHERE shop = s.id) t ORDER BY s.id;
-- id | n | mean | name
-- 1 | 3 | 7.250000 | north
-- 2 | 1 | 1.100000 | south
-- 3 | 0 | NULL | empty
SELECT s.id, n FROM shop s, LATERAL (SELECT COUNT(*) n FROM bill WHERE shop = s.id HAVING n <> 1) t ORDER BY s.id;
-- id | n
-- 1 | 3
-- 3 | 0
SELECT s.id, LOWER(who) who, spent FROM shop s,
  LATERAL (SELECT who, SUM(total) spent FROM bill WHERE shop = s.id GROUP BY who ORDER BY spent DESC LIMIT 1) t ORDER BY s.id;
-- id | who | spent
-- 1 | ann | 12.75
-- 2 | cy | 1.10
SELECT s.id, r.id, place FROM shop s, LATERAL (SELECT id, RANK() OVER (ORDER BY total) place FROM bill WHERE shop = s.id) r WHERE place = 1 ORDER BY 1;
-- id | id | place
-- 1 | 1 | 1
-- 2 | 4 | 1
SELECT s.id, n, g FROM shop s, LATERAL (SELECT COUNT(*) n, GROUPING(who) g FROM bill WHERE shop = s.id GROUP BY who WITH ROLLUP) r WHERE g ORDER BY 1;
-- id | n | g
-- 1 | 3 | 1
-- 2 | 1 | 1

# One lateral table may read another, and joins may follow.
SELECT s.name, top, b.who FROM shop s, LATERAL (SELECT MAX(total) top FROM bill WHERE shop = s.id) m,
  LATERAL (SELECT who FROM bill WHERE shop = s.id AND total = m.top) b ORDER BY s.id;
-- name | top | who
-- north | 9.00 | Bob
-- south | 1.10 | cy
SELECT s.id, o.name FROM shop s, LATERAL (SELECT s.id + 1 AS next) n JOIN shop o ON o.id = n.next ORDER BY s.id;
-- id | name
-- 1 | south
-- 2 | empty
SELECT s.id, u.n FROM shop s, LATERAL (SELECT s.id AS n UNION SELECT id FROM bill WHERE shop = s.id ORDER BY n DESC LIMIT 2) u ORDER BY 1, 2;
-- id | n
-- 1 | 2
-- 1 | 3
-- 2 | 2
-- 2 | 4
-- 3 | 3
SELECT s.id, v.* FROM shop s, LATERAL (VALUES ROW('name', s.name), ROW('town', s.town)) v (k, val) WHERE s.id = 3 ORDER BY k;
-- id | k | val
-- 3 | name | empty
-- 3 | town | NULL

# Values keep their types, and text its case and collation.
SELECT s.id, HEX(x.town) hex, x.town = 'Oslo' same FROM shop s, LATERAL (SELECT s.town) x ORDER BY s.id;
-- id | hex | same
-- 1 | 6F736C6F | 1
-- 2 | 4F534C4F | 1
-- 3 | NULL | NULL
CREATE TABLE odd (f DOUBLE, b VARBINARY(4), u BIGINT UNSIGNED, t VARCHAR(9));
INSERT INTO odd VALUES (0.1e0 + 0.2e0, X'00FF', 18446744073709551615, '["61"]'), (1.7976931348623157e308, '', 1, '12'), (-4.9e-324, NULL, NULL, '');
-- 3 affected
SELECT x.f, HEX(x.b) b, x.u, CONCAT('<', x.t, '>') t FROM odd o, LATERAL (SELECT o.f, o.b, o.u, o.t) x WHERE x.f = o.f ORDER BY x.f;
-- f | b | u | t
-- -5e-324 | NULL | NULL | <>
-- 0.30000000000000004 | 00FF | 18446744073709551615 | <["61"]>
-- 1.7976931348623157e+308 | "" | 1 | <12>

# In a routine, a view and a write.
CREATE FUNCTION taxed(amount DECIMAL(6,2)) RETURNS DECIMAL(6,2) DETERMINISTIC RETURN amount * 2;
CREATE PROCEDURE latest(wanted INT, most INT)
  SELECT b.due FROM shop s, LATERAL (SELECT taxed(total) due FROM bill WHERE shop = s.id ORDER BY id DESC LIMIT most) b WHERE s.id = wanted ORDER BY 1;
CALL latest(1, 2);
-- due
-- 14.50
-- 18.00
CREATE VIEW best AS SELECT s.name, b.total FROM shop s, LATERAL (SELECT total FROM bill WHERE shop = s.id ORDER BY total DESC LIMIT 1) b;
SELECT * FROM best ORDER BY total;
-- name | total
-- south | 1.10
-- north | 9.00
SELECT s.id, b.id FROM shop s, LATERAL (SELECT id FROM bill WHERE shop = s.id ORDER BY id LIMIT 1) b ORDER BY 1 FOR UPDATE;
-- id | id
-- 1 | 1
-- 2 | 4

#! needs window functions
UPDATE shop s, LATERAL (SELECT who FROM bill WHERE shop = s.id ORDER BY total DESC LIMIT 1) b SET s.town = b.who;
-- 2 affected
INSERT INTO shop SELECT s.id + 10, b.who, s.town FROM shop s, LATERAL (SELECT who FROM bill WHERE shop = s.id ORDER BY id LIMIT 1) b;
-- 2 affected
TABLE shop ORDER BY id DESC LIMIT 2;
-- id | name | town
-- 12 | cy | cy
-- 11 | ann | Bob

# Without LATERAL, and on the right of a RIGHT JOIN, the other table is out of sight.
SELECT * FROM shop s, (SELECT s.id FROM bill) b;
-- error 1054 (42S22)
SELECT * FROM shop s RIGHT JOIN LATERAL (SELECT s.id) b ON TRUE;
-- error 1054 (42S22)

#! refused mysql
SELECT (SELECT MAX(n) FROM bill b, LATERAL (SELECT b.id + s.id AS n) x) most FROM shop s WHERE id = 1;
-- most
-- 5
SELECT b.id FROM shop s, LATERAL (SELECT id FROM bill WHERE shop = s.id ORDER BY id LIMIT 1 FOR UPDATE SKIP LOCKED) b ORDER BY 1;
-- id
-- 1
-- 4

#! refused mysql sqlite
SELECT n FROM shop s LEFT JOIN (bill b JOIN LATERAL (SELECT b.id + s.id AS n) x) ON b.shop = s.id WHERE s.id = 2;
-- n
-- 6

# A derived table in a subquery may read the enclosing query without LATERAL.
SELECT s.id, (SELECT GROUP_CONCAT(id ORDER BY id) FROM (SELECT id FROM bill WHERE shop = s.id ORDER BY total DESC LIMIT 2) d) best FROM shop s WHERE s.id < 4 ORDER BY 1;
-- id | best
-- 1 | 2,3
-- 2 | 4
-- 3 | NULL

# Documents that are equal may still differ.
CREATE TABLE wish (id INT PRIMARY KEY, doc JSON);
INSERT INTO wish VALUES (1, '{"shop": 1}'), (2, '{"shop": 1.0}'), (3, '{"shop": 1}'), (4, NULL);
-- 4 affected
SELECT w.id, b.* FROM wish w LEFT JOIN LATERAL (SELECT id AS bill, doc->>'$.shop' AS shop FROM bill WHERE shop = doc->'$.shop' ORDER BY id DESC LIMIT 1) b ON TRUE ORDER BY w.id;
-- id | bill | shop
-- 1 | 3 | 1
-- 2 | 3 | 1.0
-- 3 | 3 | 1
-- 4 | NULL | NULL
