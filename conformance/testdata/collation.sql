# Lookups ignore case, accents and trailing spaces, whichever side has them.
CREATE TABLE word (id INT PRIMARY KEY, w VARCHAR(20) NOT NULL, b VARCHAR(20) COLLATE utf8mb4_bin, c CHAR(8), x TEXT, KEY (w), KEY (b));
INSERT INTO word VALUES (1, 'Crème', 'Crème', 'ab', 'one '), (2, 'halt ', 'halt ', 'AB', 'ONE'), (3, 'HALT', 'HALT', 'Äb', 'öne'),
  (4, 'Straße', 'halt', NULL, NULL), (5, 'strasse', NULL, 'c', 'two'), (6, 'smør', 'smør', 'c', 'Two  '), (7, 'smor', 'smor', '', ''),
  (8, 'мой', 'мой', 'd', ' '), (9, 'МОИ', 'МОИ', 'd', ' x'), (10, '🙂', '🙂', 'e', 'x'), (11, '🙃', '🙃', 'e', 'x');
-- 11 affected
SELECT id FROM word WHERE w = 'creme  ' ORDER BY id;
-- id
-- 1
SELECT id FROM word WHERE w = 'halt' ORDER BY id;
-- id
-- 2
-- 3
SELECT id FROM word WHERE b = 'halt' ORDER BY id;
-- id
-- 2
-- 4
SELECT id FROM word WHERE w IN ('strase', 'SMOR ', 'мои', '😀') ORDER BY id;
-- id
-- 4
-- 7
-- 9
-- 10
-- 11
SELECT id FROM word WHERE w <> 'Halt' AND w NOT IN ('CREME') AND w < 'Smør' ORDER BY id;
-- id
-- 7
SELECT id FROM word WHERE w BETWEEN 'halt' AND 'smor ' ORDER BY id;
-- id
-- 2
-- 3
-- 7
SELECT id FROM word WHERE x <=> 'one' OR c = 'C ' ORDER BY id;
-- id
-- 1
-- 2
-- 3
-- 5
-- 6
SELECT id FROM word WHERE (w, c) = ('Halt', 'ab ') ORDER BY id;
-- id
-- 2
-- 3
SELECT id, CASE w WHEN 'halt' THEN 'h' WHEN 'CREME' THEN 'c' END, NULLIF(x, 'ONE') FROM word WHERE id < 5 ORDER BY id;
-- id | CASE w WHEN 'halt' THEN 'h' WHEN 'CREME' THEN 'c' END | NULLIF(x, 'ONE')
-- 1 | c | NULL
-- 2 | h | NULL
-- 3 | h | NULL
-- 4 | NULL | NULL
SELECT id FROM word WHERE w = 'halt' COLLATE utf8mb4_bin ORDER BY id;
-- id
-- 2
SELECT id FROM word WHERE b COLLATE utf8mb4_general_ci = 'halt' ORDER BY id;
-- id
-- 2
-- 3
-- 4
SELECT id FROM word WHERE BINARY w = 'halt' ORDER BY id;
-- id
SELECT id FROM word WHERE CONCAT(w, '') = 'halt' AND IFNULL(x, c) = 'one' ORDER BY id;
-- id
-- 2
-- 3
CREATE PROCEDURE find(wanted VARCHAR(20), exactly VARCHAR(20) CHARSET utf8mb4 COLLATE utf8mb4_bin)
BEGIN
  SELECT id FROM word WHERE w = wanted ORDER BY id;
  SELECT id FROM word WHERE w = exactly ORDER BY id;
  SELECT id FROM word WHERE w LIKE CONCAT(wanted, '%') ORDER BY id;
  SELECT id FROM word WHERE b LIKE exactly ORDER BY id;
END;
CALL find('hált ', 'halt');
-- id
-- 2
-- 3
--
-- id
-- 2
--
-- id
-- 2
--
-- id
-- 4
CALL find('', '%');
-- id
--
-- id
--
-- id
-- 1
-- 2
-- 3
-- 4
-- 5
-- 6
-- 7
-- 8
-- 9
-- 10
-- 11
--
-- id
-- 1
-- 2
-- 3
-- 4
-- 6
-- 7
-- 8
-- 9
-- 10
-- 11
CALL find('%o', 'sm_r');
-- id
--
-- id
--
-- id
-- 7
--
-- id
-- 6
-- 7
CALL find(NULL, NULL);
-- id
--
-- id
--
-- id
--
-- id

