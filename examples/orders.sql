-- A café's orders. Try: sproc run examples/orders.sql
DROP TABLE IF EXISTS orders;
CREATE TABLE orders (id INT PRIMARY KEY, item VARCHAR(20) NOT NULL, total DECIMAL(8,2) NOT NULL);
DROP FUNCTION IF EXISTS discounted;
DROP PROCEDURE IF EXISTS place_order;

DELIMITER //
CREATE FUNCTION discounted(price DECIMAL(8,2), quantity INT) RETURNS DECIMAL(8,2) DETERMINISTIC
BEGIN
  IF quantity >= 10 THEN
    RETURN price * quantity * 0.9;
  END IF;
  RETURN price * quantity;
END//

CREATE PROCEDURE place_order(order_id INT, what VARCHAR(20), price DECIMAL(8,2), quantity INT)
BEGIN
  DECLARE due DECIMAL(8,2);
  DECLARE EXIT HANDLER FOR 1062
    SELECT CONCAT('order ', order_id, ' exists') AS problem;
  IF quantity < 1 THEN
    SIGNAL SQLSTATE '45000' SET MESSAGE_TEXT = 'nothing ordered';
  END IF;
  SET due = discounted(price, quantity);
  INSERT INTO orders VALUES (order_id, what, due);
END//
DELIMITER ;

CALL place_order(1, 'Crème brûlée', 6.50, 2);
CALL place_order(2, 'Espresso', 2.20, 10);
CALL place_order(2, 'Tea', 1.80, 1);
SELECT * FROM orders ORDER BY id;
