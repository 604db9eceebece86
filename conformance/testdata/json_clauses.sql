# MySQL 8's JSON operators and clauses, which run under either choice of sproc_compat.
#! unrecorded MariaDB has none of these; the results follow MySQL's manual

CREATE TABLE pet (id INT PRIMARY KEY, facts JSON);
INSERT INTO pet VALUES (1, '{"tags": [5, "a", [6]], "kg": "2.55", "born": "2020-01-31", "name": "Rex"}'), (2, '{"tags": 6, "kg": [1]}'), (3, NULL);
-- 3 affected
SELECT id, 5 MEMBER OF (JSON_EXTRACT(facts, '$.tags')) AS a, 6.0 MEMBER (JSON_EXTRACT(facts, '$.tags')) AS b, 'A' MEMBER OF (JSON_EXTRACT(facts, '$.tags')) AS c,
  JSON_ARRAY(6) MEMBER OF (JSON_EXTRACT(facts, '$.tags')) AS d FROM pet ORDER BY id;
-- id | a | b | c | d
-- 1 | 1 | 0 | 0 | 1
-- 2 | 0 | 1 | 0 | 0
-- 3 | NULL | NULL | NULL | NULL
SELECT id FROM pet WHERE id + 1 MEMBER OF ('[3, "2"]') OR NOT 'a' MEMBER OF (JSON_EXTRACT(facts, '$.tags'));
-- id
-- 2
SELECT 1 MEMBER OF ('[1');
-- error 3141 (22032)
SELECT 1 MEMBER OF ('[1]', '[2]');
-- error 1064 (42000)

SELECT id, JSON_VALUE(facts, '$.kg' RETURNING DECIMAL(3,1) DEFAULT -1 ON ERROR) AS kg, JSON_VALUE(facts, '$.born' RETURNING DATE) AS born,
  JSON_VALUE(facts, '$.name' RETURNING CHAR(2) DEFAULT '?' ON EMPTY NULL ON ERROR) AS name, JSON_VALUE(facts, '$.kg' RETURNING JSON) AS doc FROM pet ORDER BY id;
-- id | kg | born | name | doc
-- 1 | 2.6 | 2020-01-31 | NULL | "2.55"
-- 2 | -1.0 | NULL | ? | [1]
-- 3 | NULL | NULL | NULL | NULL
SELECT id FROM pet WHERE JSON_VALUE(facts, '$.tags' RETURNING UNSIGNED) > 5;
-- id
-- 2
SELECT JSON_VALUE(facts, '$.name' ERROR ON EMPTY) FROM pet;
-- error 3966 (22035)
SELECT JSON_VALUE(facts, '$.tags[*]' ERROR ON ERROR) FROM pet;
-- error 3967 (22034)
SELECT JSON_VALUE(facts, '$.kg' RETURNING SIGNED ERROR ON ERROR) FROM pet;
-- error 1690 (22003)
SELECT JSON_VALUE('{', '$' DEFAULT 'bad' ON ERROR) AS v;
-- v
-- bad
SELECT JSON_VALUE('{}', '$.a' RETURNING SIGNED DEFAULT 'x' ON EMPTY);
-- error 1292 (22007)
SELECT JSON_VALUE('{}', '$.a' NULL ON ERROR NULL ON EMPTY);
-- error 1064 (42000)

SET @schema = '{"type": "object", "required": ["name"], "properties": {"kg": {"type": "string", "pattern": "^[0-9.]+$"}, "tags": {"items": {"$ref": "#/definitions/tag"}}},
  "definitions": {"tag": {"type": ["integer", "string", "array"], "format": "email"}}}';
SELECT id, JSON_SCHEMA_VALID(@schema, facts) AS valid FROM pet ORDER BY id;
-- id | valid
-- 1 | 1
-- 2 | 0
-- 3 | NULL
SELECT JSON_SCHEMA_VALIDATION_REPORT(@schema, facts) AS report FROM pet ORDER BY id;
-- report
-- {"valid": true}
-- {"valid": false, "reason": "The JSON document location '#/kg' failed requirement 'type' at JSON Schema location '#/properties/kg'", "schema-location": "#/properties/kg", "document-location": "#/kg", "schema-failed-keyword": "type"}
-- NULL
SELECT JSON_SCHEMA_VALID(@schema, '{"name": 0, "tags": [1.0]}') AS whole, JSON_SCHEMA_VALID('{"const": 1, "pattern": "("}', '"a"') AS ignored;
-- whole | ignored
-- 0 | 1
SELECT JSON_SCHEMA_VALID('[]', '1');
-- error 3853 (22032)
SELECT JSON_SCHEMA_VALID('{"items": {"$ref": "other.json"}}', '1');
-- error 1235 (42000)

#! only sqlite postgres
CREATE TABLE place (doc JSON, height INT AS (JSON_VALUE(doc, '$.height' RETURNING SIGNED DEFAULT 0 ON EMPTY)) STORED,
  CHECK (JSON_SCHEMA_VALID('{"required": ["at"], "additionalProperties": {"type": "integer"},
    "properties": {"at": {"minItems": 2, "items": {"minimum": -90, "maximum": 90}}, "code": {"oneOf": [{"pattern": "^A.$"}, {"maxLength": 2}]}}}', doc)));
INSERT INTO place (doc) VALUES ('{"at": [1, 2.5], "height": 30}'), ('{"at": [0, 0], "code": "B1"}');
-- 2 affected
INSERT INTO place (doc) VALUES ('{"at": [1, 91]}');
-- error 4025 (23000)
INSERT INTO place (doc) VALUES ('{"at": [1, 2], "height": 1.0}');
-- error 4025 (23000)
INSERT INTO place (doc) VALUES ('{"at": [1, 2], "code": "A1"}');
-- error 4025 (23000)
INSERT INTO place (doc) VALUES ('{}');
-- error 4025 (23000)
SELECT height FROM place ORDER BY height;
-- height
-- 0
-- 30
