# Foreign keys hold as InnoDB's do, whatever their parent is like and whenever it is made.

# A key onto columns that are not unique needs one parent, and any parent takes its children along.
CREATE TABLE slot (room INT, hour INT, note VARCHAR(9), PRIMARY KEY (room, hour));
CREATE TABLE booking (id INT PRIMARY KEY, room INT, seen TIMESTAMP NULL ON UPDATE CURRENT_TIMESTAMP,
  FOREIGN KEY (room) REFERENCES slot (room) ON DELETE CASCADE ON UPDATE CASCADE);
CREATE TABLE sign (room INT, CONSTRAINT hung FOREIGN KEY (room) REFERENCES slot (room) ON DELETE SET NULL ON UPDATE SET NULL);
CREATE TABLE lease (room INT, CONSTRAINT let FOREIGN KEY (room) REFERENCES slot (room));
INSERT INTO slot (room, hour) VALUES (1, 9), (1, 10), (2, 9), (3, 9), (3, 10);
-- 5 affected
INSERT INTO booking (id, room) VALUES (1, 1), (2, 2), (3, NULL);
-- 3 affected
INSERT INTO sign VALUES (1), (2);
-- 2 affected
INSERT INTO lease VALUES (3);
-- 1 affected
INSERT INTO booking (id, room) VALUES (4, 1), (5, 7);
-- error 1452 (23000)
UPDATE booking SET room = 7 WHERE id = 1;
-- error 1452 (23000)
INSERT IGNORE INTO booking (id, room) VALUES (4, 1), (5, 7);
-- 1 affected
DELETE FROM slot WHERE room = 3 AND hour = 9;
-- error 1451 (23000)
UPDATE slot SET room = 4 WHERE room = 3;
-- error 1451 (23000)
UPDATE slot SET hour = 11, note = 'late' WHERE room = 3 AND hour = 10;
-- 1 affected
DELETE IGNORE FROM slot WHERE room = 3;
-- 0 affected
UPDATE slot SET room = 5 WHERE room = 2;
-- 1 affected
DELETE FROM slot WHERE room = 1 AND hour = 9;
-- 1 affected
SELECT * FROM booking ORDER BY id;
-- id | room | seen
-- 2 | 5 | NULL
-- 3 | NULL | NULL
SELECT * FROM sign;
-- room
-- NULL
-- NULL
REPLACE INTO slot VALUES (5, 9, 'anew');
-- 2 affected
SELECT id FROM booking ORDER BY id;
-- id
-- 3
TRUNCATE slot;
-- error 1701 (42000)
DROP TABLE slot;
-- error 1451 (23000)
SELECT table_name, constraint_name, referenced_table_name, unique_constraint_name, update_rule, delete_rule
  FROM information_schema.referential_constraints WHERE constraint_schema = DATABASE() ORDER BY 1;
-- table_name | constraint_name | referenced_table_name | unique_constraint_name | update_rule | delete_rule
-- booking | booking_ibfk_1 | slot | PRIMARY | CASCADE | CASCADE
-- lease | let | slot | PRIMARY | RESTRICT | RESTRICT
-- sign | hung | slot | PRIMARY | SET NULL | SET NULL
SELECT constraint_name, constraint_type FROM information_schema.table_constraints WHERE table_schema = DATABASE() AND table_name = 'lease';
-- constraint_name | constraint_type
-- let | FOREIGN KEY
SELECT table_name FROM information_schema.tables WHERE table_schema = DATABASE() ORDER BY 1;
-- table_name
-- booking
-- lease
-- sign
-- slot

# With the checks off nothing is refused, and nothing cascades.
INSERT INTO booking (id, room) VALUES (6, 1);
-- 1 affected
SET foreign_key_checks = 0;
INSERT INTO booking (id, room) VALUES (7, 70);
-- 1 affected
DELETE FROM slot WHERE room = 1;
-- 1 affected
TRUNCATE slot;
SET foreign_key_checks = 1;
UPDATE booking SET room = room, seen = '2001-01-01' WHERE id = 7;
-- 1 affected
SELECT * FROM booking ORDER BY id;
-- id | room | seen
-- 3 | NULL | NULL
-- 6 | 1 | NULL
-- 7 | 70 | 2001-01-01 00:00:00

