# Dynamic cursors in four forms, scrolling, the standard FOR, ATOMIC and UNDO, and recursion.
#! unrecorded MariaDB has none of these.

CREATE TABLE city (id INT PRIMARY KEY, name VARCHAR(30), people INT);
INSERT INTO city VALUES (1,'Oslo',700),(2,'Lima',9900),(3,'Pune',3100);
-- 3 affected

#! session It has a temporary table.
CREATE PROCEDURE through_a_table(query TEXT)
BEGIN
  DECLARE a, b TEXT;
  DECLARE rows_of CURSOR FOR SELECT * FROM picked;
  DROP TEMPORARY TABLE IF EXISTS picked;
  PREPARE fill FROM CONCAT('CREATE TEMPORARY TABLE picked AS ', query);
  EXECUTE fill;
  OPEN rows_of; FETCH rows_of INTO a, b;
  SELECT a, b;
END;
CALL through_a_table('SELECT id, name FROM city WHERE id = 2');
-- a | b
-- 2 | Lima
CALL through_a_table('SELECT name, people FROM city WHERE id = 3');
-- a | b
-- Pune | 3100

CREATE PROCEDURE through_a_rowtype()
BEGIN
  DECLARE biggest CURSOR FOR SELECT name, people FROM city ORDER BY people DESC;
  BEGIN
    DECLARE r biggest.%ROWTYPE;
    DECLARE s biggest%ROWTYPE;
    OPEN biggest; FETCH biggest INTO r; FETCH biggest INTO s;
    SELECT r.name, r.[2], s.[1];
  END;
END;
CALL through_a_rowtype();
-- r.name | r.[2] | s.[1]
-- Lima | 9900 | Pune

CREATE PROCEDURE through_a_descriptor(query TEXT)
BEGIN
  DECLARE i, width INT DEFAULT 0;
  DECLARE label, content, line TEXT DEFAULT '';
  PREPARE q FROM query;
  ALLOCATE walker CURSOR FOR q;
  ALLOCATE DESCRIPTOR shape;
  DESCRIBE OUTPUT q USING DESCRIPTOR shape;
  GET DESCRIPTOR shape width = CARDINALITY;
  OPEN walker;
  FETCH walker USING shape;
  WHILE i < width DO
    SET i = i + 1;
    GET DESCRIPTOR shape VALUE i label = NAME, content = DATA;
    SET line = CONCAT(line, '[', label, '=', content, ']');
  END WHILE;
  CLOSE walker;
  DEALLOCATE DESCRIPTOR shape;
  SELECT width, line;
END;
CALL through_a_descriptor('SELECT * FROM city ORDER BY id');
-- width | line
-- 3 | [id=1][name=Oslo][people=700]
CALL through_a_descriptor('SELECT SUM(people) AS Total FROM city');
-- width | line
-- 1 | [Total=13700]

CREATE PROCEDURE through_a_type(least INT)
BEGIN
  DECLARE found CURSOR FOR q;
  PREPARE q FROM 'SELECT name, people FROM city WHERE people > ? ORDER BY people';
  BEGIN
    CREATE TYPE city_row FROM found;
    BEGIN
      DECLARE r city_row;
      OPEN found USING least; FETCH found INTO r;
      SELECT r.name, r.people + 1;
    END;
  END;
END;
CALL through_a_type(1000);
-- r.name | r.people + 1
-- Pune | 3101
CALL through_a_type(0);
-- r.name | r.people + 1
-- Oslo | 701

CREATE PROCEDURE scrolling()
BEGIN
  DECLARE a, b, c, d, e TEXT;
  DECLARE names INSENSITIVE SCROLL CURSOR FOR SELECT name FROM city ORDER BY id;
  OPEN names;
  FETCH LAST FROM names INTO a; FETCH PRIOR FROM names INTO b; FETCH FIRST FROM names INTO c;
  FETCH RELATIVE 2 FROM names INTO d; FETCH ABSOLUTE 2 FROM names INTO e;
  SELECT a, b, c, d, e;