# LIKE ignores case and accents, but not trailing spaces.
SELECT id FROM word WHERE w LIKE 'cre%' OR w LIKE 'halt' ORDER BY id;
-- id
-- 1
-- 3
SELECT id FROM word WHERE w LIKE 'halt %' ORDER BY id;
-- id
-- 2
SELECT id FROM word WHERE w LIKE 'STRAS_' ORDER BY id;
-- id
-- 4
SELECT id FROM word WHERE w LIKE 'МОЙ%' ORDER BY id;
-- id
-- 8
SELECT id FROM word WHERE w NOT LIKE 's%' AND w LIKE '\H%' ORDER BY id;
-- id
-- 2
-- 3
SELECT id FROM word WHERE b LIKE '🙂%' ORDER BY id;
-- id
-- 10

# Joins, subqueries and set operations
CREATE TABLE other (w VARCHAR(20));
INSERT INTO other VALUES ('CREME '), ('halt'), ('Halt  '), ('nothing'), (NULL);
-- 5 affected
SELECT id, o.w FROM word JOIN other o USING (w) ORDER BY id, BINARY o.w;
-- id | w
-- 1 | "CREME "
-- 2 | "Halt  "
-- 2 | halt
-- 3 | "Halt  "
-- 3 | halt
SELECT id FROM word WHERE w IN (SELECT w FROM other) ORDER BY id;
-- id
-- 1
-- 2
-- 3
SELECT id FROM word WHERE w > ALL (SELECT w FROM other WHERE w IS NOT NULL) AND id < 8 ORDER BY id;
-- id
-- 4
-- 5
-- 6
-- 7
SELECT COUNT(*) FROM (SELECT w FROM word UNION SELECT w FROM other) u;
-- COUNT(*)
-- 11
SELECT COUNT(*) FROM (SELECT w FROM word INTERSECT SELECT w FROM other) u;
-- COUNT(*)
-- 2
SELECT COUNT(*) FROM (SELECT w FROM word INTERSECT ALL SELECT w FROM other) u;
-- COUNT(*)
-- 3
SELECT w FROM other EXCEPT SELECT w FROM word ORDER BY w;
-- w
-- NULL
-- nothing
SELECT COUNT(*) FROM (SELECT w FROM other EXCEPT ALL SELECT w FROM word WHERE id <> 2) u;
-- COUNT(*)
-- 3
SELECT 'a' AS v INTERSECT SELECT 'A ';
-- v
-- a

# Grouping
SELECT MIN(id), COUNT(*) FROM word GROUP BY w;
-- MIN(id) | COUNT(*)
-- 1 | 1
-- 2 | 2
-- 7 | 1
-- 6 | 1
-- 4 | 1
-- 5 | 1
-- 9 | 1
-- 8 | 1
-- 10 | 2
SELECT MIN(id), COUNT(*) FROM word GROUP BY b;
-- MIN(id) | COUNT(*)
-- 5 | 1
-- 1 | 1
-- 3 | 1
-- 2 | 2
-- 7 | 1
-- 6 | 1
-- 9 | 1
-- 8 | 1
-- 10 | 1
-- 11 | 1
SELECT COUNT(DISTINCT w), COUNT(DISTINCT b), COUNT(DISTINCT x), COUNT(DISTINCT c, x) FROM word;
-- COUNT(DISTINCT w) | COUNT(DISTINCT b) | COUNT(DISTINCT x) | COUNT(DISTINCT c, x)
-- 9 | 9 | 5 | 6
SELECT COUNT(*) FROM (SELECT DISTINCT x FROM word) d;
-- COUNT(*)
-- 6
SELECT UPPER(c), COUNT(*) FROM word WHERE id > 3 GROUP BY c HAVING c <> 'D ';
-- UPPER(c) | COUNT(*)
-- "" | 1
-- C | 2
-- E | 2
SELECT c, (SELECT COUNT(*) FROM word i WHERE i.c = o.c) FROM word o WHERE id > 4 GROUP BY c;
-- c | (SELECT COUNT(*) FROM word i WHERE i.c = o.c)
-- "" | 1
-- c | 2
-- d | 2
-- e | 2
SELECT id, COUNT(*) OVER (PARTITION BY x), RANK() OVER (ORDER BY w) FROM word ORDER BY id;
-- id | COUNT(*) OVER (PARTITION BY x) | RANK() OVER (ORDER BY w)
-- 1 | 3 | 1
-- 2 | 3 | 2
-- 3 | 3 | 2
-- 4 | 1 | 6
-- 5 | 2 | 7
-- 6 | 2 | 5
-- 7 | 2 | 4
-- 8 | 2 | 9
-- 9 | 1 | 8
-- 10 | 2 | 10
-- 11 | 2 | 10