# The key follows changes to both tables.
DELETE FROM lease;
-- 1 affected
INSERT INTO slot (room, hour) VALUES (1, 9), (2, 9);
-- 2 affected
ALTER TABLE slot CHANGE room hall INT, ADD COLUMN price INT FIRST;
ALTER TABLE booking RENAME COLUMN room TO place;
RENAME TABLE slot TO opening, booking TO visit;
INSERT INTO visit (id, place) VALUES (8, 8);
-- error 1452 (23000)
DELETE FROM opening WHERE hall = 1;
-- 1 affected
SELECT id FROM visit ORDER BY id;
-- id
-- 3
-- 7
SELECT constraint_name, column_name, referenced_table_name, referenced_column_name FROM information_schema.key_column_usage
  WHERE table_schema = DATABASE() AND table_name = 'visit' AND referenced_table_name IS NOT NULL;
-- constraint_name | column_name | referenced_table_name | referenced_column_name
-- visit_ibfk_1 | place | opening | hall
ALTER TABLE opening DROP PRIMARY KEY;
-- error 1025 (HY000)
ALTER TABLE lease DROP INDEX let;
-- error 1553 (HY000)
ALTER TABLE opening MODIFY hall BIGINT;
-- error 1833 (HY000)
ALTER TABLE lease MODIFY room BIGINT;
-- error 1832 (HY000)
ALTER TABLE sign MODIFY room INT NOT NULL;
-- error 1830 (HY000)
ALTER TABLE visit DROP COLUMN place;
-- error 1553 (HY000)
ALTER TABLE opening DROP PRIMARY KEY, ADD PRIMARY KEY (hall);
INSERT INTO lease VALUES (9);
-- error 1452 (23000)
ALTER TABLE opening DROP PRIMARY KEY, ADD PRIMARY KEY (hall, hour);
INSERT INTO opening (hall, hour) VALUES (2, 10);
-- 1 affected
INSERT INTO lease VALUES (9);
-- error 1452 (23000)
CREATE TABLE copy LIKE lease;
INSERT INTO copy VALUES (9);
-- 1 affected
ALTER TABLE copy ADD FOREIGN KEY (room) REFERENCES opening (hall);
-- error 1452 (23000)
UPDATE copy SET room = 2;
-- 1 affected
ALTER TABLE copy ADD FOREIGN KEY (room) REFERENCES opening (hall);
DELETE FROM opening;
-- error 1451 (23000)
ALTER TABLE copy DROP FOREIGN KEY copy_ibfk_1;
DROP TABLE lease, sign, visit;
DELETE FROM opening;
-- 2 affected
DROP TABLE copy, opening;

# A key that InnoDB could not make is refused.
CREATE TABLE maker (id INT PRIMARY KEY, land INT, site TEXT, UNIQUE (site(9)));
CREATE TABLE bad (land INT, FOREIGN KEY (land) REFERENCES maker (land));
-- error 1005 (HY000)
CREATE TABLE bad (site VARCHAR(9), FOREIGN KEY (site) REFERENCES maker (site));
-- error 1005 (HY000)
CREATE TABLE bad (id VARCHAR(9), FOREIGN KEY (id) REFERENCES maker (id));
-- error 1005 (HY000)
CREATE TABLE bad (id INT NOT NULL, FOREIGN KEY (id) REFERENCES maker (id) ON DELETE SET NULL);
-- error 1005 (HY000)
CREATE TABLE bad (id INT, FOREIGN KEY (id) REFERENCES nowhere.maker (id));
-- error 1005 (HY000)

# Until its parent exists, and after that is dropped, a key admits only NULL.
SET foreign_key_checks = 0;
CREATE TABLE photo (id INT PRIMARY KEY, lens INT, title VARCHAR(9), FOREIGN KEY (lens) REFERENCES lens (id) ON DELETE CASCADE);
INSERT INTO photo VALUES (1, 9, 'old');
-- 1 affected
SET foreign_key_checks = 1;
INSERT INTO photo VALUES (2, 1, 'no');
-- error 1452 (23000)
INSERT INTO photo VALUES (2, NULL, 'bare');
-- 1 affected
DELETE FROM photo WHERE id = 2;
-- 1 affected
SELECT referenced_table_name, unique_constraint_name FROM information_schema.referential_constraints WHERE constraint_schema = DATABASE();
-- referenced_table_name | unique_constraint_name
-- lens | NULL
CREATE TABLE lens (id INT);
-- error 1005 (HY000)
CREATE TABLE glass (code INT PRIMARY KEY);
RENAME TABLE glass TO lens;
-- error 1025 (HY000)
ALTER TABLE glass CHANGE code id INT, RENAME TO lens;
INSERT INTO lens VALUES (1);
-- 1 affected
INSERT INTO photo VALUES (2, 1, 'yes');
-- 1 affected
INSERT INTO photo VALUES (3, 2, 'no');
-- error 1452 (23000)
SET foreign_key_checks = 0;
DROP TABLE lens;
SET foreign_key_checks = 1;
INSERT INTO photo VALUES (3, 1, 'no');
-- error 1452 (23000)
CREATE TABLE lens (id INT PRIMARY KEY);
INSERT INTO lens VALUES (1);
-- 1 affected
DELETE FROM lens;
-- 1 affected