END;
CALL scrolling();
-- a | b | c | d | e
-- Pune | Lima | Oslo | Pune | Lima

CREATE PROCEDURE undoing()
BEGIN
  INSERT INTO city VALUES (4, 'kept', 1);
  BEGIN ATOMIC
    DECLARE UNDO HANDLER FOR 1062 INSERT INTO city VALUES (6, 'handler', 1);
    INSERT INTO city VALUES (5, 'undone', 1);
    INSERT INTO city VALUES (1, 'duplicate', 1);
  END;
  BEGIN ATOMIC
    INSERT INTO city VALUES (7, 'undone', 1);
    SIGNAL SQLSTATE '45000';
  END;
END;
CALL undoing();
-- error 1644 (45000): Unhandled user-defined exception condition
SELECT id, name FROM city WHERE id > 3 ORDER BY id;
-- id | name
-- 4 | kept
-- 6 | handler

CREATE PROCEDURE standard_for()
BEGIN
  DECLARE total INT DEFAULT 0;
  FOR r AS SELECT people FROM city WHERE id <= 3 DO SET total = total + r.people; END FOR;
  SELECT total;
END;
CALL standard_for();
-- total
-- 13700

CREATE FUNCTION triangle(n INT) RETURNS BIGINT DETERMINISTIC RETURN IF(n = 0, 0, n + triangle(n - 1));
SELECT triangle(5000);
-- triangle(5000)
-- 12502500
SELECT triangle(-1);
-- error 1456 (HY000)

# Past either end a scrolling cursor finds nothing, and can come back.
BEGIN NOT ATOMIC
  DECLARE k INT;
  DECLARE seen TEXT DEFAULT '';
  DECLARE c SCROLL CURSOR FOR SELECT id FROM city WHERE id <= 3 ORDER BY id;
  DECLARE CONTINUE HANDLER FOR NOT FOUND SET k = 0;
  OPEN c;
  FETCH PRIOR FROM c INTO k; SET seen = CONCAT(seen, k);
  FETCH NEXT FROM c INTO k; SET seen = CONCAT(seen, k);
  FETCH RELATIVE 9 FROM c INTO k; SET seen = CONCAT(seen, k);
  FETCH PRIOR FROM c INTO k; SET seen = CONCAT(seen, k);
  FETCH RELATIVE 0 FROM c INTO k; SET seen = CONCAT(seen, k);
  FETCH ABSOLUTE -2 FROM c INTO k; SET seen = CONCAT(seen, k);
  FETCH ABSOLUTE k - 2 FROM c INTO k; SET seen = CONCAT(seen, k);
  SELECT seen;
END;
-- seen
-- 0103320
BEGIN NOT ATOMIC DECLARE k INT; DECLARE c CURSOR FOR SELECT 1; OPEN c; FETCH LAST FROM c INTO k; END;
-- error 1221 (HY000)
BEGIN NOT ATOMIC DECLARE c SENSITIVE CURSOR FOR SELECT 1; END;
-- error 1235 (42000)

# A descriptor has each column's type.
CREATE TABLE toll (road VARCHAR(12) NOT NULL, fee DECIMAL(5,2));
BEGIN NOT ATOMIC
  DECLARE c CURSOR FOR SELECT * FROM toll;
  ALLOCATE DESCRIPTOR d;
  DESCRIBE OUTPUT c USING DESCRIPTOR d;
  GET DESCRIPTOR d @n = COUNT;
  FOR i IN 1..@n DO
    GET DESCRIPTOR d VALUE i @name = NAME, @type = TYPE, @length = LENGTH, @digits = PRECISION, @scale = SCALE, @nullable = NULLABLE;
    SELECT @name, @type, @length, @digits, @scale, @nullable;
  END FOR;
  GET DESCRIPTOR d VALUE 3 @name = NAME;
