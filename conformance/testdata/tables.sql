# Tables, views and indexes, as routines and dumps make them.

CREATE TABLE IF NOT EXISTS `author` (
  `id` smallint(5) unsigned NOT NULL AUTO_INCREMENT COMMENT 'the key',
  `name` varchar(45) CHARACTER SET utf8mb4 COLLATE utf8mb4_unicode_ci NOT NULL DEFAULT '',
  `token` char(4) COLLATE utf8mb4_bin DEFAULT NULL,
  `joined` datetime NOT NULL DEFAULT current_timestamp(),
  `admin` bit(1) NOT NULL DEFAULT b'0',
  `bio` text,
  PRIMARY KEY (`id`) USING BTREE,
  UNIQUE KEY `token` (`token`),
  KEY `by_bio` (`bio`(20), `admin`),
  KEY `by_name` (`name`(10), `joined` DESC)
) ENGINE=InnoDB AUTO_INCREMENT=5 DEFAULT CHARSET=utf8mb4 ROW_FORMAT=DYNAMIC COMMENT='people';
CREATE TABLE book (
  id SERIAL,
  author_id SMALLINT UNSIGNED,
  editor_id SMALLINT UNSIGNED,
  pages INT,
  sheets INT AS (CEIL(pages / 2)) VIRTUAL,
  CONSTRAINT not_empty CHECK (pages > 0),
  CONSTRAINT written_by FOREIGN KEY (author_id) REFERENCES author (id) ON DELETE CASCADE ON UPDATE CASCADE,
  CONSTRAINT edited_by FOREIGN KEY (editor_id) REFERENCES author (id) ON DELETE SET NULL
);
CREATE TABLE IF NOT EXISTS book (other INT);
INSERT INTO author (name, token) VALUES ('Eve', 'k'), ('Fay', 'K');
-- 2 affected
INSERT INTO book (author_id, editor_id, pages) VALUES (5, 6, 11), (6, 5, 20);
-- 2 affected
DELETE FROM author WHERE token = 'K';
-- 1 affected
SELECT * FROM book;
-- id | author_id | editor_id | pages | sheets
-- 1 | 5 | NULL | 11 | 6
SELECT name, admin + 0, joined > '2020-01-01' FROM author WHERE NOT admin;
-- name | admin + 0 | joined > '2020-01-01'
-- Eve | 0 | 1
DROP TABLE author;
-- error 1451 (23000)
TRUNCATE author;
-- error 1701 (42000)

SELECT table_name, table_type, auto_increment FROM information_schema.tables WHERE table_schema = DATABASE() AND table_name = 'author';
-- table_name | table_type | auto_increment
-- author | BASE TABLE | 7
SELECT column_name, column_type, is_nullable, column_default, column_key, extra
  FROM information_schema.columns WHERE table_schema = DATABASE() AND table_name = 'author' ORDER BY ordinal_position;
-- column_name | column_type | is_nullable | column_default | column_key | extra
-- id | smallint(5) unsigned | NO | NULL | PRI | auto_increment
-- name | varchar(45) | NO | '' | MUL | ""
-- token | char(4) | YES | "NULL" | UNI | ""
-- joined | datetime | NO | current_timestamp() | "" | ""
-- admin | bit(1) | NO | b'0' | "" | ""
-- bio | text | YES | "NULL" | MUL | ""
SELECT index_name, non_unique, seq_in_index, column_name FROM information_schema.statistics WHERE table_schema = DATABASE() AND table_name = 'author' ORDER BY 1, 3;
-- index_name | non_unique | seq_in_index | column_name
-- by_bio | 1 | 1 | bio
-- by_bio | 1 | 2 | admin
-- by_name | 1 | 1 | name
-- by_name | 1 | 2 | joined
-- PRIMARY | 0 | 1 | id
-- token | 0 | 1 | token
SELECT constraint_name, constraint_type FROM information_schema.table_constraints WHERE table_schema = DATABASE() AND table_name = 'book' ORDER BY 1;
-- constraint_name | constraint_type
-- edited_by | FOREIGN KEY
-- id | UNIQUE
-- not_empty | CHECK
-- written_by | FOREIGN KEY
SELECT constraint_name, column_name, referenced_table_name, referenced_column_name
  FROM information_schema.key_column_usage WHERE table_schema = DATABASE() AND referenced_table_name IS NOT NULL ORDER BY 1;
