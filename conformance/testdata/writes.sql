# INSERT, UPDATE and DELETE as routines write them, and what they count.

CREATE TABLE product (
  id INT UNSIGNED NOT NULL AUTO_INCREMENT PRIMARY KEY,
  sku VARCHAR(8) NOT NULL,
  stock INT NOT NULL DEFAULT 0,
  price DECIMAL(6,2) NOT NULL DEFAULT '1.00',
  changed TIMESTAMP NOT NULL DEFAULT '2001-01-01 00:00:00' ON UPDATE CURRENT_TIMESTAMP,
  UNIQUE KEY (sku)
) AUTO_INCREMENT = 100;
CREATE TABLE delivery (sku VARCHAR(8), quantity INT, done BOOL DEFAULT 0);

CREATE PROCEDURE add_product(code VARCHAR(8), OUT new_id INT)
BEGIN
  INSERT INTO product SET sku = code;
  SET new_id = LAST_INSERT_ID();
END;
CALL add_product('a', @id);
SELECT @id, LAST_INSERT_ID(), ROW_COUNT();
-- @id | LAST_INSERT_ID() | ROW_COUNT()
-- 100 | 100 | 1
INSERT product (sku, stock, price) VALUE ('b', 2, stock * 1.255), ('c', DEFAULT, '3');
-- 2 affected
SELECT LAST_INSERT_ID();
-- LAST_INSERT_ID()
-- 101
INSERT INTO product (id, sku) VALUES (200, 'd');
-- 1 affected
SELECT LAST_INSERT_ID();
-- LAST_INSERT_ID()
-- 101
CALL add_product('e', @id);
SELECT @id;
-- @id
-- 201
INSERT INTO delivery () VALUES ();
-- 1 affected
INSERT INTO delivery (sku, quantity) SELECT sku, id DIV 50 FROM product WHERE id < 102 UNION ALL SELECT 'A', 5 UNION ALL SELECT 'new', 1;
-- 4 affected
INSERT INTO delivery (sku, quantity) SELECT 'b', 1 FROM DUAL WHERE NOT EXISTS (SELECT 1 FROM delivery WHERE sku = 'B');
-- 0 affected

# A function's keys do not reach its caller.
CREATE FUNCTION product_id(code VARCHAR(8)) RETURNS INT
BEGIN
  INSERT INTO product (sku) VALUES (code) ON DUPLICATE KEY UPDATE id = LAST_INSERT_ID(id);
  RETURN LAST_INSERT_ID();
END;
SELECT product_id('f'), product_id('B'), LAST_INSERT_ID();
-- product_id('f') | product_id('B') | LAST_INSERT_ID()
-- 202 | 101 | 201

# Upserts.
INSERT INTO product (id, sku, stock) VALUES (100, 'a', 1), (300, 'g', 1), (300, 'g', 2) ON DUPLICATE KEY UPDATE stock = stock + VALUES(stock), price = stock;
-- 5 affected
INSERT INTO product (id, sku) VALUES (100, 'a') ON DUPLICATE KEY UPDATE sku = sku;
-- 0 affected
INSERT INTO product (id, sku) VALUES (100, 'a') ON DUPLICATE KEY UPDATE sku = 'b';
-- error 1062 (23000)
INSERT IGNORE INTO product (id, sku) VALUES (100, 'z'), (301, 'A'), (302, 'h');
-- 1 affected
REPLACE INTO product (id, sku) VALUES (302, 'g');
-- 3 affected
REPLACE product SET id = 303, sku = 'i';
-- 1 affected
SELECT id, sku, stock, price, changed > '2002-01-01' AS touched FROM product ORDER BY id;
-- id | sku | stock | price | touched
-- 100 | a | 1 | 1.00 | 1
-- 101 | b | 2 | 2.51 | 0
-- 102 | c | 0 | 3.00 | 0
-- 200 | d | 0 | 1.00 | 0
-- 201 | e | 0 | 1.00 | 0
-- 202 | f | 0 | 1.00 | 0
-- 302 | g | 0 | 1.00 | 0
-- 303 | i | 0 | 1.00 | 0