# An update checks a key only if it changes it.
UPDATE photo SET lens = 9, title = 'new';
-- 1 affected
INSERT INTO photo VALUES (1, NULL, 'newer') ON DUPLICATE KEY UPDATE lens = IFNULL(VALUES(lens), lens), title = VALUES(title);
-- 2 affected
UPDATE photo SET lens = 8, title = 'newest';
-- error 1452 (23000)
SELECT * FROM photo;
-- id | lens | title
-- 1 | 9 | newer
ALTER TABLE photo MODIFY lens INT DEFAULT 9;
ALTER TABLE photo ADD maker INT, ADD FOREIGN KEY (maker) REFERENCES maker (id);
DROP TABLE photo, lens, maker;

# Text finds its parent by the collation.
CREATE TABLE land (code VARCHAR(9) PRIMARY KEY);
CREATE TABLE town (name VARCHAR(9), land VARCHAR(9), FOREIGN KEY (land) REFERENCES land (code) ON DELETE CASCADE ON UPDATE CASCADE);
INSERT INTO land VALUES ('peru'), ('mali');
-- 2 affected
INSERT INTO town VALUES ('Lima', 'PERÚ '), ('Gao', 'Mali');
-- 2 affected
INSERT INTO town VALUES ('Oslo', 'norway');
-- error 1452 (23000)
UPDATE land SET code = 'MALI' WHERE code = 'mali';
-- 1 affected
DELETE FROM land WHERE code = 'peru';
-- 1 affected
SELECT * FROM town;
-- name | land
-- Gao | MALI
DROP TABLE town, land;

# A deletion cascades to any depth within a table, but an update may not come back to it.
CREATE TABLE folder (name VARCHAR(9) PRIMARY KEY, above VARCHAR(9), FOREIGN KEY (above) REFERENCES folder (name) ON DELETE CASCADE ON UPDATE CASCADE);
INSERT INTO folder VALUES ('a', NULL), ('b', 'a'), ('c', 'b'), ('d', 'c'), ('e', 'e'), ('f', NULL);
-- 6 affected
UPDATE folder SET name = 'z' WHERE name = 'a';
-- error 1451 (23000)
DELETE FROM folder WHERE name IN ('a', 'e');
-- 2 affected
SELECT * FROM folder;
-- name | above
-- f | NULL
TRUNCATE folder;
DROP TABLE folder;

# Within a table each row is checked in its turn.
CREATE TABLE tree (id INT PRIMARY KEY, up INT, FOREIGN KEY (up) REFERENCES tree (id) ON DELETE NO ACTION ON UPDATE CASCADE);
INSERT INTO tree VALUES (2, 1), (1, NULL);
-- error 1452 (23000)
INSERT INTO tree VALUES (1, NULL), (2, 1), (3, 2);
-- 3 affected
UPDATE tree SET id = 10 WHERE id = 1;
-- error 1451 (23000)
UPDATE tree SET id = 30 WHERE id = 3;
-- 1 affected
DELETE FROM tree;
-- error 1451 (23000)
ALTER TABLE tree CHANGE id Node INT;
SELECT delete_rule, update_rule, referenced_column_name FROM information_schema.referential_constraints
  JOIN information_schema.key_column_usage USING (constraint_schema, constraint_name) WHERE constraint_schema = DATABASE();
-- delete_rule | update_rule | referenced_column_name
-- NO ACTION | CASCADE | Node
DELETE FROM tree ORDER BY node DESC;
-- 3 affected

# A key stays with its parent when tables change places. An engine without foreign keys forgets them.
CREATE TABLE leaf (node INT, FOREIGN KEY (node) REFERENCES tree (node));
CREATE TABLE loose (node INT, FOREIGN KEY (node) REFERENCES nowhere (node)) ENGINE = MyISAM;
INSERT INTO loose VALUES (1);
-- 1 affected
INSERT INTO leaf VALUES (NULL);
-- 1 affected
CREATE TABLE sapling LIKE tree;
RENAME TABLE tree TO stump, sapling TO tree;
SELECT table_name, referenced_table_name FROM information_schema.referential_constraints WHERE constraint_schema = DATABASE() ORDER BY 1;
-- table_name | referenced_table_name
-- leaf | stump
-- stump | stump
DROP TABLE leaf, loose, stump, tree;