-- constraint_name | column_name | referenced_table_name | referenced_column_name
-- edited_by | editor_id | author | id
-- written_by | author_id | author | id
SELECT constraint_name, table_name, referenced_table_name, update_rule, delete_rule
  FROM information_schema.referential_constraints WHERE constraint_schema = DATABASE() ORDER BY 1;
-- constraint_name | table_name | referenced_table_name | update_rule | delete_rule
-- edited_by | book | author | RESTRICT | SET NULL
-- written_by | book | author | CASCADE | CASCADE
SELECT COUNT(*) FROM information_schema.statistics WHERE table_schema = DATABASE() AND table_name = 'book' AND index_name = 'written_by';
-- COUNT(*)
-- 1
SHOW TABLES LIKE 'b%';
-- Tables_in_... (b%)
-- book

# ALTER TABLE keeps the rows.
CREATE PROCEDURE migrate()
BEGIN
  DECLARE CONTINUE HANDLER FOR 1050, 1060, 1061, 1091, 1054 SET @skipped = @skipped + 1;
  SET @skipped = 0;
  CREATE TABLE shelf (id INT PRIMARY KEY);
  ALTER TABLE author ADD COLUMN score DECIMAL(4,1) NOT NULL DEFAULT 2.5, ADD level INT NOT NULL;
  ALTER TABLE author ADD INDEX by_score (score);
  ALTER TABLE author DROP INDEX by_bio, DROP COLUMN bio;
  ALTER TABLE author CHANGE name full_name VARCHAR(60) NOT NULL;
  ALTER TABLE book DROP FOREIGN KEY edited_by;
  ALTER TABLE author MODIFY token VARCHAR(10), ALTER COLUMN level SET DEFAULT 3;
  SELECT @skipped;
END;
CALL migrate();
-- @skipped
-- 0
CALL migrate();
-- @skipped
-- 6
INSERT INTO author (full_name, token) VALUES ('Gus', 'longer one');
-- 1 affected
INSERT INTO author (full_name, token) VALUES ('Hal', 'K');
-- error 1062 (23000)
SELECT id, full_name, token, score, level FROM author ORDER BY id;
-- id | full_name | token | score | level
-- 5 | Eve | k | 2.5 | 0
-- 7 | Gus | longer one | 2.5 | 3
ALTER TABLE author ADD UNIQUE (score);
-- error 1062 (23000)
ALTER TABLE book MODIFY editor_id SMALLINT UNSIGNED NOT NULL;
-- error 1265 (01000)
ALTER TABLE shelf ADD room INT FIRST, ADD label CHAR(2) DEFAULT 'x' AFTER room;
INSERT INTO shelf VALUES (1, 'a', 2);
-- 1 affected
SELECT * FROM shelf;
-- room | label | id
-- 1 | a | 2
ALTER TABLE shelf DROP PRIMARY KEY, ADD PRIMARY KEY (room, id), RENAME COLUMN label TO mark, ENGINE = InnoDB;
ALTER TABLE shelf ADD COLUMN IF NOT EXISTS mark INT, DROP COLUMN IF EXISTS absent, DROP INDEX IF EXISTS absent;
INSERT INTO shelf (room, id) VALUES (2, 2);
-- 1 affected

# Copies and swaps.
CREATE TABLE author_new LIKE author;
INSERT INTO author_new (full_name) VALUES ('Ivy');
-- 1 affected
CREATE TABLE shelf_new (n INT AUTO_INCREMENT PRIMARY KEY) AS SELECT mark, room / 3 AS third, CONCAT(room, mark) AS place FROM shelf ORDER BY room;
RENAME TABLE shelf TO shelf_old, shelf_new TO shelf;
SELECT * FROM shelf ORDER BY n;
-- n | mark | third | place
-- 1 | a | 0.3333 | 1a
-- 2 | x | 0.6667 | 2x
TRUNCATE TABLE author_new;
INSERT INTO author_new (full_name) VALUES ('Jo');
-- 1 affected
ALTER TABLE author_new AUTO_INCREMENT = 50;
INSERT INTO author_new (full_name) VALUES ('Kit');
-- 1 affected
SELECT id, full_name, level FROM author_new ORDER BY id;
-- id | full_name | level
-- 1 | Jo | 3
-- 50 | Kit | 3
DROP TABLE IF EXISTS shelf_old, absent, author_new;

