# In a function or trigger only the outermost statement is undone. So a write whose
# failure is handled there keeps the rows that it got through.
CREATE TABLE item (id INT PRIMARY KEY, n TINYINT NOT NULL);
CREATE TABLE source (id INT PRIMARY KEY);
INSERT INTO source VALUES (1), (2), (3);
-- 3 affected
CREATE FUNCTION adds_and_fails() RETURNS INT
BEGIN
  INSERT INTO item VALUES (9, 9);
  SIGNAL SQLSTATE '45000';
  RETURN 0;
END;
CREATE PROCEDURE write_some(kind INT)
  CASE kind
    WHEN 1 THEN INSERT INTO item VALUES (1, 1), (2, 127), (1, 3), (3, 3);
    WHEN 2 THEN UPDATE item SET n = n + 1 ORDER BY id;
    WHEN 3 THEN INSERT INTO item SELECT id + 3, id * 50 FROM source ORDER BY id;
    WHEN 4 THEN SET @n = adds_and_fails();
  END CASE;
CREATE FUNCTION handles(kind INT) RETURNS INT
BEGIN
  DECLARE CONTINUE HANDLER FOR SQLEXCEPTION GET DIAGNOSTICS CONDITION 1 kind = MYSQL_ERRNO;
  CALL write_some(kind);
  RETURN kind;
END;
SELECT handles(1);
-- handles(1)
-- 1062
SELECT handles(2);
-- handles(2)
-- 1264
SELECT handles(3);
-- handles(3)
-- 1264
SELECT handles(4);
-- handles(4)
-- 1644
SELECT * FROM item ORDER BY id;
-- id | n
-- 1 | 2
-- 2 | 127
-- 4 | 50
-- 5 | 100
-- 9 | 9

# The same holds in a trigger, and when the write fires triggers of its own.
DELETE FROM item;
-- 5 affected
CREATE TRIGGER no_twos BEFORE INSERT ON item FOR EACH ROW
  IF NEW.id = 2 THEN SIGNAL SQLSTATE '45000'; END IF;
CREATE TRIGGER copies AFTER INSERT ON source FOR EACH ROW
BEGIN
  DECLARE CONTINUE HANDLER FOR SQLSTATE '45000' BEGIN END;
  INSERT INTO item VALUES (NEW.id, 0), (2, 0), (3, 0);
END;
INSERT INTO source VALUES (7);
-- 1 affected
SELECT * FROM item ORDER BY id;
-- id | n
-- 7 | 0

# A failure that leaves the function or trigger undoes everything, and so does one in a procedure.
INSERT INTO source VALUES (8), (7);
-- error 1062 (23000)
CREATE FUNCTION misses() RETURNS INT
BEGIN
  DECLARE CONTINUE HANDLER FOR 1062 BEGIN END;
  CALL write_some(1);
  RETURN 0;
END;
SELECT misses();
-- error 1644 (45000): Unhandled user-defined exception condition
BEGIN NOT ATOMIC
  DECLARE CONTINUE HANDLER FOR SQLEXCEPTION BEGIN END;
  CALL write_some(1);
  SET @n = misses();
END;
SELECT * FROM item ORDER BY id;
-- id | n
-- 7 | 0
