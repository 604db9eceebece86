# Routines that make the same temporary table at each call.
#! session temporary tables

CREATE TABLE part (id INT PRIMARY KEY, parent INT, name VARCHAR(10), KEY (parent));
INSERT INTO part VALUES (1, NULL, 'frame'), (2, 1, 'wheel'), (3, 1, 'seat'), (4, 2, 'spoke');
-- 4 affected
CREATE PROCEDURE below(root INT)
BEGIN
  DROP TEMPORARY TABLE IF EXISTS found;
  CREATE TEMPORARY TABLE found (n INT AUTO_INCREMENT PRIMARY KEY, id INT, name VARCHAR(10) DEFAULT 'root', UNIQUE KEY (name));
  INSERT INTO found (id) VALUES (root);
  INSERT INTO found (id, name) SELECT id, name FROM part WHERE parent = root ORDER BY id;
  SELECT f.n, f.name, COUNT(p.id) AS parts FROM found f LEFT JOIN part p ON p.parent = f.id GROUP BY f.n ORDER BY f.n;
END;
CREATE PROCEDURE otherwise()
BEGIN
  DROP TEMPORARY TABLE IF EXISTS found;
  CREATE TEMPORARY TABLE found (n DATE, id VARCHAR(3));
  INSERT INTO found VALUES ('2024-05-06', 'x');
END;
CREATE PROCEDURE listed() SELECT n, id FROM found ORDER BY n;
CALL below(1);
-- n | name | parts
-- 1 | root | 2
-- 2 | wheel | 1
-- 3 | seat | 0
CALL below(2);
-- n | name | parts
-- 1 | root | 1
-- 2 | spoke | 0
CALL listed();
-- n | id
-- 1 | 2
-- 2 | 4
INSERT INTO found (name) VALUES ('SPOKE');
-- error 1062 (23000)

# Another table of the same name takes turns with it.
CALL otherwise();
CALL listed();
-- n | id
-- 2024-05-06 | x
CALL below(2);
-- n | name | parts
-- 1 | root | 1
-- 2 | spoke | 0
CALL listed();
-- n | id
-- 1 | 2
-- 2 | 4
CALL otherwise();
CALL listed();
-- n | id
-- 2024-05-06 | x

# A change to the table does not outlive it.
CALL below(2);
-- n | name | parts
-- 1 | root | 1
-- 2 | spoke | 0
ALTER TABLE found MODIFY id VARCHAR(5), ADD extra INT;
CALL listed();
-- n | id
-- 1 | 2
-- 2 | 4
CALL below(2);
-- n | name | parts
-- 1 | root | 1
-- 2 | spoke | 0
SELECT * FROM found ORDER BY n;
-- n | id | name
-- 1 | 2 | root
-- 2 | 4 | spoke
DROP TABLE found;
CALL listed();
-- error 1146 (42S02)
DROP TEMPORARY TABLE found;
-- error 1051 (42S02)

# It hides a permanent table, which then shows again.
CREATE TABLE found (n INT, id CHAR(4));
INSERT INTO found VALUES (7, 'kept');
-- 1 affected
CALL listed();
-- n | id
-- 7 | kept
CALL below(4);
-- n | name | parts
-- 1 | root | 0
CALL listed();
-- n | id
-- 1 | 4
DROP TABLE found;
CALL listed();
-- n | id
-- 7 | kept
DROP TABLE found;

# A second CREATE fails, or is noted, as the first would.
CREATE PROCEDURE make() CREATE TEMPORARY TABLE made (a INT);
CREATE PROCEDURE ensure() CREATE TEMPORARY TABLE IF NOT EXISTS made (a INT);
CALL make();
DROP TEMPORARY TABLE made;
CALL ensure();
CALL make();
-- error 1050 (42S01)
CALL ensure();
SHOW WARNINGS;
-- Level | Code | Message
-- Note | 1050 | Table 'made' already exists
ALTER TABLE made ADD b INT;
START TRANSACTION;
INSERT INTO part VALUES (5, NULL, 'bell');
-- 1 affected
CALL make();
-- error 1050 (42S01)
CALL ensure();
COMMIT;
SELECT COUNT(*) FROM part;
-- COUNT(*)
-- 5
SELECT * FROM made;
-- a | b
DROP TEMPORARY TABLE made;

