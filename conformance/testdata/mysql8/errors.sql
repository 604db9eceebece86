# Errors have MySQL 8's numbers, SQLSTATEs and messages, also in a handler.
#! unconfirmed from the manual's reference of server errors
#! session it sets variables and prepares statements

CREATE TABLE tank (id INT PRIMARY KEY, name VARCHAR(9), litres INT, level DOUBLE, price DECIMAL(5,2),
  UNIQUE KEY by_name (name), CONSTRAINT not_negative CHECK (litres >= 0), CHECK (level < 10));
INSERT INTO tank VALUES (1, 'north', 5, 1, 1);
-- 1 affected
CREATE PROCEDURE attempt(statement TEXT)
BEGIN
  DECLARE EXIT HANDLER FOR SQLEXCEPTION
  BEGIN
    GET DIAGNOSTICS CONDITION 1 @number = MYSQL_ERRNO, @state = RETURNED_SQLSTATE, @message = MESSAGE_TEXT;
    SELECT @number AS number, @state AS state, @message AS message;
  END;
  SET @statement = statement;
  PREPARE attempted FROM @statement;
  EXECUTE attempted;
END;

#! needs CHECK constraints
CALL attempt('INSERT INTO tank (id, litres) VALUES (2, -1)');
-- number | state | message
-- 3819 | HY000 | Check constraint 'not_negative' is violated.
CALL attempt('UPDATE tank SET level = level + 10');
-- number | state | message
-- 3819 | HY000 | Check constraint 'tank_chk_1' is violated.

CALL attempt('INSERT INTO tank (id) VALUES (1)');
-- number | state | message
-- 1062 | 23000 | Duplicate entry '1' for key 'tank.PRIMARY'
CALL attempt('INSERT INTO tank (id, name) VALUES (2, ''north'')');
-- number | state | message
-- 1062 | 23000 | Duplicate entry 'north' for key 'tank.by_name'
CALL attempt('INSERT INTO tank (id, litres) VALUES (2, ''many'')');
-- number | state | message
-- 1366 | HY000 | Incorrect integer value: 'many' for column 'litres' at row 1
CALL attempt('INSERT INTO tank (id, level) VALUES (2, ''high'')');
-- error 1265 (01000)
CALL attempt('INSERT INTO tank (name) VALUES (''south'')');
-- number | state | message
-- 1364 | HY000 | Field 'id' doesn't have a default value
CALL attempt('SELECT id FROM tank WHERE depth > 1');
-- number | state | message
-- 1054 | 42S22 | Unknown column 'depth' in 'where clause'
CALL attempt('SELECT id FROM tank ORDER BY depth');
-- number | state | message
-- 1054 | 42S22 | Unknown column 'depth' in 'order clause'
CALL attempt('SELECT id FROM tank a JOIN tank b');
-- number | state | message
-- 1052 | 23000 | Column 'id' in field list is ambiguous
CALL attempt('ALTER TABLE tank DROP COLUMN depth');
-- number | state | message
-- 1091 | 42000 | Can't DROP 'depth'; check that column/key exists

# IGNORE makes a warning of a failed check.
INSERT IGNORE INTO tank (id, litres) VALUES (2, -1), (3, 1);
-- 1 affected
SHOW WARNINGS;
-- Level | Code | Message
-- Warning | 3819 | Check constraint 'not_negative' is violated.
INSERT IGNORE INTO tank (id, litres) VALUES (2, -1);
-- 0 affected
SHOW WARNINGS;
-- Level | Code | Message
-- Warning | 3819 | Check constraint 'not_negative' is violated.

# An error keeps its number on the way out of a trigger.
CREATE TABLE pour (litres INT);
CREATE TRIGGER poured AFTER INSERT ON pour FOR EACH ROW UPDATE tank SET litres = litres - NEW.litres;
INSERT INTO pour VALUES (100);
-- error 3819 (HY000)

# A signal is left as it is.
SIGNAL SQLSTATE '23000' SET MYSQL_ERRNO = 4025;
-- error 4025 (23000)

CREATE VIEW full_tank AS SELECT id, litres FROM tank WHERE litres > 0 WITH CHECK OPTION;
UPDATE full_tank SET litres = 0;
-- error 1369 (HY000)
DROP VIEW nothing;
-- error 1051 (42S02)
DROP TABLE full_tank;
-- error 1051 (42S02)
CREATE TABLE gauge (id INT, twice INT AS (id * 2), tank INT, CONSTRAINT on_tank FOREIGN KEY (tank) REFERENCES tank (id));
INSERT INTO gauge (id, twice) VALUES (1, 5);
-- error 3105 (HY000)
DROP TABLE tank;
-- error 3730 (HY000)
CREATE TRIGGER second AFTER INSERT ON pour FOR EACH ROW FOLLOWS nothing DO 1;
-- error 3011 (HY000)
SELECT SUM(id) OVER nothing FROM tank;
-- error 3579 (HY000)
WITH one AS (SELECT 1), one AS (SELECT 2) SELECT * FROM one;
-- error 1066 (42000)

# A MariaDB server does not say what is wrong with a foreign key.
#! only sqlite postgres
CREATE TABLE valve (tank INT, FOREIGN KEY (tank) REFERENCES nothing (id));
-- error 1824 (HY000)
CREATE TABLE valve (litres INT, FOREIGN KEY (litres) REFERENCES tank (litres));
-- error 1822 (HY000)
CREATE TABLE valve (tank INT NOT NULL, FOREIGN KEY (tank) REFERENCES tank (id) ON DELETE SET NULL);
-- error 1830 (HY000)

# A recursion that reaches its limit fails.
SELECT @@cte_max_recursion_depth AS depth;
-- depth
-- 1000
WITH RECURSIVE step (n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM step WHERE n < 1000) SELECT MAX(n) INTO @last FROM step;
WITH RECURSIVE step (n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM step WHERE n < 1100) SELECT MAX(n) INTO @last FROM step;
-- error 3636 (HY000)
SELECT @last;
-- @last
-- 1000
SET cte_max_recursion_depth = 2000;
WITH RECURSIVE step (n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM step WHERE n < 1100) SELECT MAX(n) AS last FROM step;
-- last
-- 1100