# Views.
CREATE ALGORITHM=UNDEFINED SQL SECURITY INVOKER VIEW long_books AS SELECT id, pages, pages / 4 AS hours FROM book WHERE pages > 10;
CREATE VIEW credits (who, books) AS SELECT full_name, COUNT(b.id) FROM author a LEFT JOIN book b ON b.author_id = a.id GROUP BY a.id;
UPDATE long_books SET pages = pages + 2;
-- 1 affected
ALTER TABLE book DROP sheets, MODIFY pages BIGINT, ADD isbn CHAR(13);
SELECT * FROM long_books;
-- id | pages | hours
-- 1 | 13 | 3.2500
SELECT * FROM credits WHERE who = 'EVE';
-- who | books
-- Eve | 1
CREATE OR REPLACE VIEW long_books AS SELECT CONCAT('a rather long expression, ', pages, ' pages, with no alias of its own to name it') FROM book;
SELECT * FROM long_books;
-- Name_exp_1
-- a rather long expression, 13 pages, with no alias of its own to name it
CREATE VIEW credits AS SELECT 1;
-- error 1050 (42S01)
DROP VIEW long_books, credits;
DROP VIEW credits;
-- error 4092 (42S02)

#! session It has temporary tables.
CREATE PROCEDURE scratch(wide BOOL)
BEGIN
  DROP TEMPORARY TABLE IF EXISTS work;
  IF wide THEN
    CREATE TEMPORARY TABLE work (id INT NOT NULL AUTO_INCREMENT, name VARCHAR(60), flag TINYINT(1) DEFAULT 1, PRIMARY KEY (id), INDEX (name)) ENGINE=MEMORY;
    INSERT INTO work (name) SELECT full_name FROM author ORDER BY id;
  ELSE
    CREATE TEMPORARY TABLE work AS SELECT wide AS asked, MAX(score) AS best FROM author;
  END IF;
  SELECT * FROM work ORDER BY 1;
END;
CALL scratch(TRUE);
-- id | name | flag
-- 1 | Eve | 1
-- 2 | Gus | 1
CALL scratch(FALSE);
-- asked | best
-- 0 | 2.5
START TRANSACTION;
DELETE FROM shelf;
-- 2 affected
CALL scratch(TRUE);
-- id | name | flag
-- 1 | Eve | 1
-- 2 | Gus | 1
ROLLBACK;
SELECT COUNT(*) FROM shelf;
-- COUNT(*)
-- 2
INSERT INTO work (name) VALUES ('still there');
-- 1 affected
CREATE TEMPORARY TABLE shelf (hidden INT);
SELECT * FROM shelf;
-- hidden
DROP TEMPORARY TABLE shelf;
DROP TEMPORARY TABLE shelf;
-- error 1051 (42S02)
CREATE FUNCTION distinct_words(list TEXT) RETURNS INT
BEGIN
  CREATE TEMPORARY TABLE IF NOT EXISTS words (word VARCHAR(10) PRIMARY KEY);
  DELETE FROM words;
  WHILE list <> '' DO
    INSERT IGNORE INTO words VALUES (SUBSTRING_INDEX(list, ' ', 1));
    SET list = SUBSTRING(list, CHAR_LENGTH(SUBSTRING_INDEX(list, ' ', 1)) + 2);
  END WHILE;
  RETURN (SELECT COUNT(*) FROM words);
END;
SELECT n, distinct_words(CONCAT('A b a ', mark)) AS words FROM shelf ORDER BY n;
-- n | words
-- 1 | 2
-- 2 | 3

# Without checks, a table may refer to one that comes later.
SET foreign_key_checks = 0;
CREATE TABLE loan (reader INT, FOREIGN KEY (reader) REFERENCES reader (id));
INSERT INTO loan VALUES (1);
-- 1 affected
CREATE TABLE reader (id INT PRIMARY KEY);
TRUNCATE author;
SET foreign_key_checks = 1;
INSERT INTO loan VALUES (2);
-- error 1452 (23000)
SELECT COUNT(*) FROM book;
-- COUNT(*)
-- 1

#! refused postgres sqlite
SELECT COUNT(*) > 0 AS any_engine FROM information_schema.engines;
-- any_engine
-- 1

#! refused sqlite postgres
CREATE TABLE short_year (y YEAR(2));
