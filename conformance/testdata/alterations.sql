# ALTER TABLE converts the rows that are there, and tables take their types from queries.

CREATE TABLE model (s VARCHAR(10), b BINARY(2), v VARBINARY(10), n INT, d DECIMAL(6,2), at DATETIME, e ENUM('x','y'), tags SET('p','q'), t TEXT);
INSERT INTO model VALUES ('12', 'ab', 'é', 2020, 1.55, '2020-01-02 03:04:05', 'y', 'p,q', 'x');
-- 1 affected
CREATE PROCEDURE modified(name TEXT, type TEXT)
BEGIN
  EXECUTE IMMEDIATE CONCAT('CREATE OR REPLACE TABLE copy AS SELECT ', name, ' FROM model');
  EXECUTE IMMEDIATE CONCAT('ALTER TABLE copy MODIFY ', name, ' ', type);
  EXECUTE IMMEDIATE 'SELECT * FROM copy';
END;

#! needs CREATE OR REPLACE TABLE
CALL modified('s', 'BINARY(4)');
-- s
-- "12\x00\x00"
CALL modified('s', 'INT');
-- s
-- 12
CALL modified('b', 'BINARY(3)');
-- b
-- "ab\x00"
CALL modified('v', 'TEXT');
-- v
-- é
CALL modified('n', 'VARCHAR(9)');
-- n
-- 2020
CALL modified('n', 'TINYINT');
-- error 1264 (22003)
CALL modified('d', 'DECIMAL(6,1)');
-- d
-- 1.6
CALL modified('d', 'INT');
-- d
-- 2
CALL modified('at', 'DATE');
-- at
-- 2020-01-02
CALL modified('e', "ENUM('new','Y','x')");
-- e
-- Y
CALL modified('e', "ENUM('x')");
-- error 1265 (01000)
CALL modified('e', 'INT');
-- e
-- 2
CALL modified('tags', "SET('o','p','q')");
-- tags
-- p,q
CALL modified('t', "ENUM('X')");
-- t
-- X

#! needs CREATE OR REPLACE TABLE
CALL modified('tags', "SET('q','p')");
-- tags
-- q,p

CREATE TABLE word (w VARCHAR(5) NOT NULL DEFAULT 'none', note TEXT COMPRESSED CHARACTER SET utf8mb4) COLLATE utf8mb4_bin;
INSERT INTO word (w) VALUES ('Up'), (DEFAULT);
-- 2 affected
SELECT COUNT(*) FROM word WHERE w = 'UP';
-- COUNT(*)
-- 0
ALTER TABLE word CONVERT TO CHARACTER SET utf8mb4 COLLATE utf8mb4_general_ci;
INSERT INTO word () VALUES ();
-- 1 affected
SELECT COUNT(*) FROM word WHERE w IN ('UP', 'NONE');
-- COUNT(*)
-- 3
ALTER TABLE word ADD CONSTRAINT IF NOT EXISTS filled CHECK (w <> '');
ALTER TABLE word ADD CONSTRAINT IF NOT EXISTS filled CHECK (w <> '');
UPDATE word SET w = '';
-- error 4025 (23000)

# A column made from a variable has the variable's type, whatever its value.
CREATE PROCEDURE stage(s VARCHAR(20), n INT, d DECIMAL(6,2), day DATE)
BEGIN
  CREATE TABLE IF NOT EXISTS staged (SELECT s, n, d, day LIMIT 0);
  CREATE TABLE IF NOT EXISTS keyed (id INT AUTO_INCREMENT PRIMARY KEY) SELECT s AS label, 1 AS one, n;
  INSERT INTO staged SELECT s, n, d, day;
  INSERT INTO keyed (label, one, n) VALUES (s, 2, n);
END;
CALL stage('a', 1, 1, '2024-01-01');
CALL stage('a longer one', 100000000, 1000, NULL);
CALL stage(NULL, NULL, NULL, NULL);
SELECT * FROM staged ORDER BY n;
-- s | n | d | day
-- NULL | NULL | NULL | NULL
-- a | 1 | 1.00 | 2024-01-01
-- a longer one | 100000000 | 1000.00 | NULL
SELECT * FROM keyed ORDER BY id;
-- id | label | one | n
-- 1 | a | 1 | 1
-- 2 | a | 2 | 1
-- 3 | a longer one | 2 | 100000000
-- 4 | NULL | 2 | NULL

# Tables named like functions.
CREATE TABLE `position` (x INT);
CREATE TABLE `count` (x INT);
INSERT INTO position (x) VALUES (1);
-- 1 affected
INSERT IGNORE count (x) SELECT POSITION('b' IN 'ab');
-- 1 affected
REPLACE INTO count (x) SELECT COUNT(*) FROM position;
-- 1 affected
SELECT x FROM count ORDER BY x;
-- x
-- 1
-- 2

#! refused postgres sqlite
SELECT SUM(d) OVER (ORDER BY d RANGE BETWEEN 0.5 PRECEDING AND CURRENT ROW) AS near FROM model;
-- near
-- 1.55

# A routine follows a table that is made again, and a rollback leaves temporary tables.
CREATE TABLE code (v CHAR(3) PRIMARY KEY);
CREATE PROCEDURE write_code(x TEXT) BEGIN INSERT INTO code VALUES (x); REPLACE INTO code VALUES (x); UPDATE code SET v = UPPER(x); END;
CALL write_code('abcdef');
-- error 1406 (22001)
CREATE OR REPLACE TABLE code (v VARCHAR(9) PRIMARY KEY);
CALL write_code('abcdef');
SELECT v FROM code;
-- v
-- ABCDEF

#! session It has temporary tables.
BEGIN NOT ATOMIC
  START TRANSACTION;
  CREATE TEMPORARY TABLE made (n INT);
  INSERT INTO made VALUES (1);
  ROLLBACK;
  SELECT COUNT(*) FROM made;
  START TRANSACTION;
  DROP TEMPORARY TABLE made;
  ROLLBACK;
  SELECT COUNT(*) FROM made;
END;
-- COUNT(*)
-- 0
-- error 1146 (42S02)

# A column of the primary key may say DEFAULT NULL, and is still NOT NULL.
CREATE TABLE berth (code VARCHAR(3) DEFAULT NULL, PRIMARY KEY (code));
ALTER TABLE berth MODIFY code VARCHAR(5) DEFAULT NULL;
INSERT INTO berth VALUES (NULL);
-- error 1048 (23000)
ALTER TABLE berth MODIFY code VARCHAR(5) NOT NULL DEFAULT NULL;
-- error 1067 (42000)

# NO_AUTO_VALUE_ON_ZERO spares a key of 0 when its column becomes AUTO_INCREMENT.
CREATE TABLE seat (id INT, KEY (id));
INSERT INTO seat VALUES (0), (6);
-- 2 affected
SET sql_mode = 'NO_AUTO_VALUE_ON_ZERO';
ALTER TABLE seat MODIFY id INT AUTO_INCREMENT;
SET sql_mode = DEFAULT;
INSERT INTO seat VALUES (0);
-- 1 affected
SELECT id FROM seat ORDER BY id;
-- id
-- 0
-- 6
-- 7