# Order: punctuation by its code, with letters as capitals, and shorter text as if padded with spaces.
CREATE TABLE line (id INT AUTO_INCREMENT PRIMARY KEY, s VARCHAR(20), b VARCHAR(20) COLLATE utf8mb4_bin, KEY (s));
INSERT INTO line (s) VALUES ('a_b'), ('aZ'), ('a.b'), ('a@b'), ('a'), ('a\t'), ('a \n'), ('a  \n'), ('a b'), ('a  b'), ('[a]'), ('Zoo'), ('éa'), ('Ez'),
  ('ø'), ('~'), (''), ('\n'), (NULL), ('a-b'), ('я'), ('Б');
-- 22 affected
UPDATE line SET b = s;
-- 21 affected
SELECT GROUP_CONCAT(id ORDER BY s), GROUP_CONCAT(id ORDER BY b DESC) FROM line WHERE s IS NOT NULL;
-- GROUP_CONCAT(id ORDER BY s) | GROUP_CONCAT(id ORDER BY b DESC)
-- 18,17,6,7,8,5,10,9,20,3,4,2,1,13,14,12,11,16,15,22,21 | 21,22,15,13,16,1,2,4,3,20,9,10,5,8,7,6,11,12,14,17,18
SELECT id FROM line WHERE s < 'a' ORDER BY s;
-- id
-- 18
-- 17
-- 6
-- 7
-- 8
SELECT id FROM line WHERE s LIKE 'a %' ORDER BY s;
-- id
-- 7
-- 8
-- 10
-- 9
SELECT id FROM line WHERE s LIKE 'a\_%' ORDER BY s;
-- id
-- 1
SELECT id FROM line WHERE id > 10 ORDER BY s COLLATE utf8mb4_bin LIMIT 6;
-- id
-- 19
-- 18
-- 17
-- 14
-- 12
-- 11
SELECT MAX(s), MAX(b), MIN(s) = '\n' FROM line;
-- MAX(s) | MAX(b) | MIN(s) = '\n'
-- я | я | 1
SELECT MAX(s) FROM line WHERE id < 15;
-- MAX(s)
-- [a]
SELECT MIN(s), MAX(s) FROM line WHERE id < 0;
-- MIN(s) | MAX(s)
-- NULL | NULL
SELECT id, MAX(s) OVER (ORDER BY id) FROM line WHERE id BETWEEN 10 AND 14 ORDER BY id;
-- id | MAX(s) OVER (ORDER BY id)
-- 10 | a  b
-- 11 | [a]
-- 12 | [a]
-- 13 | [a]
-- 14 | [a]

# Keys
CREATE TABLE tag (name VARCHAR(20) PRIMARY KEY, alias VARCHAR(20), code VARCHAR(9) COLLATE utf8mb4_bin, n INT, UNIQUE KEY by_alias (alias, n), UNIQUE (code));
INSERT INTO tag VALUES ('café', 'x', 'k', 1), ('smør', NULL, 'K', 1), ('smor', NULL, NULL, 1), ('ß', 'y', NULL, 1), ('ss', 'y', NULL, 2);
-- 5 affected
CREATE PROCEDURE try_tag(a VARCHAR(20), b VARCHAR(20), c VARCHAR(20))
BEGIN
  DECLARE EXIT HANDLER FOR 1062 BEGIN GET DIAGNOSTICS CONDITION 1 @message = MESSAGE_TEXT; SELECT @message; END;
  INSERT INTO tag VALUES (a, b, c, 1);
END;
CALL try_tag('Cafe ', 'new', NULL);
-- @message
-- Duplicate entry 'Cafe ' for key 'PRIMARY'
CALL try_tag('new', 'X ', NULL);
-- @message
-- Duplicate entry 'X -1' for key 'by_alias'
CALL try_tag('new', 'new', 'k ');
-- @message
-- Duplicate entry 'k ' for key 'code'
UPDATE tag SET name = 'CAFE' WHERE name = 'smor';
-- error 1062 (23000)
UPDATE tag SET name = 'CAFÉ ' WHERE name = 'cafe';
-- 1 affected
INSERT INTO tag (name, n) VALUES ('S', 5) ON DUPLICATE KEY UPDATE n = n + 10;
-- 2 affected
INSERT IGNORE INTO tag (name) VALUES ('Smør '), ('tea'), ('TÉA');
-- 1 affected
REPLACE INTO tag (name, n) VALUES ('SS ', 7);
-- 2 affected
SELECT CONCAT('<', name, '>'), n FROM tag ORDER BY name;
-- CONCAT('<', name, '>') | n
-- <CAFÉ > | 1
-- <ß> | 11
-- <smor> | 1
-- <smør> | 1
-- <SS > | 7
-- <tea> | NULL
SELECT index_name, column_name FROM information_schema.statistics WHERE table_schema = DATABASE() AND table_name = 'tag' ORDER BY 1, seq_in_index;
-- index_name | column_name
-- by_alias | alias
-- by_alias | n
-- code | code
-- PRIMARY | name

