# JSON_TABLE over a column of the tables before it, and in a view.
CREATE TABLE crew (id INT PRIMARY KEY, name VARCHAR(9), hands JSON);
CREATE TABLE person (name VARCHAR(9) PRIMARY KEY, rate INT);
INSERT INTO crew VALUES (1, 'day', '["pat", "Sam"]'), (2, 'night', '["sam"]'), (3, 'none', '[]'), (4, 'unknown', NULL);
-- 4 affected
INSERT INTO person VALUES ('pat', 10), ('sam', 20);
-- 2 affected

SELECT LOWER(h.who) AS who, COUNT(*) AS n FROM crew, JSON_TABLE(crew.hands, '$[*]' COLUMNS (who VARCHAR(9) CHARACTER SET utf8mb4 PATH '$')) h GROUP BY h.who ORDER BY h.who;
-- who | n
-- pat | 1
-- sam | 2
SELECT c.name, h.* FROM crew c LEFT JOIN JSON_TABLE(hands, '$[*]' COLUMNS (n FOR ORDINALITY, who VARCHAR(9) PATH '$')) h ON TRUE ORDER BY id, n;
-- name | n | who
-- day | 1 | pat
-- day | 2 | Sam
-- night | 1 | sam
-- none | NULL | NULL
-- unknown | NULL | NULL
SELECT c.name, SUM(rate) AS cost FROM crew c JOIN JSON_TABLE(c.hands, '$[*]' COLUMNS (who VARCHAR(9) PATH '$')) h JOIN person p ON p.name = who GROUP BY c.name ORDER BY 1;
-- name | cost
-- day | 30
-- night | 20
SELECT c.name, rate FROM crew c, JSON_TABLE(c.hands, '$[*]' COLUMNS (who VARCHAR(9) PATH '$')) h JOIN person p ON p.name = who ORDER BY 1, 2;
-- name | rate
-- day | 10
-- day | 20
-- night | 20
SELECT c.name, rate FROM crew c, person p JOIN JSON_TABLE(c.hands, '$[*]' COLUMNS (who VARCHAR(9) PATH '$')) h ON p.name = who ORDER BY 1, 2;
-- name | rate
-- day | 10
-- day | 20
-- night | 20
SELECT name, (SELECT COUNT(*) FROM JSON_TABLE(hands, '$[*]' COLUMNS (who TEXT PATH '$')) h) AS hands FROM crew ORDER BY id;
-- name | hands
-- day | 2
-- night | 1
-- none | 0
-- unknown | 0
SELECT name FROM crew WHERE EXISTS (SELECT 1 FROM JSON_TABLE(hands, '$[*]' COLUMNS (who TEXT PATH '$')) h WHERE who = 'pat');
-- name
-- day
SELECT d.name, part FROM (SELECT name, '1,2' AS list FROM crew WHERE id = 1) d, JSON_TABLE(CONCAT('[', list, ']'), '$[*]' COLUMNS (part INT PATH '$')) p ORDER BY part;
-- name | part
-- day | 1
-- day | 2
SELECT who FROM crew, JSON_TABLE(missing, '$[*]' COLUMNS (who TEXT PATH '$')) h;
-- error 1054 (42S22)
SELECT who FROM crew, JSON_TABLE(name, '$[*]' COLUMNS (who TEXT PATH '$')) h;
-- error 4038 (HY000)

# In writes and locking reads.
CREATE TABLE duty (crew INT, who VARCHAR(9), rate INT);
CREATE PROCEDURE spread(lowest INT)
BEGIN
  START TRANSACTION;
  SELECT who FROM crew, JSON_TABLE(hands, '$[*]' COLUMNS (who VARCHAR(9) PATH '$')) h WHERE id = 2 FOR UPDATE;
  INSERT INTO duty SELECT c.id, p.name, p.rate FROM crew c JOIN JSON_TABLE(c.hands, '$[*]' COLUMNS (who VARCHAR(9) PATH '$')) h JOIN person p ON p.name = h.who WHERE c.id >= lowest;
  UPDATE crew c JOIN JSON_TABLE(c.hands, '$[*]' COLUMNS (who VARCHAR(9) PATH '$')) h JOIN person p ON p.name = h.who SET p.rate = p.rate + 1 WHERE c.id = 2;
  DELETE FROM person WHERE name NOT IN (SELECT who FROM crew, JSON_TABLE(hands, '$[*]' COLUMNS (who VARCHAR(9) PATH '$')) h WHERE id = 2);
  COMMIT;
