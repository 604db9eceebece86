# The JSON functions, on columns so that each backend has its part in them.
#! unconfirmed the manual's chapter JSON Functions, and the recorded results of MySQL's suite json

CREATE TABLE t (id INT PRIMARY KEY, doc JSON, words TEXT);
INSERT INTO t VALUES (1, '{"list": [10, [20, 21], "x y", {"b": 30}], "b": 40, "a b": "Xy"}', '{"b": 1.0, "b": 2.50}');
-- 1 affected

# Paths.
SELECT doc->'$.list[last]' AS a, doc->'$.list[last - 1]' AS b, doc->'$.list[1 to 2]' AS c, doc->'$.list[2 to 9]' AS d, doc->'$.list[5 to 9]' AS e FROM t;
-- a | b | c | d | e
-- {"b": 30} | "x y" | [[20, 21], "x y"] | ["x y", {"b": 30}] | NULL
SELECT doc->'$**.b' AS a, doc->'$.*' AS b, doc->'$.b[0]' AS c, doc->'$.b[*]' AS d, doc->'$.b[0 to 1]' AS e, doc->>'$."a b"' AS f FROM t;
-- a | b | c | d | e | f
-- [40, 30] | [40, "Xy", [10, [20, 21], "x y", {"b": 30}]] | 40 | NULL | [40] | Xy
SELECT JSON_EXTRACT(doc, '$.list[0]', '$.b', '$.list[0]') AS a, JSON_EXTRACT(words, '$.b') AS b, JSON_EXTRACT(doc, NULL) AS c FROM t;
-- a | b | c
-- [10, 40, 10] | 2.5 | NULL
SELECT id FROM t WHERE doc->'$.list[last].b' = 30 AND doc->'$.b[0][0]' = 40 AND JSON_LENGTH(doc, '$.list') = 4 AND JSON_LENGTH(doc) = 3;
-- id
-- 1
SELECT doc->'$.a b' FROM t;
-- error 3143 (42000)
SELECT doc->'$.list[-1]' FROM t;
-- error 3143 (42000)
SELECT doc->'$.list[2 to 1]' FROM t;
-- error 3143 (42000)
SELECT doc->'$**' FROM t;
-- error 3143 (42000)
SELECT JSON_EXTRACT(id, '$') FROM t;
-- error 3146 (22032)
SELECT id FROM t WHERE JSON_EXTRACT(LEFT(words, 5), '$.b') = 1;
-- error 3141 (22032)

# Reading.
SELECT JSON_TYPE(doc->'$.b') AS a, JSON_TYPE('1e3') AS b, JSON_TYPE('18446744073709551615') AS c, JSON_DEPTH(doc) AS d, JSON_KEYS(doc) AS e,
  JSON_LENGTH(doc, '$.list[*]') AS f, JSON_VALID(id) AS g, JSON_VALID(words) AS h FROM t;
-- a | b | c | d | e | f | g | h
-- INTEGER | DOUBLE | UNSIGNED INTEGER | 4 | ["b", "a b", "list"] | 4 | 0 | 1
SELECT JSON_CONTAINS(doc, '21', '$.list') AS a, JSON_CONTAINS(doc, '{"b": 40.0}') AS b, JSON_CONTAINS(doc, '1', '$.c') AS c,
  JSON_CONTAINS_PATH(doc, 'all', '$.b', '$.c') AS d, JSON_OVERLAPS(doc->'$.list', '[20, 30]') AS e, JSON_OVERLAPS(doc, '{"b": 40}') AS f FROM t;
-- a | b | c | d | e | f
-- 1 | 1 | NULL | 0 | 0 | 1
SELECT JSON_CONTAINS(doc, '1', '$.*') FROM t;
-- error 3149 (42000)
SELECT JSON_CONTAINS_PATH(doc, 'some', '$') FROM t;
-- error 3154 (42000)
SELECT JSON_SEARCH(doc, 'all', '%y') AS a, JSON_SEARCH(doc, 'all', 'x%') AS b, JSON_SEARCH(doc, 'one', '10') AS c,
  JSON_SEARCH(doc, 'all', '%y', NULL, '$.list') AS d, JSON_SEARCH(doc, 'all', 'x%' COLLATE utf8mb4_general_ci) AS e FROM t;
-- a | b | c | d | e
-- ["$.\"a b\"", "$.list[2]"] | "$.list[2]" | NULL | "$.list[2]" | ["$.\"a b\"", "$.list[2]"]
SELECT REPLACE(JSON_PRETTY(JSON_OBJECT('a', JSON_ARRAY(id, JSON_OBJECT()))), '\n', '/') AS a, JSON_QUOTE(CONCAT(id, '\t\Z')) AS b, JSON_UNQUOTE(' "a"') AS c FROM t;
-- a | b | c
-- {/  "a": [/    1,/    {}/  ]/} | "1\t\u001a" | " \"a\""
SELECT JSON_QUOTE(id) FROM t;
-- error 3064 (HY000)
SELECT JSON_UNQUOTE(CONCAT('"\\', id, '"')) FROM t;
-- error 3141 (22032)