# Keys stay exact through ALTER, LIKE and RENAME.
ALTER TABLE other ADD UNIQUE (w);
-- error 1062 (23000)
ALTER TABLE tag RENAME COLUMN name TO label, RENAME INDEX by_alias TO aliased;
ALTER TABLE tag MODIFY label VARCHAR(30);
CREATE TABLE copy LIKE tag;
RENAME TABLE copy TO second;
INSERT INTO second (label) VALUES ('é'), ('E ');
-- error 1062 (23000)
INSERT INTO tag (label, alias, n) VALUES ('q', 'x ', 1);
-- error 1062 (23000)
ALTER TABLE tag DROP INDEX aliased;
INSERT INTO tag (label, alias, n) VALUES ('q', 'x ', 1);
-- 1 affected
ALTER TABLE tag MODIFY label VARCHAR(30) COLLATE utf8mb4_bin;
INSERT INTO tag (label) VALUES ('Q');
-- 1 affected
INSERT INTO tag (label) VALUES ('Q ');
-- error 1062 (23000)
ALTER TABLE tag DROP PRIMARY KEY;
INSERT INTO tag (label) VALUES ('Q ');
-- 1 affected
ALTER TABLE second MODIFY label INT, DROP COLUMN code;
INSERT INTO second (label) VALUES (1), (2);
-- 2 affected
CREATE TABLE note (body TEXT, UNIQUE (body(3)));
INSERT INTO note VALUES ('abcd'), ('ÁBCe');
-- error 1062 (23000)

#! session it has a temporary table
CREATE TEMPORARY TABLE seen (w VARCHAR(20) PRIMARY KEY);
INSERT IGNORE INTO seen SELECT w FROM word;
-- 9 affected
SELECT COUNT(*) FROM seen;
-- COUNT(*)
-- 9

# Views, also of views
CREATE VIEW halts AS SELECT id, w, CONCAT(b, '') AS b, 'Kind' AS kind FROM word WHERE w = 'hált';
CREATE VIEW counted AS SELECT COUNT(*) AS n FROM halts;
CREATE VIEW grouped AS SELECT MIN(id) AS id FROM word GROUP BY x;
SELECT id FROM halts WHERE w = 'HALT  ' AND kind = 'kind ' ORDER BY id;
-- id
-- 2
-- 3
SELECT id FROM halts WHERE b = 'halt';
-- id
-- 2
SELECT n FROM counted;
-- n
-- 2
SELECT id FROM grouped ORDER BY id;
-- id
-- 1
-- 4
-- 5
-- 7
-- 9
-- 10
UPDATE halts SET w = 'stop' WHERE id = 2;
-- 1 affected
SELECT n FROM counted;
-- n
-- 1

# Checks and generated columns
CREATE TABLE state (s VARCHAR(9) CHECK (s IN ('on', 'off')), lit INT AS (s = 'ON') STORED);
INSERT INTO state (s) VALUES ('On '), ('OFF');
-- 2 affected
INSERT INTO state (s) VALUES ('of');
-- error 4025 (23000)
SELECT lit FROM state ORDER BY s;
-- lit
-- 0
-- 1

# Foreign keys match as their columns compare.
CREATE TABLE currency (code VARCHAR(5) PRIMARY KEY);
CREATE TABLE price (id INT PRIMARY KEY, code VARCHAR(5), FOREIGN KEY (code) REFERENCES currency (code) ON DELETE CASCADE ON UPDATE CASCADE);
INSERT INTO currency VALUES ('USD'), ('EUR');
-- 2 affected
INSERT INTO price VALUES (1, 'usd'), (2, 'ÉUR '), (3, 'EUR');
-- 3 affected
INSERT INTO price VALUES (4, 'GBP');
-- error 1452 (23000)
UPDATE currency SET code = 'Usd' WHERE code = 'usd';
-- 1 affected
DELETE FROM currency WHERE code = 'eur';
-- 1 affected
SELECT * FROM price ORDER BY id;
-- id | code
-- 1 | Usd

