# Stored programs, where MySQL 8 differs from MariaDB.
#! unconfirmed from MySQL 8's sp_instr.cc, and from MySQL 5.7
#! session it sets user variables

# A name that is no variable fails only if it is reached.
CREATE PROCEDURE typo(n INT)
BEGIN
  DECLARE EXIT HANDLER FOR 1054 SELECT 'unknown' AS outcome;
  IF n > 0 THEN SET n = missing + 1; END IF;
  SELECT 'fine' AS outcome;
END;
CALL typo(0);
-- outcome
-- fine
CALL typo(1);
-- outcome
-- unknown
CREATE PROCEDURE target() SELECT 1 INTO missing;
-- error 1327 (42000)

SIGNAL SQLSTATE 'HY000' SET MYSQL_ERRNO = 65535;
-- error 65535 (HY000)

# GET DIAGNOSTICS cuts a message short.
CREATE PROCEDURE brief()
BEGIN
  DECLARE message CHAR(4);
  DECLARE CONTINUE HANDLER FOR SQLEXCEPTION GET DIAGNOSTICS CONDITION 1 message = MESSAGE_TEXT;
  SIGNAL SQLSTATE '45000' SET MESSAGE_TEXT = 'overdrawn';
  SELECT message;
END;
CALL brief();
-- message
-- over

# A default of JSON, TEXT or BLOB needs parentheses.
CREATE TABLE note (doc JSON DEFAULT '{}');
-- error 1101 (42000)
CREATE TABLE note (body TEXT DEFAULT 'none');
-- error 1101 (42000)

# The statement CASE compares as JSON, IF reads a number, and IN compares as JSON.
CREATE PROCEDURE judge(doc JSON)
BEGIN
  DECLARE kind, truth VARCHAR(9) DEFAULT 'no';
  CASE doc->'$.a' WHEN '1' THEN SET kind = 'string'; WHEN 1 THEN SET kind = 'number'; ELSE SET kind = 'other'; END CASE;
  IF doc->'$.b' THEN SET truth = 'yes'; END IF;
  SELECT kind, truth, doc->'$.a' IN ('1', 2) AS listed;
END;
CALL judge('{"a": 1, "b": false}');
-- kind | truth | listed
-- number | no | 0
CALL judge('{"a": "1", "b": true}');
-- kind | truth | listed
-- string | yes | 1

#! needs MySQL 8's JSON
CREATE TABLE note (id INT PRIMARY KEY, doc JSON DEFAULT ('{}'), at DATETIME);
INSERT INTO note VALUES (1, '{"tag": "a "}', '2024-01-02 03:04:05');
-- 1 affected
SELECT JSON_VALUE(doc, '$.tag') = 'a' AS padded, JSON_VALUE(doc, '$.tag') = 'a ' AS same, JSON_VALUE('"A "', '$') = 'A' AS constant FROM note;
-- padded | same | constant
-- 0 | 1 | 0
SELECT id FROM note WHERE JSON_VALUE(doc, '$.tag') <> 'a' AND doc->'$.tag' < at;
-- id
-- 1
UPDATE note SET doc = JSON_OBJECT('at', at);
-- 1 affected

#! needs MySQL 8's JSON
#! refused sqlite postgres mysql
SELECT id FROM note WHERE doc->'$.at' = at;
-- id
-- 1

# A statement keeps more than 64 conditions.
CREATE PROCEDURE noisy()
BEGIN
  DECLARE n INT;
  SET @sum = CONCAT('DO 0', REPEAT(" + 'x'", 70));
  PREPARE sum FROM @sum;
  EXECUTE sum;
  GET DIAGNOSTICS n = NUMBER;
  SELECT n;
END;
CALL noisy();
-- n
-- 70
