# JSON_TABLE turns a routine's argument into rows.

CREATE TABLE line (sku VARCHAR(8) PRIMARY KEY, quantity INT NOT NULL, options JSON);
CREATE FUNCTION doubled(n INT) RETURNS INT BEGIN SET n = n * 2; RETURN n; END;
CREATE PROCEDURE place(request JSON)
BEGIN
  DECLARE who TEXT;
  DECLARE rush BOOL;
  SELECT name, urgent INTO who, rush FROM JSON_TABLE(request, '$' COLUMNS (name VARCHAR(20) PATH '$.customer.name', urgent BOOL PATH '$.rush')) AS head;
  INSERT INTO line SELECT sku, n, options
    FROM JSON_TABLE(request, "$.lines[*]" COLUMNS (sku VARCHAR(8) PATH '$.sku' ERROR ON EMPTY, n INT PATH '$.n' DEFAULT '1' ON EMPTY, options JSON PATH '$.options')) j
    ON DUPLICATE KEY UPDATE quantity = quantity + VALUES(quantity);
  SELECT who, rush, line.* FROM line ORDER BY sku;
END;
CALL place('{"customer": {"name": "Zo\\u00eb"}, "rush": true, "lines": [{"sku": "a", "n": 2}, {"sku": "b", "options": {"red": [1, 2]}}]}');
-- who | rush | sku | quantity | options
-- Zoë | 1 | a | 2 | NULL
-- Zoë | 1 | b | 1 | {"red": [1, 2]}
CALL place('{"lines": [{"sku": "A", "n": "3"}]}');
-- who | rush | sku | quantity | options
-- NULL | NULL | a | 5 | NULL
-- NULL | NULL | b | 1 | {"red": [1, 2]}
CALL place('{"lines": [{"n": 1}]}');
-- error 4176 (HY000)
CALL place(NULL);
-- who | rush | sku | quantity | options
-- NULL | NULL | a | 5 | NULL
-- NULL | NULL | b | 1 | {"red": [1, 2]}

SET @list = '["b", "x", "A"]';
SELECT place, doubled(quantity) AS twice FROM JSON_TABLE(@list, '$[*]' COLUMNS (place FOR ORDINALITY, sku TEXT PATH '$')) wanted LEFT JOIN line USING (sku) ORDER BY place;
-- place | twice
-- 1 | 2
-- 2 | NULL
-- 3 | 10
DELETE FROM line WHERE sku IN (SELECT sku FROM JSON_TABLE(JSON_ARRAY('a'), '$[*]' COLUMNS (sku CHAR(1) PATH '$')) j);
-- 1 affected
SELECT * FROM JSON_TABLE('[1.55, "2x", null, true, [3], {}, 999]', '$[*]' COLUMNS (
    i FOR ORDINALITY, d DECIMAL(3,1) PATH '$', s VARCHAR(3) PATH '$' DEFAULT 'bad' ON ERROR, j JSON PATH '$', first INT EXISTS PATH '$.a')) t ORDER BY i;
-- i | d | s | j | first
-- 1 | 1.6 | 1.5 | 1.55 | 0
-- 2 | 2.0 | 2x | "2x" | 0
-- 3 | NULL | NULL | null | 0
-- 4 | 1.0 | tru | true | 0
-- 5 | NULL | bad | [3] | 0
-- 6 | NULL | bad | {} | 0
-- 7 | 99.9 | 999 | 999 | 0
SELECT * FROM JSON_TABLE('[{"k": "2024-01-02", "a": [1, 2], "b": [3]}, {"k": "2024-01-03"}]', '$[*]' COLUMNS (
    k DATE PATH '$.k', NESTED PATH '$.a[*]' COLUMNS (i FOR ORDINALITY, a INT PATH '$'), NESTED PATH '$.b[*]' COLUMNS (b INT PATH '$'))) t ORDER BY k, a;
-- k | i | a | b
-- 2024-01-02 | NULL | NULL | 3
-- 2024-01-02 | 1 | 1 | NULL
-- 2024-01-02 | 2 | 2 | NULL
-- 2024-01-03 | NULL | NULL | NULL
SELECT COUNT(*), SUM(n) FROM JSON_TABLE(CONCAT('[', REPEAT('2,', 4999), '1]'), '$[*]' COLUMNS (n INT PATH '$', m INT PATH '$')) t;
-- COUNT(*) | SUM(n)
-- 5000 | 9999
SELECT * FROM JSON_TABLE('[[1]]', '$[*]' COLUMNS (n INT PATH '$' ERROR ON ERROR)) t;
-- error 4178 (HY000)
SELECT * FROM JSON_TABLE('[1, 2]', '$' COLUMNS (n INT PATH '$[*]' ERROR ON ERROR)) t;
-- error 4179 (HY000)
SELECT * FROM JSON_TABLE('[1', '$[*]' COLUMNS (n INT PATH '$')) t;
-- error 4037 (HY000)
SELECT * FROM JSON_TABLE('[1]', '$[*]' COLUMNS (n INT PATH '$', n INT PATH '$')) t;
-- error 1060 (42S21)

# Outside FROM the name is free for a stored function.
CREATE FUNCTION json_table(a INT) RETURNS INT RETURN a + 1;
SELECT json_table(1) AS two;
-- two
-- 2