END;
-- @name | @type | @length | @digits | @scale | @nullable
-- road | VARCHAR | ... | NULL | NULL | 0
--
-- @name | @type | @length | @digits | @scale | @nullable
-- fee | DECIMAL | NULL | 5 | 2 | 1
-- error 1210 (07009)

#! only postgres sqlite
GET DESCRIPTOR d VALUE 1 @length = LENGTH;
SELECT @length;
-- @length
-- 12

DEALLOCATE DESCRIPTOR d;
GET DESCRIPTOR d @n = COUNT;
-- error 1243 (33000)
BEGIN NOT ATOMIC DECLARE c CURSOR FOR unprepared; OPEN c; END;
-- error 1243 (HY000)
BEGIN NOT ATOMIC DECLARE c CURSOR FOR s; PREPARE s FROM 'DELETE FROM city'; OPEN c; END;
-- error 1322 (42000)
BEGIN NOT ATOMIC DECLARE c CURSOR FOR s; PREPARE s FROM 'SELECT ?'; OPEN c; END;
-- error 1210 (HY000)
BEGIN NOT ATOMIC DECLARE c CURSOR FOR SELECT 1; BEGIN DECLARE r c%ROWTYPE; SELECT r.[2]; END; END;
-- error 4082 (HY000)

# Cursors over SHOW.
BEGIN NOT ATOMIC
  DECLARE name TEXT;
  DECLARE c CURSOR FOR SHOW TABLES LIKE 'to%';
  OPEN c;
  FETCH c INTO name;
  FOR col AS SHOW COLUMNS FROM toll DO SET name = CONCAT(name, ' ', col.Field); END FOR;
  FOR f AS SHOW FUNCTION STATUS WHERE Db = DATABASE() DO SET name = CONCAT(name, ' ', f.Name); END FOR;
  SELECT name;
END;
-- name
-- toll road fee triangle

# The standard FOR also names its columns bare.
BEGIN NOT ATOMIC
  DECLARE total INT DEFAULT 0;
  FOR r AS c CURSOR FOR SELECT id AS k, people FROM city WHERE id <= 2 DO
    SET total = total + people;
    INSERT INTO toll VALUES (k, r.k);
  END FOR;
  SELECT total, SUM(fee) FROM toll;
END;
-- total | SUM(fee)
-- 10600 | 3.00

# An ATOMIC block nests in a transaction and in another, and cannot end either.
START TRANSACTION;
BEGIN ATOMIC
  DECLARE CONTINUE HANDLER FOR SQLEXCEPTION INSERT INTO toll VALUES ('handled', 0);
  DELETE FROM toll;
  BEGIN ATOMIC
    INSERT INTO toll VALUES ('undone', 0);
    INSERT INTO toll VALUES (NULL, 0);
  END;
  kept: BEGIN ATOMIC
    INSERT INTO toll VALUES ('left', 0);
    LEAVE kept;
  END;
END;
SELECT road FROM toll ORDER BY road;
-- road
-- handled
-- left
ROLLBACK;
SELECT road FROM toll ORDER BY road;
-- road
-- 1
-- 2
BEGIN ATOMIC DELETE FROM toll; COMMIT; END;
-- error 1422 (HY000)
BEGIN NOT ATOMIC DECLARE UNDO HANDLER FOR 1062 BEGIN END; END;
-- error 1064 (42000)
SELECT COUNT(*) FROM toll;
-- COUNT(*)
-- 2

# RESTRICT and CASCADE.
CREATE FUNCTION base() RETURNS INT RETURN 1;
CREATE PROCEDURE middle() DO base();
CREATE PROCEDURE top() CALL middle();
DROP FUNCTION base RESTRICT;
-- error 3730 (HY000)
DROP FUNCTION base CASCADE;
CALL top();
-- error 1305 (42000)
DROP FUNCTION triangle RESTRICT;
