# JSON is a type: validated, normalised, and compared by value.
#! unconfirmed the manual's chapter The JSON Data Type, and MySQL 5.7 for what 8.0 did not change

CREATE TABLE box (id INT PRIMARY KEY, doc JSON);
INSERT INTO box VALUES (1, '{"width":1.50,"id":1,"b":[1e2,-0,1e20],"id":2}'), (2, ' "caf\\u00e9\\/" '), (3, NULL);
-- 3 affected
SELECT doc, CONCAT('<', doc, '>') AS joined, LENGTH(doc) AS size FROM box ORDER BY id;
-- doc | joined | size
-- {"b": [100.0, 0, 1e20], "id": 2, "width": 1.5} | <{"b": [100.0, 0, 1e20], "id": 2, "width": 1.5}> | 46
-- "café/" | <"café/"> | 8
-- NULL | NULL | NULL
UPDATE box SET doc = '{"id": 2, "b": [100.0, 0, 1e20], "width": 1.5}' WHERE id = 1;
-- 0 affected

# Only JSON text goes into a column, whatever the mode.
INSERT INTO box VALUES (4, '{"a": 1,}');
-- error 3140 (22032)
INSERT IGNORE INTO box VALUES (4, '');
-- error 3140 (22032)
INSERT INTO box VALUES (4, 5);
-- error 3140 (22032)
INSERT INTO box VALUES (4, _binary'5');
-- error 3144 (22032)
INSERT INTO box SELECT 4, CONCAT('[', id) FROM box WHERE id = 1;
-- error 3140 (22032)
UPDATE box SET doc = id WHERE id = 3;
-- error 3140 (22032)
UPDATE box SET doc = 'nothing' WHERE id = 99;
-- 0 affected
UPDATE box SET doc = CONCAT('[', id, ',0.50]') WHERE id = 3;
-- 1 affected
SELECT doc FROM box WHERE id = 3;
-- doc
-- [3, 0.5]
SELECT CAST(CONCAT(REPEAT('[', 101), REPEAT(']', 101)) AS JSON);
-- error 3157 (22032)

# SQL values keep their kinds in a document.
CREATE TABLE sale (id INT PRIMARY KEY, price DECIMAL(6,2), day DATE, at DATETIME, span TIME, ratio DOUBLE, token BINARY(2), note VARCHAR(20));
INSERT INTO sale VALUES (1, 2.50, '2024-02-29', '2024-02-29 10:00:00', '-01:02:03', 3, 0xCAFE, 'say "hi"');
-- 1 affected
SELECT JSON_ARRAY(price, day, at, span, ratio, token, note, id = 1, IF(id = 1, TRUE, FALSE), NULL, id / 4) AS doc FROM sale;
-- doc
-- [2.50, "2024-02-29", "2024-02-29 10:00:00.000000", "-01:02:03.000000", 3.0, "base64:type254:yv4=", "say \"hi\"", true, 1, null, 0.250000000]
SELECT JSON_TYPE(CAST(price AS JSON)) AS a, JSON_TYPE(JSON_EXTRACT(JSON_ARRAY(day), '$[0]')) AS b, JSON_TYPE(CAST(at AS JSON)) AS c FROM sale;
-- a | b | c
-- DECIMAL | DATE | DATETIME
INSERT INTO box SELECT 5, JSON_OBJECT('price', price, 'at', at, 'id', id) FROM sale;
-- 1 affected
SELECT doc, doc->>'$.price' AS price FROM box WHERE id = 5;
-- doc | price
-- {"at": "2024-02-29 10:00:00.000000", "id": 1, "price": 2.50} | 2.50

