# Procedures, scopes, flow control, handlers and cursors.

CREATE TABLE account (id INT PRIMARY KEY, owner VARCHAR(40) NOT NULL, balance DECIMAL(12,2) NOT NULL);
CREATE TABLE trail (n INT PRIMARY KEY, what VARCHAR(60));
INSERT INTO account VALUES (1,'north',100.00),(2,'south',20.50),(3,'east',0.00);
-- 3 affected
CREATE PROCEDURE move_money(IN src INT, IN dst INT, IN amount DECIMAL(12,2), OUT remaining DECIMAL(12,2))
  MODIFIES SQL DATA COMMENT 'all or nothing'
BEGIN
  DECLARE overdrawn CONDITION FOR SQLSTATE '45001';
  DECLARE EXIT HANDLER FOR SQLEXCEPTION BEGIN ROLLBACK; RESIGNAL; END;
  START TRANSACTION;
  UPDATE account SET balance = balance + amount WHERE id = dst;
  UPDATE account SET balance = balance - amount WHERE id = src;
  SELECT balance INTO remaining FROM account WHERE id = src;
  IF remaining < 0 THEN
    SIGNAL overdrawn SET MESSAGE_TEXT = 'not enough money', MYSQL_ERRNO = 5001;
  END IF;
  COMMIT;
END;
CALL move_money(1, 2, 30.25, @left);
SELECT @left;
-- @left
-- 69.75
CALL move_money(3, 1, 0.01, @left);
-- error 5001 (45001): not enough money
SELECT @left;
-- @left
-- 69.75
SELECT id, balance FROM account ORDER BY id;
-- id | balance
-- 1 | 69.75
-- 2 | 50.75
-- 3 | 0.00

CREATE PROCEDURE shadows(INOUT v INT)
BEGIN
  DECLARE w INT DEFAULT v * 2;
  inner_block: BEGIN
    DECLARE v INT DEFAULT 7;
    SET v = v + 1, w = w + v, @seen = w;
    LEAVE inner_block;
    SET w = -1;
  END inner_block;
  SET v = v + w;
END;
SET @v = 5;
CALL shadows(@v);
SELECT @v, @seen;
-- @v | @seen
-- 23 | 18

CREATE PROCEDURE loops(n INT)
BEGIN
  DECLARE i, odd_sum INT DEFAULT 0;
  DECLARE word VARCHAR(20) DEFAULT '';
  counting: LOOP
    SET i = i + 1;
    IF i > n THEN LEAVE counting; ELSEIF i % 2 = 0 THEN ITERATE counting; END IF;
    SET odd_sum = odd_sum + i;
  END LOOP;
  REPEAT SET word = CONCAT(word, 'r'), i = i - 4; UNTIL i < 0 END REPEAT;
  WHILE NULL DO SET word = 'never'; END WHILE;
  SELECT odd_sum, word;
  CASE n WHEN 9 THEN SELECT 'nine'; WHEN 1 THEN SELECT 'one'; END CASE;
END;
CALL loops(9);
-- odd_sum | word
-- 25 | rrr
--
-- nine
-- nine
CALL loops(2);
-- odd_sum | word
-- 1 | r
-- error 1339 (20000)

# A variable wins over a column of the same name, except where only a column can stand.
CREATE PROCEDURE rename_owner(id INT, owner VARCHAR(40))
  UPDATE account SET owner = owner WHERE account.id = id;
CALL rename_owner(3, 'it''s; -- ? $1 @x');
SELECT id, owner FROM account ORDER BY id;
-- id | owner
-- 1 | north
-- 2 | south
-- 3 | it's; -- ? $1 @x

# A caught error undoes its own statement only, and the transaction goes on.
CREATE PROCEDURE tolerant()
BEGIN
  DECLARE duplicates, missing INT DEFAULT 0;
  DECLARE CONTINUE HANDLER FOR 1062 SET duplicates = duplicates + 1;
  DECLARE CONTINUE HANDLER FOR SQLSTATE '42S02' SET missing = missing + 1;
  INSERT INTO trail VALUES (1, 'first');
  INSERT INTO trail VALUES (2, 'undone'), (1, 'again');
  INSERT INTO nowhere VALUES (1);
  INSERT INTO trail VALUES (3, 'last');
  SELECT duplicates, missing;
END;
START TRANSACTION;
CALL tolerant();
-- duplicates | missing
-- 1 | 1
COMMIT;
SELECT * FROM trail ORDER BY n;
-- n | what
-- 1 | first
-- 3 | last