# A function that a query calls may turn the checks off.
CREATE TABLE owner (id INT PRIMARY KEY);
CREATE TABLE pet (owner INT, FOREIGN KEY (owner) REFERENCES owner (id));
INSERT INTO owner VALUES (1);
-- 1 affected
CREATE FUNCTION stray(n INT) RETURNS INT BEGIN
  SET foreign_key_checks = 0;
  INSERT INTO pet VALUES (n);
  SET foreign_key_checks = 1;
  RETURN n;
END;
SELECT stray(7) AS n;
-- n
-- 7

#! refused sqlite
SELECT id FROM owner WHERE stray(id + 7) > 0;
-- id
-- 1

# A key may lead into another database, even one that is made later.
SET foreign_key_checks = 1;
CREATE DATABASE scratch_db_office;
USE scratch_db_office;
SET foreign_key_checks = 0;
CREATE TABLE desk (id INT PRIMARY KEY, clerk INT, FOREIGN KEY (clerk) REFERENCES scratch_db_staff.clerk (id) ON DELETE CASCADE ON UPDATE CASCADE);
SET foreign_key_checks = 1;
INSERT INTO desk VALUES (1, 1);
-- error 1452 (23000)
CREATE DATABASE scratch_db_staff;
CREATE TABLE scratch_db_staff.team (id INT PRIMARY KEY);
CREATE TABLE scratch_db_staff.clerk (id INT PRIMARY KEY, team INT, FOREIGN KEY (team) REFERENCES team (id) ON DELETE CASCADE);
CREATE TABLE scratch_db_staff.lamp (desk INT, FOREIGN KEY (desk) REFERENCES scratch_db_office.desk (id));
INSERT INTO scratch_db_staff.team VALUES (1), (2);
-- 2 affected
INSERT INTO scratch_db_staff.clerk VALUES (1, 1), (2, 2);
-- 2 affected
START TRANSACTION;
INSERT INTO desk VALUES (1, 1);
-- 1 affected
ROLLBACK;
INSERT INTO desk VALUES (1, 3);
-- error 1452 (23000)
INSERT INTO desk VALUES (1, 1), (2, 2);
-- 2 affected
INSERT INTO scratch_db_staff.lamp VALUES (2);
-- 1 affected
UPDATE scratch_db_staff.clerk SET id = 20 WHERE id = 2;
-- 1 affected
DELETE FROM scratch_db_staff.team WHERE id = 1;
-- 1 affected
DELETE FROM scratch_db_staff.team;
-- error 1451 (23000)
SELECT * FROM desk;
-- id | clerk
-- 2 | 20
ALTER TABLE scratch_db_staff.clerk CHANGE id badge INT, RENAME TO scratch_db_staff.person;
INSERT INTO desk VALUES (3, 3);
-- error 1452 (23000)
SELECT referenced_table_schema = 'scratch_db_staff' AS abroad, referenced_table_name, referenced_column_name FROM information_schema.key_column_usage
  WHERE table_schema = DATABASE() AND referenced_table_name IS NOT NULL;
-- abroad | referenced_table_name | referenced_column_name
-- 1 | person | badge
TRUNCATE scratch_db_staff.person;
-- error 1701 (42000)
DROP TABLE scratch_db_staff.person;
-- error 1451 (23000)
DROP DATABASE scratch_db_staff;
-- error 1451 (23000)
SET foreign_key_checks = 0;
DROP DATABASE scratch_db_staff;
SET foreign_key_checks = 1;
INSERT INTO desk VALUES (3, 20);
-- error 1452 (23000)
CREATE DATABASE scratch_db_staff;
CREATE TABLE scratch_db_staff.person (badge INT PRIMARY KEY);
INSERT INTO scratch_db_staff.person VALUES (20);
-- 1 affected
INSERT INTO desk VALUES (3, 20);
-- 1 affected
DELETE FROM scratch_db_staff.person;
-- 1 affected
SELECT COUNT(*) FROM desk;
-- COUNT(*)
-- 0
DROP TABLE desk;
DROP DATABASE scratch_db_staff;
SELECT table_name FROM information_schema.tables WHERE table_schema = DATABASE() ORDER BY 1;
-- table_name
DROP DATABASE scratch_db_office;