# A new column takes the table's collation.
CREATE TABLE exact (id INT) COLLATE utf8mb4_bin;
CREATE TABLE alike LIKE exact;
ALTER TABLE alike ADD a VARCHAR(5), ADD b VARCHAR(5) CHARACTER SET utf8mb4;
ALTER TABLE alike ADD c VARCHAR(5), DEFAULT CHARACTER SET utf8mb4;
ALTER TABLE alike COLLATE utf8mb4_bin;
ALTER TABLE alike MODIFY id VARCHAR(5);
INSERT INTO alike VALUES ('x', 'x', 'x', 'x');
-- 1 affected
SELECT id = 'X' AS id, a = 'X' AS a, b = 'X' AS b, c = 'X' AS c FROM alike;
-- id | a | b | c
-- 0 | 0 | 1 | 1
SELECT table_collation FROM information_schema.tables WHERE table_schema = DATABASE() AND table_name = 'alike';
-- table_collation
-- utf8mb4_bin
SELECT COUNT(*) FROM information_schema.table_constraints WHERE table_schema = DATABASE() AND table_name = 'alike';
-- COUNT(*)
-- 0

# New tables and routines take the database's collation, and keep it.
ALTER DATABASE COLLATE utf8mb4_bin;
CREATE TABLE heir (a VARCHAR(5), b VARCHAR(5) CHARACTER SET utf8mb4);
CREATE FUNCTION heeds(a VARCHAR(5), b VARCHAR(5) CHARACTER SET utf8mb4) RETURNS VARCHAR(9)
BEGIN
  DECLARE c VARCHAR(5) DEFAULT b;
  RETURN CONCAT(a = 'X', b = 'X', c = 'X', 'x' = 'X');
END;
SELECT default_collation_name FROM information_schema.schemata WHERE schema_name = DATABASE();
-- default_collation_name
-- utf8mb4_bin
ALTER DATABASE CHARACTER SET utf8mb4 COLLATE utf8mb4_general_ci;
CREATE TABLE later (a VARCHAR(5));
INSERT INTO heir VALUES ('x', 'x');
-- 1 affected
INSERT INTO later VALUES ('x');
-- 1 affected
SELECT heir.a = 'X' AS a, b = 'X' AS b, later.a = 'X' AS c, heeds('x', 'x') AS d FROM heir, later;
-- a | b | c | d
-- 0 | 1 | 1 | 0101

# Definitions ignore accents too.
CREATE TABLE mark (s VARCHAR(9), t VARCHAR(9), same INT AS (s = t) STORED, listed INT AS (s IN ('é*', 'Ca')) STORED,
  found INT AS (INSTR(t, s)) STORED, CHECK (s <> 'ñ'), CHECK (s < 'Y'));
INSERT INTO mark (s, t) VALUES ('E* ', 'é*'), ('çà', 'ca ÇÁ'), ('ex', 'éx Ex'), (NULL, '');
-- 4 affected
INSERT INTO mark (s) VALUES ('N');
-- error 4025 (23000)
INSERT INTO mark (s) VALUES ('_');
-- error 4025 (23000)
SELECT same, listed, found, LOCATE(s, t), LOCATE('C', t), LOCATE(CONCAT(s, ''), t) FROM mark ORDER BY s;
-- same | listed | found | LOCATE(s, t) | LOCATE('C', t) | LOCATE(CONCAT(s, ''), t)
-- NULL | NULL | NULL | NULL | 0 | NULL
-- 0 | 1 | 4 | 4 | 1 | 4
-- 1 | 1 | 0 | 0 | 0 | 0
-- 0 | 0 | 4 | 4 | 0 | 4
SELECT LOCATE(MAX(s), MAX(t)) AS a, LOCATE(CONCAT(COUNT(*)), 'x4') AS b, MAX(LOCATE(FORMAT(same, 0), ELT(listed, 'é1'))) AS c FROM mark;
-- a | b | c
-- 4 | 2 | 2
SELECT LOCATE(LAG(s) OVER (ORDER BY s), 'çà') AS a FROM mark ORDER BY s;
-- a
-- NULL
-- NULL
-- 1
-- 0
SELECT LOCATE(LEFT(s, 1), t) AS a, COUNT(*) FROM mark GROUP BY LOCATE(LEFT(s, 1), t);
-- a | COUNT(*)
-- NULL | 1
-- 0 | 1
-- 4 | 2
SELECT LOCATE(s, t) AS a FROM mark GROUP BY s, t;
-- a
-- NULL
-- 4
-- 0
-- 4