# Changing.
SELECT JSON_SET(words, '$.a', id, '$.b[1]', '[]', '$.c.d', 0) AS a, JSON_INSERT(words, '$.b', 0, '$[last - 3]', 1) AS b, JSON_REPLACE(words, '$[0].b', TRUE) AS c FROM t;
-- a | b | c
-- {"a": 1, "b": [2.5, "[]"]} | [1, {"b": 2.5}] | {"b": true}
SELECT JSON_ARRAY_APPEND(words, '$.b', 1, '$.c', 2) AS a, JSON_ARRAY_INSERT(doc->'$.list[1]', '$[last]', 0, '$[9]', 1) AS b,
  JSON_REMOVE(doc, '$.list[1]', '$.list[last]', '$.c') AS c FROM t;
-- a | b | c
-- {"b": [2.5, 1]} | [20, 0, 21, 1] | {"b": 40, "a b": "Xy", "list": [10, "x y"]}
SELECT JSON_MERGE_PRESERVE(words, '{"a": 0, "b": [3]}', '4') AS a, JSON_MERGE_PATCH(doc, '{"list": null, "b": {"c": null, "d": 1}}') AS b,
  JSON_MERGE_PATCH(NULL, '[1]', words) AS c FROM t;
-- a | b | c
-- [{"a": 0, "b": [2.5, 3]}, 4] | {"b": {"d": 1}, "a b": "Xy"} | {"b": 2.5}
SELECT JSON_SET(doc, '$.list[0 to 1]', 1) FROM t;
-- error 3149 (42000)
SELECT JSON_REMOVE(doc, '$') FROM t;
-- error 3153 (42000)
SELECT JSON_ARRAY_INSERT(doc, '$.b', 1) FROM t;
-- error 3165 (42000)
SELECT JSON_OBJECT(NULLIF(id, 1), 1) FROM t;
-- error 3158 (22032)
SELECT JSON_OBJECT(id) FROM t;
-- error 1582 (42000)

# JSON_VALUE gives the text of any value.
SELECT JSON_VALUE(doc, '$.list[1]') AS a, JSON_VALUE('[true]', '$[0]') AS b, JSON_VALUE(doc, '$."a b"') = 'xy' AS c, JSON_VALUE('[null]', '$[0]') AS d FROM t;
-- a | b | c | d
-- [20, 21] | true | 0 | NULL

# JSON_TABLE takes its ON ERROR for whatever does not fit.
SELECT r.* FROM t, JSON_TABLE(t.doc, '$.list[*]' COLUMNS (n FOR ORDINALITY, number INT PATH '$' DEFAULT '-1' ON ERROR,
  short VARCHAR(2) PATH '$', whole JSON PATH '$', b DECIMAL(3,1) PATH '$.b' DEFAULT '"0.25"' ON EMPTY, nested INT EXISTS PATH '$[1]')) r ORDER BY n;
-- n | number | short | whole | b | nested
-- 1 | 10 | 10 | 10 | 0.3 | 0
-- 2 | -1 | NULL | [20, 21] | 0.3 | 1
-- 3 | -1 | NULL | "x y" | 0.3 | 0
-- 4 | -1 | NULL | {"b": 30} | 30.0 | 0
SELECT JSON_ARRAYAGG(part) AS parts FROM JSON_TABLE('[{"b":1,"a":"x"},true]', '$[*]' COLUMNS (part JSON PATH '$')) r;
-- parts
-- [{"a": "x", "b": 1}, true]
SELECT * FROM JSON_TABLE('[{"on": true, "day": "2024-02-30"}]', '$[*]' COLUMNS (word TEXT PATH '$.on', flag BOOL PATH '$.on', day DATE PATH '$.day')) r;
-- word | flag | day
-- true | 1 | NULL
SELECT * FROM JSON_TABLE('[{}]', '$[*]' COLUMNS (a INT PATH '$.a' ERROR ON EMPTY)) r;
-- error 3665 (22035)
SELECT * FROM JSON_TABLE('[{}]', '$[*]' COLUMNS (a INT PATH '$' ERROR ON ERROR)) r;
-- error 3666 (2203F)
SELECT * FROM JSON_TABLE('[300]', '$[*]' COLUMNS (a TINYINT PATH '$' ERROR ON ERROR)) r;
-- error 3669 (22003)
SELECT * FROM JSON_TABLE('[', '$[*]' COLUMNS (a INT PATH '$')) r;
-- error 3141 (22032)

# In a condition, a document is compared with the number 0.
SELECT id FROM t WHERE JSON_EXTRACT(CONCAT('[false, ', id - 1, ']'), '$[0]') AND NOT JSON_EXTRACT(CONCAT('[false, ', id - 1, ']'), '$[1]');
-- id
-- 1

#! refused mysql
SELECT id, JSON_ARRAYAGG(id) OVER (ORDER BY id) AS so_far FROM (SELECT 1 AS id UNION SELECT 2) s ORDER BY id;
-- id | so_far
-- 1 | [1]
-- 2 | [1, 2]
