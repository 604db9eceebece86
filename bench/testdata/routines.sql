-- The routines under test. sproc and MariaDB both run this text.
DELIMITER //

CREATE PROCEDURE int_loop(n INT)
BEGIN
  DECLARE i INT DEFAULT 0;
  DECLARE total BIGINT DEFAULT 0;
  WHILE i < n DO
    SET i = i + 1;
    IF i % 3 = 0 THEN
      SET total = total + i;
    ELSEIF i % 5 = 0 THEN
      SET total = total - 1;
    ELSE
      SET total = total + 2;
    END IF;
  END WHILE;
  SELECT total;
END//

CREATE PROCEDURE string_loop(n INT)
BEGIN
  DECLARE i, total INT DEFAULT 0;
  DECLARE s VARCHAR(100) DEFAULT '';
  WHILE i < n DO
    SET i = i + 1;
    SET s = CONCAT(RIGHT(s, 20), '-', i);
    IF SUBSTRING(s, 3, 1) = '1' THEN
      SET total = total + CHAR_LENGTH(REPLACE(s, '-', ''));
    END IF;
  END WHILE;
  SELECT total;
END//

CREATE PROCEDURE decimal_loop(n INT)
BEGIN
  DECLARE i INT DEFAULT 0;
  DECLARE total DECIMAL(18,2) DEFAULT 0;
  DECLARE price DECIMAL(10,2);
  WHILE i < n DO
    SET i = i + 1;
    SET price = i * 0.37;
    SET total = total + ROUND(price * 1.19, 2);
  END WHILE;
  SELECT total;
END//

CREATE PROCEDURE transfer(src INT, dst INT, amount DECIMAL(12,2))
BEGIN
  DECLARE funds DECIMAL(12,2);
  DECLARE EXIT HANDLER FOR SQLEXCEPTION BEGIN ROLLBACK; RESIGNAL; END;
  START TRANSACTION;
  SELECT balance INTO funds FROM account WHERE id = src FOR UPDATE;
  IF funds < amount THEN
    SIGNAL SQLSTATE '45000';
  END IF;
  UPDATE account SET balance = balance - amount WHERE id = src;
  UPDATE account SET balance = balance + amount WHERE id = dst;
  INSERT INTO ledger (payer, payee, paid) VALUES (src, dst, amount);
  COMMIT;
  SELECT funds >= amount;
END//

CREATE PROCEDURE copy_rows(n INT)
BEGIN
  DECLARE done BOOL DEFAULT FALSE;
  DECLARE k, v INT;
  DECLARE total BIGINT DEFAULT 0;
  DECLARE each_row CURSOR FOR SELECT id, amount FROM item WHERE id <= n ORDER BY id;
  DECLARE CONTINUE HANDLER FOR NOT FOUND SET done = TRUE;
  START TRANSACTION;
  DELETE FROM running;
  OPEN each_row;
  copying: LOOP
    FETCH each_row INTO k, v;
    IF done THEN LEAVE copying; END IF;
    SET total = total + v;
    INSERT INTO running VALUES (k, total);
  END LOOP;
  CLOSE each_row;
  COMMIT;
  SELECT MAX(so_far) FROM running;
END//

CREATE FUNCTION digit_sum(n INT) RETURNS INT DETERMINISTIC
BEGIN
  DECLARE total INT DEFAULT 0;
  WHILE n > 0 DO
    SET total = total + n % 10, n = n DIV 10;
  END WHILE;
  RETURN total;
END//

CREATE FUNCTION doubled(n INT) RETURNS INT DETERMINISTIC RETURN n * 2//

CREATE PROCEDURE count_pairs(n INT)
BEGIN
  DECLARE a, b INT;
  DECLARE total BIGINT DEFAULT 0;
  DECLARE pairs CURSOR FOR SELECT x.id, y.id FROM item x, item y WHERE x.id <= n AND y.id <= 1000;
  DECLARE EXIT HANDLER FOR NOT FOUND SELECT total;
  OPEN pairs;
  LOOP
    FETCH pairs INTO a, b;
    SET total = total + 1;
  END LOOP;
END//

CREATE PROCEDURE list_pairs(n INT)
  SELECT x.id, y.id, 'some text in every row' FROM item x, item y WHERE x.id <= n AND y.id <= 1000//

-- An order of ten lines, and a payment, in the manner of TPC-C.
CREATE PROCEDURE new_order(d INT, c INT, first_item INT)
BEGIN
  DECLARE number, on_hand, n INT DEFAULT 0;
  DECLARE rate, rebate DECIMAL(4,4);
  DECLARE cost, total DECIMAL(12,2) DEFAULT 0;
  START TRANSACTION;
  SELECT next_order, tax INTO number, rate FROM district WHERE id = d FOR UPDATE;
  UPDATE district SET next_order = number + 1 WHERE id = d;
  SELECT discount INTO rebate FROM customer WHERE id = c;
  INSERT INTO orders VALUES (d, number, c);
  WHILE n < 10 DO
    SELECT price, quantity INTO cost, on_hand FROM stock WHERE id = first_item + n FOR UPDATE;
    UPDATE stock SET quantity = IF(on_hand < 15, on_hand + 86, on_hand - 5) WHERE id = first_item + n;
    INSERT INTO order_line VALUES (d, number, n, first_item + n, cost * 5);
    SET total = total + cost * 5, n = n + 1;
  END WHILE;
  COMMIT;
  SELECT ROUND(total * (1 + rate) * (1 - rebate), 2);
END//

CREATE PROCEDURE payment(d INT, c INT, amount DECIMAL(12,2))
BEGIN
  DECLARE who VARCHAR(20);
  START TRANSACTION;
  UPDATE warehouse SET taken = taken + amount WHERE id = 1;
  UPDATE district SET taken = taken + amount WHERE id = d;
  SELECT name INTO who FROM customer WHERE id = c FOR UPDATE;
  UPDATE customer SET owed = owed - amount, payments = payments + 1 WHERE id = c;
  INSERT INTO history VALUES (c, amount, CONCAT('paid by ', who));
  COMMIT;
  SELECT who;
END//
