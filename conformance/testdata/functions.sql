# Stored functions in every clause of a query.

CREATE TABLE item (id INT PRIMARY KEY, shelf INT, name VARCHAR(30), price DECIMAL(8,2));
CREATE TABLE sale (id INT PRIMARY KEY, item_id INT, quantity INT);
CREATE TABLE counter (n INT);
INSERT INTO item VALUES (1,1,'bolt',0.40),(2,1,'hex nut',0.15),(3,2,'claw hammer',12.00),(4,2,NULL,NULL),(5,3,'saw',21.50);
-- 5 affected
INSERT INTO sale VALUES (1,1,100),(2,1,50),(3,3,2),(4,5,1);
-- 4 affected
INSERT INTO counter VALUES (0);
-- 1 affected
CREATE FUNCTION gross(p DECIMAL(8,2)) RETURNS DECIMAL(8,2) DETERMINISTIC RETURN p * 1.19;
CREATE FUNCTION sold(wanted INT) RETURNS INT READS SQL DATA
BEGIN
  DECLARE q INT;
  SELECT SUM(quantity) INTO q FROM sale WHERE item_id = wanted;
  RETURN IFNULL(q, 0);
END;
CREATE FUNCTION vowels(s VARCHAR(30)) RETURNS INT DETERMINISTIC
BEGIN
  DECLARE i, n INT DEFAULT 0;
  WHILE i < CHAR_LENGTH(s) DO
    SET i = i + 1;
    IF LOCATE(SUBSTRING(s, i, 1), 'aeiou') > 0 THEN SET n = n + 1; END IF;
  END WHILE;
  RETURN n;
END;
CREATE FUNCTION ticket() RETURNS INT MODIFIES SQL DATA
BEGIN
  UPDATE counter SET n = n + 1;
  RETURN (SELECT n FROM counter);
END;
CREATE FUNCTION checked(p DECIMAL(8,2)) RETURNS DECIMAL(8,2) DETERMINISTIC
BEGIN
  IF p > 20 THEN SIGNAL SQLSTATE '45000'; END IF;
  RETURN p;
END;
SELECT id, gross(price), sold(id), vowels(name) FROM item ORDER BY id;
-- id | gross(price) | sold(id) | vowels(name)
-- 1 | 0.48 | 150 | 1
-- 2 | 0.18 | 0 | 2
-- 3 | 14.28 | 2 | 3
-- 4 | NULL | 0 | 0
-- 5 | 25.59 | 1 | 1
SELECT id FROM item WHERE vowels(name) >= 2 OR sold(id) > 100 ORDER BY id;
-- id
-- 1
-- 2
-- 3
SELECT id FROM item ORDER BY vowels(name) DESC, id LIMIT 2;
-- id
-- 3
-- 2
SELECT vowels(name) AS v, COUNT(*), SUM(gross(price)) FROM item GROUP BY vowels(name) HAVING SUM(sold(id)) > 0 ORDER BY v;
-- v | COUNT(*) | SUM(gross(price))
-- 1 | 2 | 26.07
-- 3 | 1 | 14.28
SELECT shelf, gross(SUM(price)) FROM item GROUP BY shelf ORDER BY shelf;
-- shelf | gross(SUM(price))
-- 1 | 0.65
-- 2 | 14.28
-- 3 | 25.59
SELECT i.id, s.id FROM item i LEFT JOIN sale s ON s.quantity = vowels(i.name) ORDER BY i.id, s.id;
-- id | id
-- 1 | 4
-- 2 | 3
-- 3 | NULL
-- 4 | NULL
-- 5 | 4
SELECT id FROM item i WHERE EXISTS (SELECT 1 FROM sale s WHERE s.item_id = i.id AND s.quantity > vowels(i.name)) ORDER BY id;
-- id
-- 1
SELECT DISTINCT vowels(CONCAT(name, sold(id))) AS v FROM item ORDER BY v;
-- v
-- 0
-- 1
-- 2
-- 3
SELECT t.v FROM (SELECT vowels(name) AS v FROM item WHERE shelf = 1 UNION SELECT sold(1)) t ORDER BY t.v;
-- v
-- 1
-- 2
-- 150
# A function is not run for rows that never reach it.
SELECT checked(price) FROM item WHERE shelf < 3 ORDER BY id;
-- checked(price)
-- 0.40
-- 0.15
-- 12.00
-- NULL
SELECT CASE WHEN price < 20 THEN checked(price) ELSE -1 END FROM item ORDER BY id;
-- CASE WHEN price < 20 THEN checked(price) ELSE -1 END
-- 0.40
-- 0.15
-- 12.00
-- -1.00
-- -1.00
SELECT ticket() FROM item WHERE id < 0;
-- ticket()
# One that writes runs once for each row, and is undone with its statement.
INSERT INTO sale SELECT 100 + ticket(), id, 1 FROM item WHERE shelf = 1 ORDER BY id;
-- 2 affected
SELECT n FROM counter;
-- n
-- 2
UPDATE item SET shelf = ticket(), price = checked(price) + 1;
-- error 1644 (45000): Unhandled user-defined exception condition
SELECT n, (SELECT SUM(price) FROM item) FROM counter;
-- n | (SELECT SUM(price) FROM item)
-- 2 | 34.05
UPDATE item SET price = gross(price) WHERE vowels(name) = 1;
-- 2 affected
DELETE FROM item WHERE sold(id) = 0;
-- 1 affected
SELECT id, price FROM item ORDER BY id;
-- id | price
-- 1 | 0.48
-- 2 | 0.15
-- 3 | 12.00
-- 5 | 25.59
