# A SELECT … INTO that finds no row is both NOT FOUND and a SQLWARNING. Of two such
# handlers in one block, the first takes it.
CREATE TABLE nothing (id INT);
CREATE PROCEDURE warning_first()
BEGIN
  DECLARE v INT;
  DECLARE CONTINUE HANDLER FOR SQLWARNING SELECT 'warning';
  DECLARE CONTINUE HANDLER FOR NOT FOUND SELECT 'not found';
  SELECT id INTO v FROM nothing;
END;
CALL warning_first();
-- warning
-- warning
CREATE PROCEDURE not_found_first()
BEGIN
  DECLARE v INT;
  DECLARE CONTINUE HANDLER FOR NOT FOUND SELECT 'not found';
  DECLARE CONTINUE HANDLER FOR SQLWARNING SELECT 'warning';
  SELECT id INTO v FROM nothing;
END;
CALL not_found_first();
-- not found
-- not found

# The end of a cursor is an error, and so no SQLWARNING.
CREATE PROCEDURE fetched()
BEGIN
  DECLARE v INT;
  DECLARE c CURSOR FOR SELECT id FROM nothing;
  DECLARE CONTINUE HANDLER FOR SQLWARNING SELECT 'warning';
  DECLARE CONTINUE HANDLER FOR NOT FOUND SELECT 'not found';
  OPEN c;
  FETCH c INTO v;
END;
CALL fetched();
-- not found
-- not found

# A subquery in a condition leaves an earlier warning for the caller's handler.
CREATE PROCEDURE misses()
BEGIN
  DECLARE v INT;
  SELECT id INTO v FROM nothing;
  IF EXISTS (SELECT 1 FROM nothing) THEN SET v = 1; END IF;
END;
BEGIN NOT ATOMIC
  DECLARE EXIT HANDLER FOR NOT FOUND SELECT 'handled';
  CALL misses();
  SELECT 'not handled';
END;
-- handled
-- handled

# A statement on a table clears it, also in a function.
CREATE FUNCTION tidies() RETURNS INT BEGIN DELETE FROM nothing; RETURN 1; END;
BEGIN NOT ATOMIC
  DECLARE v INT;
  SELECT id INTO v FROM nothing;
  SET v = tidies();
  GET DIAGNOSTICS v = NUMBER;
  SELECT v;
END;
-- v
-- 0
