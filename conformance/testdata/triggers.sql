# Row triggers.

CREATE TABLE stock (sku VARCHAR(10) PRIMARY KEY, on_hand INT NOT NULL);
CREATE TABLE line (id INT AUTO_INCREMENT PRIMARY KEY, sku VARCHAR(10) NOT NULL, quantity INT NOT NULL DEFAULT 1, note VARCHAR(30));
CREATE TABLE history (id INT AUTO_INCREMENT PRIMARY KEY, what VARCHAR(60));
INSERT INTO stock VALUES ('A', 10), ('B', 3);
-- 2 affected
CREATE PROCEDURE take(s VARCHAR(10), q INT) UPDATE stock SET on_hand = on_hand - q WHERE sku = s;
CREATE TRIGGER tidy BEFORE INSERT ON line FOR EACH ROW SET NEW.sku = UPPER(IFNULL(NEW.sku, 'a')), NEW.note = CONCAT('x', NEW.quantity);
CREATE TRIGGER earlier BEFORE INSERT ON line FOR EACH ROW PRECEDES tidy SET NEW.quantity = ABS(NEW.quantity);
CREATE TRIGGER taken AFTER INSERT ON line FOR EACH ROW
BEGIN CALL take(NEW.sku, NEW.quantity); INSERT INTO history (what) VALUES (CONCAT('line ', NEW.id)); END;
CREATE TRIGGER changed AFTER UPDATE ON line FOR EACH ROW CALL take(NEW.sku, NEW.quantity - OLD.quantity);
CREATE TRIGGER given_back BEFORE DELETE ON line FOR EACH ROW CALL take(OLD.sku, -OLD.quantity);
CREATE TRIGGER never_short BEFORE UPDATE ON stock FOR EACH ROW
  IF NEW.on_hand < 0 THEN SIGNAL SQLSTATE '45000' SET MYSQL_ERRNO = 4001; END IF;
INSERT INTO line (sku, quantity) VALUES ('a', -2), ('b', 1);
-- 2 affected
INSERT INTO line (sku) VALUES (NULL);
-- 1 affected
SELECT LAST_INSERT_ID();
-- LAST_INSERT_ID()
-- 3
SELECT * FROM line ORDER BY id;
-- id | sku | quantity | note
-- 1 | A | 2 | x2
-- 2 | B | 1 | x1
-- 3 | A | 1 | x1
UPDATE line SET quantity = quantity + 1 WHERE sku = 'A';
-- 2 affected
SELECT * FROM stock ORDER BY sku;
-- sku | on_hand
-- A | 5
-- B | 2
INSERT INTO line (id, sku, quantity) VALUES (2, 'b', 9) ON DUPLICATE KEY UPDATE quantity = quantity + 1;
-- 2 affected
REPLACE INTO line (id, sku, quantity) VALUES (3, 'b', 1);
-- 2 affected
DELETE FROM line WHERE id = 1;
-- 1 affected
SELECT * FROM stock ORDER BY sku;
-- sku | on_hand
-- A | 10
-- B | 0
# A trigger's error undoes the whole statement, with what earlier rows' triggers wrote.
INSERT INTO line (sku, quantity) VALUES ('a', 1), ('b', 50);
-- error 4001 (45000): Unhandled user-defined exception condition
SELECT * FROM stock ORDER BY sku;
-- sku | on_hand
-- A | 10
-- B | 0
SELECT what FROM history ORDER BY id;
-- what
-- line 1
-- line 2
-- line 3
-- line 3
CREATE TRIGGER loops AFTER INSERT ON history FOR EACH ROW DELETE FROM history;
INSERT INTO history (what) VALUES ('x');
-- error 1442 (HY000)
DROP TABLE history;
CREATE TABLE history (id INT AUTO_INCREMENT PRIMARY KEY, what VARCHAR(60));
INSERT INTO history (what) VALUES ('its triggers went with the table');
-- 1 affected
SELECT what FROM history;
-- what
-- its triggers went with the table