# Values of different kinds have an order, and numbers are equal whatever their spelling.
CREATE TABLE mixed (id INT PRIMARY KEY, doc JSON);
INSERT INTO mixed VALUES (1, '{"v": true}'), (2, '{"v": "b"}'), (3, '{"v": 10}'), (4, '{"v": null}'), (5, '{"v": [1]}'), (6, '{"v": 9.5}'),
  (7, '{"v": "B"}'), (8, '{}'), (9, '{"v": {"a": 1}}'), (10, '{"v": 10.0}'), (11, '{"v": false}'), (12, '{"v": "10"}'), (13, '{"v": -20}');
-- 13 affected
SELECT GROUP_CONCAT(id ORDER BY doc->'$.v', id) AS ids FROM mixed;
-- ids
-- 8,4,13,6,3,10,12,7,2,9,5,11,1
SELECT id, doc->'$.v' AS v FROM mixed ORDER BY v DESC, id LIMIT 4;
-- id | v
-- 1 | true
-- 11 | false
-- 5 | [1]
-- 9 | {"a": 1}
SELECT id FROM mixed WHERE doc->'$.v' = 10 ORDER BY id;
-- id
-- 3
-- 10
SELECT id FROM mixed WHERE doc->'$.v' = 'b' OR doc->'$.v' = TRUE OR doc->'$.v' = '[1]' ORDER BY id;
-- id
-- 1
-- 2
SELECT id FROM mixed WHERE doc->'$.v' IN (9.5, '10', FALSE) ORDER BY id;
-- id
-- 6
-- 11
-- 12
SELECT id FROM mixed WHERE doc->'$.v' > 9 AND doc->'$.v' < 'a' ORDER BY id;
-- id
-- 3
-- 6
-- 7
-- 10
-- 12
SELECT id FROM mixed WHERE doc->'$.v' >= JSON_ARRAY(0, 0) ORDER BY id;
-- id
-- 1
-- 5
-- 11
SELECT id FROM mixed WHERE doc->>'$.v' = 'b' OR doc->>'$.v' = 'null' OR doc->>'$.v' = '{"a": 1}' ORDER BY id;
-- id
-- 2
-- 4
-- 9
SELECT a.id, b.id FROM mixed a JOIN mixed b ON a.doc = b.doc AND a.id < b.id;
-- id | id
-- 3 | 10
SELECT id FROM mixed WHERE doc->'$.v' IN (SELECT id FROM mixed) ORDER BY id;
-- id
-- 3
-- 10
SELECT COUNT(*) AS n, MIN(id) AS first FROM mixed GROUP BY doc->'$.v' HAVING n > 1;
-- n | first
-- 2 | 3
SELECT COUNT(DISTINCT doc) AS docs, MIN(doc->'$.v') AS least, MAX(doc->'$.v') AS greatest FROM mixed;
-- docs | least | greatest
-- 12 | null | true
SELECT MAX(doc->'$.v') AS greatest, SUM(doc->'$.v') AS total FROM mixed WHERE id IN (3, 6, 13);
-- greatest | total
-- 10 | -0.5
SELECT COUNT(*) AS n FROM (SELECT DISTINCT doc FROM mixed) d;
-- n
-- 12
SELECT COUNT(*) AS n FROM (SELECT doc FROM mixed WHERE id = 3 UNION SELECT doc FROM mixed WHERE id > 8) d;
-- n
-- 5

# A scalar converts to a number or a date by its contents, and to text with its quotes.
CREATE TABLE target (n INT, d DECIMAL(5,2), s VARCHAR(20), day DATE);
INSERT INTO target (n, d, s) SELECT doc->'$.v', doc->'$.v', doc->'$.v' FROM mixed WHERE id IN (1, 6, 12) ORDER BY id;
-- 3 affected
SELECT n, d, s FROM target ORDER BY d;
-- n | d | s
-- 1 | 1.00 | true
-- 10 | 9.50 | 9.5
-- 10 | 10.00 | "10"
INSERT INTO target (n) SELECT doc->'$.v' FROM mixed WHERE id = 2;
-- error 3156 (22018)
INSERT INTO target (n) VALUES (CAST('null' AS JSON));
-- error 3156 (22018)
INSERT INTO target (day) VALUES (CAST('5' AS JSON));
-- error 3156 (22018)
SELECT doc->'$.v' + 1 AS sum, CAST(doc->'$.v' AS SIGNED) AS whole, IF(doc->'$.v', 'yes', 'no') AS truth FROM mixed WHERE id IN (6, 11, 12) ORDER BY id;
-- sum | whole | truth
-- 10.5 | 10 | yes
-- 1 | 0 | no
-- 11 | 10 | yes
SELECT id FROM mixed WHERE id IN (3, 6, 12, 13) AND doc->'$.v' BETWEEN 9 AND 10 ORDER BY id;
-- id
-- 3
-- 6
-- 12