# UPDATE assigns from left to right, and counts the rows that change.
UPDATE product SET stock = stock + 1, price = stock * 2 WHERE sku = 'B';
-- 1 affected
UPDATE product p SET p.stock = 0 WHERE p.id >= 101;
-- 1 affected
UPDATE product SET sku = UPPER(sku) WHERE id < 102;
-- 2 affected
UPDATE product SET id = id + 1 WHERE id BETWEEN 200 AND 299 ORDER BY id DESC;
-- 3 affected
UPDATE product SET product.price = DEFAULT ORDER BY price DESC LIMIT 1;
-- 1 affected
UPDATE IGNORE product SET sku = 'c' WHERE id > 300;
-- 0 affected

CREATE PROCEDURE receive()
BEGIN
  UPDATE product p JOIN (SELECT sku, SUM(quantity) AS quantity FROM delivery GROUP BY sku) d ON d.sku = p.sku SET p.stock = p.stock + d.quantity;
  SELECT ROW_COUNT() AS products;
  UPDATE delivery d, product p SET d.done = TRUE, p.price = 9.99 WHERE p.sku = d.sku AND d.quantity = 2;
  SELECT ROW_COUNT() AS both_tables;
  UPDATE delivery LEFT JOIN product USING (sku) SET quantity = -1 WHERE product.id IS NULL;
  UPDATE product SET stock = (SELECT COUNT(*) FROM delivery WHERE delivery.sku = product.sku) WHERE id IN (SELECT MAX(id) FROM product);
  SELECT sku, quantity, done FROM delivery ORDER BY sku, quantity;
  SELECT id, sku, stock, price FROM product ORDER BY id;
END;
CALL receive();
-- products
-- 2
--
-- both_tables
-- 4
--
-- sku | quantity | done
-- NULL | -1 | 0
-- a | 2 | 1
-- A | 5 | 0
-- b | 2 | 1
-- new | -1 | 0
--
-- id | sku | stock | price
-- 100 | A | 8 | 9.99
-- 101 | B | 2 | 9.99
-- 102 | c | 0 | 3.00
-- 201 | d | 0 | 1.00
-- 202 | e | 0 | 1.00
-- 203 | f | 0 | 1.00
-- 302 | g | 0 | 1.00
-- 303 | i | 0 | 1.00

# DELETE.
DELETE later FROM delivery later JOIN delivery earlier ON later.sku = earlier.sku AND later.quantity > earlier.quantity;
-- 1 affected
DELETE FROM d USING delivery d LEFT JOIN product p ON p.sku = d.sku WHERE p.id IS NULL;
-- 2 affected
DELETE p, d FROM product p LEFT JOIN delivery d ON d.sku = p.sku WHERE p.id IN (100, 102);
-- 3 affected
DELETE FROM product WHERE stock = 0 ORDER BY sku DESC LIMIT 2;
-- 2 affected
DELETE FROM product WHERE id NOT IN (SELECT id FROM (SELECT id FROM product ORDER BY id LIMIT 2) keep);
-- 2 affected
SELECT id, sku FROM product ORDER BY id;
-- id | sku
-- 101 | B
-- 201 | d

# Money stays exact.
CREATE TABLE purse (id INT PRIMARY KEY, balance DECIMAL(12,2));
INSERT INTO purse VALUES (1, 0), (2, 9999999999.00);
-- 2 affected
FOR i IN 1..9 DO UPDATE purse SET balance = balance + 0.1; END FOR;
SELECT balance, balance = 0.9, balance * 1.1, balance / 7 FROM purse ORDER BY id;
-- balance | balance = 0.9 | balance * 1.1 | balance / 7
-- 0.90 | 1 | 0.990 | 0.128571
-- 9999999999.90 | 0 | 10999999999.890 | 1428571428.557143
UPDATE purse SET balance = balance + 0.1;
-- error 1264 (22003)
SELECT SUM(balance) FROM purse;
-- SUM(balance)
-- 10000000000.80

# A limited update of a join.
UPDATE purse JOIN product ON product.id > purse.id SET balance = 0 ORDER BY purse.id LIMIT 1;
-- 1 affected