# The nearest scope wins; within a scope the most specific handler; a handler's own errors skip its siblings.
CREATE PROCEDURE choose()
BEGIN
  DECLARE path VARCHAR(100) DEFAULT '';
  DECLARE CONTINUE HANDLER FOR 1062 SET path = CONCAT(path, 'outer-code ');
  DECLARE CONTINUE HANDLER FOR SQLSTATE '45000' SET path = CONCAT(path, 'outer-signal ');
  BEGIN
    DECLARE CONTINUE HANDLER FOR SQLEXCEPTION SET path = CONCAT(path, 'inner-general ');
    INSERT INTO trail VALUES (1, 'x');
  END;
  BEGIN
    DECLARE CONTINUE HANDLER FOR SQLEXCEPTION SET path = CONCAT(path, 'general ');
    DECLARE CONTINUE HANDLER FOR SQLSTATE '23000' SET path = CONCAT(path, 'state ');
    INSERT INTO trail VALUES (1, 'x');
  END;
  BEGIN
    DECLARE CONTINUE HANDLER FOR SQLSTATE '45000' SET path = CONCAT(path, 'sibling ');
    DECLARE EXIT HANDLER FOR 1062 SIGNAL SQLSTATE '45000';
    INSERT INTO trail VALUES (1, 'x');
    SET path = CONCAT(path, 'unreached ');
  END;
  SELECT path;
END;
CALL choose();
-- path
-- "inner-general state outer-signal "

# An error in a condition continues after the whole IF; a caller catches its callee's error.
CREATE PROCEDURE failing(OUT o INT) BEGIN SET o = 1; SELECT id INTO o FROM account WHERE id < 0; SIGNAL SQLSTATE '22012' SET MESSAGE_TEXT = 'deep'; END;
CREATE PROCEDURE catching()
BEGIN
  DECLARE o INT DEFAULT 40;
  DECLARE states VARCHAR(60) DEFAULT '';
  DECLARE CONTINUE HANDLER FOR SQLEXCEPTION
  BEGIN
    GET DIAGNOSTICS CONDITION 1 @state = RETURNED_SQLSTATE, @text = MESSAGE_TEXT;
    SET states = CONCAT(states, @state, ' ');
  END;
  IF (SELECT n FROM nowhere) = 1 THEN SET states = 'then'; ELSE SET states = 'else'; END IF;
  CALL failing(o);
  SELECT states, @text, o;
END;
CALL catching();
-- states | @text | o
-- "42S02 22012 " | deep | 40

CREATE PROCEDURE pairs()
BEGIN
  DECLARE done BOOL DEFAULT FALSE;
  DECLARE a INT;
  DECLARE found TEXT DEFAULT '';
  DECLARE each_account CURSOR FOR SELECT id FROM account ORDER BY id;
  DECLARE CONTINUE HANDLER FOR NOT FOUND SET done = TRUE;
  OPEN each_account;
  accounts: LOOP
    FETCH each_account INTO a;
    IF done THEN LEAVE accounts; END IF;
    INSERT INTO account VALUES (a + 100, 'copy', 0);
    BEGIN
      DECLARE b INT;
      DECLARE later CURSOR FOR SELECT id FROM account WHERE id > a AND id < 100 ORDER BY id;
      DECLARE EXIT HANDLER FOR NOT FOUND BEGIN END;
      OPEN later;
      LOOP FETCH NEXT FROM later INTO b; SET found = CONCAT(found, a, '-', b, ' '); END LOOP;
    END;
  END LOOP;
  CLOSE each_account;
  SELECT found;
  SELECT COUNT(*) FROM account;
END;
CALL pairs();
-- found
-- "1-2 1-3 2-3 "
--
-- COUNT(*)
-- 6

CREATE FUNCTION digits(n BIGINT) RETURNS INT DETERMINISTIC
BEGIN
  DECLARE d INT DEFAULT 1;
  WHILE n >= 10 DO SET n = n DIV 10, d = d + 1; END WHILE;
  RETURN d;
END;
CREATE FUNCTION forgetful(n INT) RETURNS INT BEGIN IF n > 0 THEN RETURN n; END IF; END;
CREATE PROCEDURE digits() SELECT digits(123456) + 1;
CALL digits;
-- digits(123456) + 1
-- 7
SELECT digits(99), forgetful(3);
-- digits(99) | forgetful(3)
-- 2 | 3
SELECT forgetful(0);
-- error 1321 (2F005)

CREATE PROCEDURE too_many() BEGIN DECLARE v INT; SELECT id INTO v FROM account; END;
CALL too_many();
-- error 1172 (42000)
CALL loops();
-- error 1318 (42000)
CALL shadows(1);
-- error 1414 (42000)
CALL absent();
-- error 1305 (42000)
CREATE PROCEDURE LOOPS() BEGIN END;
-- error 1304 (42000)
CREATE PROCEDURE bad() BEGIN LEAVE nothing; END;
-- error 1308 (42000)
CREATE PROCEDURE bad() BEGIN DECLARE v INT; DECLARE v INT; END;
-- error 1331 (42000)
CREATE PROCEDURE bad() BEGIN OPEN c; END;
-- error 1324 (42000)
CREATE PROCEDURE bad() BEGIN SELEC 1; END;
-- error 1064 (42000)
CREATE FUNCTION bad() RETURNS INT BEGIN END;
-- error 1320 (42000)
CREATE OR REPLACE PROCEDURE loops(n INT) SELECT 'replaced', n;
CALL loops(4);
-- replaced | n
-- replaced | 4
DROP PROCEDURE loops;
CALL loops(4);
-- error 1305 (42000)
DROP PROCEDURE IF EXISTS loops;