# Views, derived tables and copies keep the type.
CREATE VIEW part AS SELECT id, doc->'$.v' AS v, JSON_OBJECT('number', id, 'v', doc->'$.v') AS wrapped FROM mixed;
SELECT JSON_ARRAY(v, wrapped) AS doc FROM part WHERE v = 'b';
-- doc
-- ["b", {"v": "b", "number": 2}]
SELECT JSON_ARRAY((SELECT v FROM part WHERE id = 5), COALESCE(v, JSON_ARRAY()), IFNULL(v, 'none')) AS doc FROM (SELECT v FROM part WHERE id = 8) p;
-- doc
-- [[1], [], "none"]
CREATE TABLE copied AS SELECT id, v, JSON_SET(wrapped, '$.a', 1) AS more FROM part WHERE id = 2;
SELECT JSON_ARRAY(v, more) AS doc FROM copied;
-- doc
-- ["b", {"a": 1, "v": "b", "number": 2}]
UPDATE copied SET v = 'b';
-- error 3140 (22032)

# Aggregates.
SELECT JSON_ARRAYAGG(JSON_OBJECT('value', doc->'$.v', 'id', id)) AS docs FROM mixed WHERE id IN (5, 8);
-- docs
-- [{"id": 5, "value": [1]}, {"id": 8, "value": null}]
SELECT JSON_OBJECTAGG(CASE id WHEN 3 THEN 'a' ELSE 'long' END, id) AS doc FROM mixed WHERE id < 4;
-- doc
-- {"a": 3, "long": 2}
SELECT JSON_OBJECTAGG(NULLIF(id, 2), id) FROM mixed;
-- error 3158 (22032)
SELECT JSON_ARRAYAGG(id) AS none FROM mixed WHERE id > 99;
-- none
-- NULL
SELECT JSON_ARRAYAGG(price) AS a, JSON_ARRAYAGG(day) AS b, JSON_ARRAYAGG(token) AS c, JSON_ARRAYAGG(id > 0) AS d FROM sale;
-- a | b | c | d
-- [2.50] | ["2024-02-29"] | ["base64:type254:yv4="] | [true]
SELECT JSON_LENGTH(JSON_ARRAYAGG(REPEAT('x', 200 + id))) AS n, LENGTH(GROUP_CONCAT('x')) AS whole FROM mixed;
-- n | whole
-- 13 | 25

#! refused mysql
SELECT JSON_LENGTH(JSON_ARRAYAGG(REPEAT('x', 200 + id))) AS n, LENGTH(GROUP_CONCAT(REPEAT('x', 200 + id))) AS cut FROM mixed;
-- n | cut
-- 13 | 1024

# A BIT value is opaque, and a YEAR is a number.
CREATE TABLE lamp (lit BIT(1), made YEAR);
INSERT INTO lamp VALUES (1, 2024);
-- 1 affected
SELECT JSON_ARRAY(lit, made) AS doc FROM lamp;
-- doc
-- ["base64:type16:AQ==", 2024]
SELECT JSON_ARRAYAGG(lit) AS doc FROM lamp;
-- doc
-- ["base64:type16:AQ=="]
