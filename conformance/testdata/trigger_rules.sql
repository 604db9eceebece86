# Defining and showing triggers, and what their bodies may do.

CREATE TABLE doc (id INT AUTO_INCREMENT PRIMARY KEY, title VARCHAR(10) NOT NULL, version INT NOT NULL DEFAULT 1);
CREATE TABLE audit (n INT AUTO_INCREMENT PRIMARY KEY, what VARCHAR(40)) AUTO_INCREMENT = 500;
CREATE PROCEDURE tidy(INOUT s VARCHAR(10)) SET s = TRIM(IFNULL(s, 'untitled'));
CREATE DEFINER = `root`@`localhost` TRIGGER first BEFORE INSERT ON doc FOR EACH ROW CALL tidy(NEW.title);
CREATE TRIGGER third BEFORE INSERT ON doc FOR EACH ROW SET new.Title = CONCAT(NEW.title, '3');
CREATE TRIGGER second BEFORE INSERT ON doc FOR EACH ROW FOLLOWS first SET NEW.title = CONCAT(NEW.title, '2');
CREATE TRIGGER noted AFTER INSERT ON doc FOR EACH ROW INSERT INTO audit (what) VALUES (CONCAT('new ', NEW.id));
CREATE TRIGGER versioned BEFORE UPDATE ON doc FOR EACH ROW
  body: BEGIN
    DECLARE CONTINUE HANDLER FOR 1406 INSERT INTO audit (what) VALUES ('too long to note');
    IF NEW.title <=> OLD.title THEN LEAVE body; END IF;
    SELECT OLD.version + 1 INTO @next;
    SET NEW.version = @next;
    INSERT INTO audit (what) VALUES (REPEAT(NEW.title, 5));
  END;
INSERT INTO doc (title) VALUES (' a '), (NULL);
-- 2 affected
SELECT LAST_INSERT_ID();
-- LAST_INSERT_ID()
-- 1
INSERT INTO doc (title) VALUES ('ten chars.');
-- error 1406 (22001)
UPDATE doc SET title = REPLACE(title, '3', '!');
-- 2 affected
UPDATE doc SET title = UPPER(title);
-- 2 affected
SELECT * FROM doc ORDER BY id;
-- id | title | version
-- 1 | A2! | 2
-- 2 | UNTITLED2! | 2
SELECT what FROM audit ORDER BY n;
-- what
-- new 1
-- new 2
-- a2!a2!a2!a2!a2!
-- too long to note
SELECT trigger_name, event_manipulation, event_object_table, action_order, action_timing, action_orientation, LEFT(action_statement, 20)
  FROM information_schema.triggers WHERE trigger_schema = DATABASE() ORDER BY 2, 5, 4;
