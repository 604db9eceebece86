# A routine runs in its own schema.

CREATE DATABASE scratch_db_other;
CREATE TABLE place (name VARCHAR(10));
CREATE TABLE scratch_db_other.place (name VARCHAR(10));
INSERT INTO place VALUES ('here');
-- 1 affected
INSERT INTO scratch_db_other.place VALUES ('there');
-- 1 affected
CREATE FUNCTION place() RETURNS TEXT RETURN (SELECT name FROM place);
CREATE FUNCTION scratch_db_other.place() RETURNS TEXT RETURN (SELECT UPPER(name) FROM place);
CREATE PROCEDURE scratch_db_other.visit(fail BOOL)
BEGIN
  SELECT name, place() AS called, DATABASE() = 'scratch_db_other' AS own FROM place;
  EXECUTE IMMEDIATE 'SELECT name FROM place';
  IF fail THEN SIGNAL SQLSTATE '45000'; END IF;
END;
CALL scratch_db_other.visit(FALSE);
-- name | called | own
-- there | THERE | 1
--
-- name
-- there
CALL `scratch_db_other`.`visit`(TRUE);
-- name | called | own
-- there | THERE | 1
--
-- name
-- there
-- error 1644 (45000): Unhandled user-defined exception condition
SELECT a.name, b.name, place(), scratch_db_other.place() AS theirs FROM place a, scratch_db_other.place b;
-- name | name | place() | theirs
-- here | there | here | THERE
CALL visit(FALSE);
-- error 1305 (42000)
CALL scratch_db_absent.visit(FALSE);
-- error 1305 (42000)
CREATE PROCEDURE scratch_db_absent.visit() BEGIN END;
-- error 1049 (42000)

CREATE TRIGGER scratch_db_other.marked BEFORE UPDATE ON scratch_db_other.place FOR EACH ROW SET NEW.name = CONCAT(NEW.name, '!');
UPDATE scratch_db_other.place SET name = place();
-- 1 affected
SELECT name FROM scratch_db_other.place;
-- name
-- here!

#! unrecorded MariaDB refuses USE in a procedure.
CREATE PROCEDURE wander() BEGIN USE scratch_db_other; SELECT name FROM place; END;
CALL wander();
-- name
-- here!
SELECT name FROM place;
-- name
-- here

USE scratch_db_absent;
-- error 1049 (42000)
USE scratch_db_other;
SELECT place();
-- place()
-- HERE!
DROP DATABASE scratch_db_other;
CALL scratch_db_other.visit(FALSE);
-- error 1305 (42000)