# A rollback takes its rows, and leaves it made or dropped.
START TRANSACTION;
CALL below(1);
-- n | name | parts
-- 1 | root | 2
-- 2 | wheel | 1
-- 3 | seat | 0
ROLLBACK;
CALL listed();
-- n | id
START TRANSACTION;
CALL otherwise();
ROLLBACK;
INSERT INTO found VALUES ('2024-07-08', 'y');
-- 1 affected
CALL listed();
-- n | id
-- 2024-07-08 | y
START TRANSACTION;
DROP TEMPORARY TABLE found;
ROLLBACK;
CALL listed();
-- error 1146 (42S02)

# The columns of a query follow its table.
CREATE PROCEDURE copied(top INT)
BEGIN
  CREATE TEMPORARY TABLE copy SELECT * FROM part WHERE id <= top;
  SELECT * FROM copy ORDER BY id;
  DROP TEMPORARY TABLE copy;
END;
CALL copied(1);
-- id | parent | name
-- 1 | NULL | frame
CALL copied(2);
-- id | parent | name
-- 1 | NULL | frame
-- 2 | 1 | wheel
ALTER TABLE part ADD weight DECIMAL(4,1) DEFAULT 1.5;
CALL copied(1);
-- id | parent | name | weight
-- 1 | NULL | frame | 1.5

# One that is like another follows that.
CREATE TABLE model (id INT AUTO_INCREMENT PRIMARY KEY, code VARCHAR(3), n INT, UNIQUE KEY (code));
CREATE PROCEDURE alike(amount INT)
BEGIN
  DROP TEMPORARY TABLE IF EXISTS twin;
  CREATE TEMPORARY TABLE twin LIKE model;
  INSERT INTO twin (code, n) VALUES ('a', amount), ('b', amount);
  SELECT * FROM twin ORDER BY id;
END;
CALL alike(1);
-- id | code | n
-- 1 | a | 1
-- 2 | b | 1
CALL alike(2);
-- id | code | n
-- 1 | a | 2
-- 2 | b | 2
CALL alike(3);
-- id | code | n
-- 1 | a | 3
-- 2 | b | 3
INSERT INTO twin (code) VALUES ('A');
-- error 1062 (23000)
ALTER TABLE model ADD CHECK (n > 0);
CALL alike(0);
-- error 4025 (23000)
ALTER TABLE model ADD UNIQUE KEY (n);
CALL alike(1);
-- error 1062 (23000)

# Keys are added to it, which its rows may not allow, and it is emptied.
CREATE PROCEDURE keyed(second CHAR(1))
BEGIN
  DROP TEMPORARY TABLE IF EXISTS letter;
  CREATE TEMPORARY TABLE letter (id INT AUTO_INCREMENT PRIMARY KEY, c CHAR(1));
  INSERT INTO letter (c) VALUES ('a'), (second);
  ALTER TABLE letter ADD UNIQUE KEY once (c);
END;
CALL keyed('b');
CALL keyed('c');
INSERT INTO letter (c) VALUES ('C');
-- error 1062 (23000)
CALL keyed('A');
-- error 1062 (23000)
INSERT INTO letter (c) VALUES ('a');
-- 1 affected
CALL keyed('d');
ALTER TABLE letter ADD UNIQUE KEY once (c);
-- error 1061 (42000)
TRUNCATE letter;
INSERT INTO letter (c) VALUES ('d') ON DUPLICATE KEY UPDATE c = 'x';
-- 1 affected
INSERT INTO letter (c) VALUES ('D') ON DUPLICATE KEY UPDATE c = 'x';
-- 2 affected
SELECT * FROM letter;
-- id | c
-- 1 | x

# Its text follows the database's collation.
CREATE PROCEDURE cased()
BEGIN
  CREATE TEMPORARY TABLE word (w VARCHAR(3));
  INSERT INTO word VALUES ('a'), ('A');
  SELECT COUNT(DISTINCT w) AS words FROM word;
  DROP TEMPORARY TABLE word;
END;
CALL cased();
-- words
-- 1
CALL cased();
-- words
-- 1
ALTER DATABASE COLLATE utf8mb4_bin;
CALL cased();
-- words
-- 2