END;
CALL spread(1);
-- who
-- sam
SELECT * FROM duty ORDER BY 1, 2;
-- crew | who | rate
-- 1 | pat | 10
-- 1 | sam | 20
-- 2 | sam | 20
SELECT * FROM person;
-- name | rate
-- sam | 21

CREATE TABLE basket (id INT PRIMARY KEY, doc JSON);
INSERT INTO basket VALUES
  (1, '{"items": [{"sku": "bolt and nut", "n": 2.5, "price": "1.255", "due": "2024-02-29", "at": "10:11:12.5", "tags": ["a", "b"], "sizes": [7]},
    {"sku": null, "n": true, "price": [1], "due": "soon", "big": 18446744073709551615, "weight": 1.5e-7}]}'),
  (2, '{"items": [{"n": 1000, "tags": []}]}');
-- 2 affected
CREATE VIEW item AS SELECT b.id, t.* FROM basket b, JSON_TABLE(b.doc, '$.items[*]' COLUMNS (
  line FOR ORDINALITY, sku VARCHAR(4) PATH '$.sku' DEFAULT 'none' ON EMPTY, n TINYINT PATH '$.n', price DECIMAL(6,2) PATH '$.price' DEFAULT '-1' ON ERROR,
  NESTED PATH '$.tags[*]' COLUMNS (tag CHAR(3) PATH '$'), due DATE PATH '$.due', at TIME(1) PATH '$.at', weight DOUBLE PATH '$.weight',
  NESTED PATH '$.sizes[*]' COLUMNS (size INT PATH '$'), tagged INT EXISTS PATH '$.tags[0]', tags JSON PATH '$.tags')) t;
SELECT * FROM item ORDER BY id, line, size, tag;
-- id | line | sku | n | price | tag | due | at | weight | size | tagged | tags
-- 1 | 1 | bolt | 3 | 1.26 | a | 2024-02-29 | 10:11:12.5 | NULL | NULL | 1 | ["a", "b"]
-- 1 | 1 | bolt | 3 | 1.26 | b | 2024-02-29 | 10:11:12.5 | NULL | NULL | 1 | ["a", "b"]
-- 1 | 1 | bolt | 3 | 1.26 | NULL | 2024-02-29 | 10:11:12.5 | NULL | 7 | 1 | ["a", "b"]
-- 1 | 2 | NULL | 1 | -1.00 | NULL | 0000-00-00 | NULL | 1.5e-07 | NULL | 0 | NULL
-- 2 | 1 | none | 127 | NULL | NULL | NULL | NULL | NULL | NULL | 0 | []
SELECT b.id, t.* FROM basket b, JSON_TABLE(b.doc, '$.items[*]' COLUMNS (
  line FOR ORDINALITY, sku VARBINARY(4) PATH '$.sku', price DECIMAL(30,2) PATH '$.price', due DATETIME PATH '$.due', at TIME PATH '$.at',
  big BIGINT UNSIGNED PATH '$.big', weight FLOAT PATH '$.weight')) t ORDER BY id, line;
-- id | line | sku | price | due | at | big | weight
-- 1 | 1 | bolt | 1.26 | 2024-02-29 00:00:00 | 10:11:12 | NULL | NULL
-- 1 | 2 | NULL | NULL | 0000-00-00 00:00:00 | NULL | 18446744073709551615 | 1.5e-07
-- 2 | 1 | NULL | NULL | NULL | NULL | NULL | NULL
SELECT id, tag FROM basket, JSON_TABLE(doc, '$.items[*]' COLUMNS (tags JSON PATH '$.tags')) i, JSON_TABLE(i.tags, '$[*]' COLUMNS (tag TEXT PATH '$')) t ORDER BY tag;
-- id | tag
-- 1 | a
-- 1 | b
CREATE VIEW priced AS SELECT price FROM basket, JSON_TABLE(doc, '$.items[*]' COLUMNS (price INT PATH '$.price' ERROR ON EMPTY)) t;
SELECT * FROM priced;
-- error 4176 (HY000)
ALTER TABLE basket MODIFY id BIGINT;
SELECT id, COUNT(*) AS n FROM item GROUP BY id ORDER BY id;
-- id | n
-- 1 | 4
-- 2 | 1
