# Documents in checks, defaults, generated columns and views.
#! unconfirmed the manual's chapters The JSON Data Type and JSON Functions

CREATE TABLE part (
  id INT PRIMARY KEY,
  facts JSON NOT NULL DEFAULT (JSON_OBJECT('tags', JSON_ARRAY(), 'kind', 'plain')),
  name VARCHAR(20) AS (facts->>'$.name'),
  tags INT AS (JSON_LENGTH(facts, '$.tags')) STORED,
  weight DECIMAL(5,2) AS (facts->'$.weight') STORED,
  CONSTRAINT shaped CHECK (JSON_TYPE(facts) = 'OBJECT'),
  CONSTRAINT known CHECK (facts->'$.kind' IN ('plain', 'special')),
  CONSTRAINT light CHECK (facts->'$.weight' < 100));
INSERT INTO part (id) VALUES (1);
-- 1 affected
INSERT INTO part (id, facts) VALUES (2, '{"name": "bolt", "kind": "special", "tags": ["m4", 7], "weight": 9.5}');
-- 1 affected
SELECT * FROM part ORDER BY id;
-- id | facts | name | tags | weight
-- 1 | {"kind": "plain", "tags": []} | NULL | 0 | NULL
-- 2 | {"kind": "special", "name": "bolt", "tags": ["m4", 7], "weight": 9.5} | bolt | 2 | 9.50
INSERT INTO part (id, facts) VALUES (3, '[]');
-- error 3819 (HY000)
INSERT INTO part (id, facts) VALUES (3, '{"kind": "Plain"}');
-- error 3819 (HY000)
INSERT INTO part (id, facts) VALUES (3, '{"weight": 1e2}');
-- error 3819 (HY000)

# JSON has no index, and its implicit default is null.
CREATE TABLE keyed (doc JSON UNIQUE);
-- error 3152 (42000)
CREATE INDEX whole ON part (facts);
-- error 3152 (42000)
CREATE TABLE required (id INT PRIMARY KEY, doc JSON NOT NULL);
INSERT IGNORE INTO required VALUES (1, NULL);
-- 1 affected
INSERT IGNORE INTO required (id) VALUES (2);
-- 1 affected
ALTER TABLE required ADD more JSON NOT NULL;
SELECT id, doc, JSON_TYPE(more) AS kind FROM required ORDER BY id;
-- id | doc | kind
-- 1 | null | "NULL"
-- 2 | null | "NULL"
INSERT INTO required (id, doc) VALUES (3, '3');
-- error 1364 (HY000)

CREATE VIEW summary AS SELECT id, JSON_KEYS(facts) AS names, JSON_CONTAINS(facts, '"m4"', '$.tags') AS metric, 7 MEMBER OF (facts->'$.tags') AS lucky,
  JSON_ARRAY(id, name, weight, id > 1) AS list FROM part WHERE facts->'$.kind' <> 'lost';
SELECT * FROM summary ORDER BY id;
-- id | names | metric | lucky | list
-- 1 | ["kind", "tags"] | 0 | 0 | [1, null, null, false]
-- 2 | ["kind", "name", "tags", "weight"] | 1 | 1 | [2, "bolt", 9.50, true]
CREATE VIEW catalogue AS SELECT JSON_OBJECTAGG(id, JSON_OBJECT('name', name, 'id', id)) AS doc FROM part;
SELECT doc, doc->'$."2".name' = 'bolt' AS found FROM catalogue;
-- doc | found
-- {"1": {"id": 1, "name": null}, "2": {"id": 2, "name": "bolt"}} | 1

CREATE VIEW changed AS SELECT id, JSON_SET(facts, '$.a', id / 4, '$.kind', NULL) AS a, JSON_REMOVE(facts, '$.tags', '$.weight') AS b,
  JSON_ARRAY_APPEND(facts->'$.tags', '$', TRUE) AS c, CAST(CONCAT('[', id, '.50, 1e2]') AS JSON) AS d, facts->'$.tags[*]' AS e FROM part;
CREATE VIEW tag AS SELECT id, r.* FROM part, JSON_TABLE(facts, '$.tags[*]' COLUMNS (word CHAR(2) PATH '$', number INT PATH '$' DEFAULT '0' ON ERROR, doc JSON PATH '$')) r;

# MariaDB gives the client only the digits of a quotient that it shows.
#! only sqlite postgres
SELECT * FROM changed ORDER BY id;
-- id | a | b | c | d | e
-- 1 | {"a": 0.250000000, "kind": null, "tags": []} | {"kind": "plain"} | [true] | [1.5, 100.0] | NULL
-- 2 | {"a": 0.500000000, "kind": null, "name": "bolt", "tags": ["m4", 7], "weight": 9.5} | {"kind": "special", "name": "bolt"} | ["m4", 7, true] | [2.5, 100.0] | ["m4", 7]

SELECT word, number, JSON_ARRAY(doc) AS doc FROM tag ORDER BY number;
-- word | number | doc
-- m4 | 0 | ["m4"]
-- 7 | 7 | [7]

# A scalar becomes a number by its JSON type.
CREATE TABLE reading (id INT PRIMARY KEY, doc JSON, whole INT AS (doc->'$.n') STORED, exact DECIMAL(4,1) AS (doc->'$.n'),
  spelled VARCHAR(9) AS (JSON_VALUE(doc, '$.n')), KEY ((CAST(doc->'$.n' AS UNSIGNED))));
INSERT INTO reading (id, doc) VALUES (1, '{"n": 2.5}'), (2, '{"n": "3"}'), (3, '{"n": true}'), (4, '{}');
-- 4 affected
SELECT whole, exact, spelled FROM reading ORDER BY id;
-- whole | exact | spelled
-- 2 | 2.5 | 2.5
-- 3 | 3.0 | 3
-- 1 | 1.0 | true
-- NULL | NULL | NULL
CREATE VIEW total AS SELECT SUM(doc->'$.n') AS plain, SUM(doc->'$.n' * 2) AS doubled FROM reading;
SELECT * FROM total;
-- plain | doubled
-- 6.5 | 13
