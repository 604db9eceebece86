# Regular expressions are ICU's.
#! unconfirmed from the manual's page on regular expressions, with ICU 72 as a witness

SELECT REGEXP_REPLACE('Curie, Marie', '(?<last>\\w+), (\\w+)', '$2 ${last} \\1\\$') AS a, REGEXP_REPLACE('ab', 'x*', '-') AS b,
  REGEXP_REPLACE('a1b2c3', '[0-9]', '#', 3, 2) AS c, REGEXP_REPLACE('aA', 'a', '.', 1, 0, 'c') AS d;
-- a | b | c | d
-- Marie Curie 1$ | -a-b- | a1b2c# | .A
SELECT REGEXP_SUBSTR('plain', '\\d') AS a, REGEXP_SUBSTR('é1 é22', 'é\\d+', 1, 2) AS b, REGEXP_SUBSTR('ab', '.', 3) AS c,
  REGEXP_INSTR('abab', '^a', 3) AS d, REGEXP_INSTR('abab', 'b', 1, 2, 1) AS e, REGEXP_LIKE('a\nb', '^b', 'm') AS f, REGEXP_LIKE('a', 'a', NULL) AS g;
-- a | b | c | d | e | f | g
-- NULL | é22 | NULL | 3 | 5 | 1 | NULL
SELECT 'Maß' REGEXP '^mass$' AS a, 'e' REGEXP '[a-z&&[^aeiou]]' AS b, 'a\r\n' REGEXP 'a$' AS c, '+' REGEXP '[[:punct:]]' AS d,
  'A' REGEXP 'a' COLLATE utf8mb4_0900_as_cs AS e, 'A' REGEXP 'a' COLLATE utf8mb4_0900_as_ci AS f;
-- a | b | c | d | e | f
-- 1 | 0 | 1 | 0 | 0 | 1
SELECT 'a' REGEXP '';
-- error 3685 (HY000)
SELECT 'a' REGEXP '[[:<:]]a';
-- error 3685 (HY000)
SELECT 'a' REGEXP '{a}';
-- error 3688 (HY000)
SELECT REGEXP_INSTR('ab', 'a', 3);
-- error 3686 (HY000)
SELECT REGEXP_INSTR('ab', 'a', 1, 1, 2);
-- error 1210 (HY000)
SELECT REGEXP_SUBSTR('ab', 'a', 0);
-- error 1583 (42000)
SELECT REGEXP_REPLACE('ab', 'a', '$1');
-- error 3686 (HY000)
SELECT REGEXP_REPLACE('ab', 'a', '$');
-- error 3887 (HY000)
SELECT BINARY 'a' REGEXP 'a';
-- error 3995 (HY000)

#! unrecorded ICU matches this
SELECT 'ßss' REGEXP '(.)\\1$';
-- error 1235 (42000)

# On columns, with patterns that are constants, variables and columns.
CREATE TABLE part (id INT PRIMARY KEY, code VARCHAR(20) CHECK (code REGEXP '^[\\w&&[^_]]+(-\\d+)?$'), exact VARCHAR(20) COLLATE utf8mb4_bin,
  form VARCHAR(20), raw BLOB, serial VARCHAR(9) AS (REGEXP_SUBSTR(code, '[0-9]+')) STORED);
INSERT INTO part (id, code, exact, form, raw) VALUES (1, 'Maß-12', 'Ab', '\\d$', 'ab'), (2, 'nut', 'ab', '^N', 'AB');
-- 2 affected
INSERT INTO part (id, code) VALUES (3, 'a_b');
-- error 3819 (HY000)
SET @p = '(.)(.)';
SELECT id, serial, code REGEXP 'SS\\b' AS a, exact REGEXP '^a' AS b, code REGEXP form AS c, raw REGEXP 'a' AS d, REGEXP_REPLACE(code, @p, '$2$1') AS e,
  REGEXP_SUBSTR(code, '[a-z]', 2, 2) AS f FROM part ORDER BY id;
-- id | serial | a | b | c | d | e | f
-- 1 | 12 | 1 | 0 | 1 | 1 | aM-ß21 | NULL
-- 2 | NULL | 0 | 1 | 1 | 0 | unt | t
UPDATE part SET exact = REGEXP_REPLACE(exact, 'x*', '.') WHERE REGEXP_LIKE(code, 'NUT');
-- 1 affected
SELECT id FROM part WHERE code REGEXP '(';
-- error 3691 (HY000)
CREATE VIEW swapped AS SELECT id, REGEXP_REPLACE(code, '^([^-]+)-([0-9]+)', '$2\\\\$1') AS code, REGEXP_INSTR(exact, 'b') AS place, REGEXP_LIKE(code, 'N', 'c') AS capital FROM part;
SELECT id, HEX(code) AS code, place, capital FROM swapped ORDER BY id;
-- id | code | place | capital
-- 1 | 31325C4D61C39F | 2 | 0
-- 2 | 6E7574 | 4 | 0

CREATE VIEW placed AS SELECT REGEXP_REPLACE(code, '\\d*', '_', 2) AS a, REGEXP_INSTR(code, '^.', 2, 1, 1) AS b, REGEXP_SUBSTR(code, '(?<=..).', id, id) AS c FROM part;

SELECT * FROM placed ORDER BY a;
-- a | b | c
-- M_a_ß_-__ | 3 | ß
-- n_u_t_ | 3 | NULL