-- trigger_name | event_manipulation | event_object_table | action_order | action_timing | action_orientation | LEFT(action_statement, 20)
-- noted | INSERT | doc | 1 | AFTER | ROW | INSERT INTO audit (w
-- first | INSERT | doc | 1 | BEFORE | ROW | CALL tidy(NEW.title)
-- second | INSERT | doc | 2 | BEFORE | ROW | SET NEW.title = CONC
-- third | INSERT | doc | 3 | BEFORE | ROW | SET new.Title = CONC
-- versioned | UPDATE | doc | 1 | BEFORE | ROW | "body: BEGIN\n    DECL"
SHOW CREATE TRIGGER first;
-- Trigger | sql_mode | SQL Original Statement | character_set_client | collation_connection | Database Collation | Created
-- first | STRICT_TRANS_TABLES,... | CREATE DEFINER=`root`@`localhost` TRIGGER ...first... BEFORE INSERT ON ...doc... FOR EACH ROW CALL tidy(NEW.title) | utf8mb4 | ... | ... | 2...-... ...:...
SHOW TRIGGERS WHERE `Trigger` = 'noted';
-- Trigger | Event | Table | Statement | Timing | Created | sql_mode | Definer | character_set_client | collation_connection | Database Collation
-- noted | INSERT | doc | INSERT INTO audit (what) VALUES (CONCAT('new ', NEW.id)) | AFTER | 2...-... ...:... | STRICT_TRANS_TABLES,... | ... | utf8mb4 | ... | ...

CREATE TRIGGER first BEFORE DELETE ON audit FOR EACH ROW DO 1;
-- error 1359 (HY000)
CREATE TRIGGER IF NOT EXISTS first BEFORE DELETE ON audit FOR EACH ROW DO 1;
CREATE TRIGGER bad BEFORE INSERT ON absent FOR EACH ROW DO 1;
-- error 1146 (42S02)
CREATE TRIGGER bad BEFORE INSERT ON doc FOR EACH ROW FOLLOWS noted DO 1;
-- error 4031 (HY000)
CREATE TRIGGER bad BEFORE INSERT ON doc FOR EACH ROW SET @a = OLD.id;
-- error 1363 (HY000)
CREATE TRIGGER bad BEFORE DELETE ON doc FOR EACH ROW SET @a = NEW.id;
-- error 1363 (HY000)
CREATE TRIGGER bad BEFORE UPDATE ON doc FOR EACH ROW SET OLD.id = 1;
-- error 1362 (HY000)
CREATE TRIGGER bad AFTER UPDATE ON doc FOR EACH ROW SET NEW.id = 1;
-- error 1362 (HY000)
CREATE TRIGGER bad AFTER UPDATE ON doc FOR EACH ROW SET @a = NEW.absent;
-- error 1054 (42S22)
CREATE TRIGGER bad AFTER UPDATE ON doc FOR EACH ROW SELECT 1;
-- error 1415 (0A000)
CREATE TRIGGER bad AFTER UPDATE ON doc FOR EACH ROW ROLLBACK;
-- error 1422 (HY000)
CREATE TRIGGER bad AFTER UPDATE ON doc FOR EACH ROW RETURN 1;
-- error 1313 (42000)
CREATE VIEW titles AS SELECT title FROM doc;
CREATE TRIGGER bad AFTER UPDATE ON titles FOR EACH ROW DO 1;
-- error 1347 (HY000)
DROP VIEW titles;
DROP TRIGGER bad;
-- error 1360 (HY000)
DROP TRIGGER IF EXISTS bad;

# Triggers follow a renamed table; TRUNCATE and cascades fire none.
CREATE TABLE page (doc_id INT, FOREIGN KEY (doc_id) REFERENCES doc (id) ON DELETE CASCADE);
CREATE TRIGGER kept BEFORE DELETE ON page FOR EACH ROW SIGNAL SQLSTATE '45000' SET MESSAGE_TEXT = 'pages stay';
INSERT INTO page VALUES (1), (2);
-- 2 affected
RENAME TABLE page TO leaf;
DELETE FROM leaf;
-- error 1644 (45000): pages stay
DELETE FROM doc WHERE id = 1;
-- 1 affected
SELECT * FROM leaf;
-- doc_id
-- 2
TRUNCATE leaf;

# A routine's handler catches a trigger's error, and only that statement is undone.
CREATE OR REPLACE TRIGGER noted AFTER INSERT ON doc FOR EACH ROW
BEGIN
  INSERT INTO audit (what) VALUES (NEW.title);
  IF NEW.version = 3 THEN SIGNAL SQLSTATE '45003'; END IF;
END;
DELETE FROM audit;
-- 4 affected
BEGIN NOT ATOMIC
  DECLARE CONTINUE HANDLER FOR SQLSTATE '45003' INSERT INTO audit (what) VALUES ('refused');
  START TRANSACTION;
  FOR i IN 1..4 DO INSERT INTO doc (title, version) VALUES (CONCAT('a', i), 0), (CONCAT('b', i), i); END FOR;
  COMMIT;
  SELECT GROUP_CONCAT(what ORDER BY n) AS noted FROM audit;
END;
-- noted
-- a123,b123,a223,b223,refused,a423,b423

# A trigger sees the rows written so far.
CREATE TABLE tally (n INT, before_me INT);
CREATE TRIGGER counting BEFORE INSERT ON tally FOR EACH ROW SET NEW.before_me = (SELECT COUNT(*) FROM tally);
INSERT INTO tally (n) SELECT version FROM doc WHERE version > 0 ORDER BY id;
-- 4 affected
SELECT * FROM tally ORDER BY before_me;
-- n | before_me
-- 2 | 0
-- 1 | 1
-- 2 | 2
-- 4 | 3
ALTER TABLE tally DROP before_me;
INSERT INTO tally VALUES (1);
-- error 1054 (42S22)
