CREATE TRIGGER stamp BEFORE UPDATE ON stock FOR EACH ROW SET NEW.changed = OLD.changed + 1//
CREATE TRIGGER audit AFTER UPDATE ON stock FOR EACH ROW INSERT INTO history (item, was, now) VALUES (NEW.id, OLD.on_hand, NEW.on_hand)//
CREATE TRIGGER sane BEFORE INSERT ON movement FOR EACH ROW
BEGIN
  IF NEW.units = 0 THEN SIGNAL SQLSTATE '45000'; END IF;
  SET NEW.note = UPPER(NEW.note);
END//
CREATE TRIGGER tally AFTER INSERT ON movement FOR EACH ROW
  INSERT INTO total VALUES (NEW.item, NEW.units) ON DUPLICATE KEY UPDATE units = units + NEW.units//
CREATE FUNCTION spent(who INT) RETURNS DECIMAL(14,2) READS SQL DATA
BEGIN
  DECLARE s DECIMAL(14,2);
  SELECT IFNULL(SUM(amount), 0) INTO s FROM sale WHERE customer = who AND status = 'paid';
  RETURN s;
END//
CREATE FUNCTION band(amount DECIMAL(10,2)) RETURNS VARCHAR(6) DETERMINISTIC
BEGIN
  IF amount > 200 THEN RETURN 'high'; ELSEIF amount > 50 THEN RETURN 'middle'; END IF;
  RETURN 'low';
END//
CREATE FUNCTION domain_of(address VARCHAR(60)) RETURNS VARCHAR(60) DETERMINISTIC RETURN LOWER(SUBSTRING_INDEX(address, '@', -1))//
CREATE PROCEDURE profile(address VARCHAR(60))
BEGIN
  DECLARE who, sales INT;
  DECLARE latest DATETIME;
  SELECT id INTO who FROM customer WHERE email = address;
  SELECT COUNT(*) INTO sales FROM sale WHERE customer = who;
  SELECT MAX(sold) INTO latest FROM sale WHERE customer = who;
  SELECT who, sales, latest;
  SELECT id, amount FROM sale WHERE customer = who ORDER BY sold DESC LIMIT 3;
END//
CREATE PROCEDURE top_up(who INT, amount DECIMAL(12,2))
BEGIN
  DECLARE EXIT HANDLER FOR SQLEXCEPTION BEGIN ROLLBACK; RESIGNAL; END;
  START TRANSACTION;
  IF NOT EXISTS (SELECT 1 FROM customer WHERE id = who) THEN SIGNAL SQLSTATE '45000'; END IF;
  UPDATE customer SET credit = credit + amount WHERE id = who;
  IF ROW_COUNT() = 0 THEN SIGNAL SQLSTATE '45001'; END IF;
  INSERT INTO history (item) VALUES (who);
  INSERT INTO statement VALUES (LAST_INSERT_ID(), amount);
  COMMIT;
END//
CREATE PROCEDURE bill(top INT)
BEGIN
  DECLARE done, who INT DEFAULT 0;
  DECLARE due DECIMAL(14,2);
  DECLARE people CURSOR FOR SELECT id FROM customer WHERE id <= top;
  DECLARE CONTINUE HANDLER FOR NOT FOUND SET done = 1;
  START TRANSACTION;
  OPEN people;
  each_one: LOOP
    FETCH people INTO who;
    IF done THEN LEAVE each_one; END IF;
    SELECT SUM(amount) INTO due FROM sale WHERE customer = who AND status = 'open';
    IF due > 0 THEN INSERT INTO statement VALUES (who, due); END IF;
  END LOOP;
  CLOSE people;
  COMMIT;
END//
CREATE PROCEDURE fill(top INT)
BEGIN
  DECLARE i INT DEFAULT 0;
  START TRANSACTION;
  WHILE i < top DO
    SET i = i + 1;
    INSERT INTO statement VALUES (i, i / 4);
  END WHILE;
  COMMIT;
END//
CREATE PROCEDURE family(root INT)
BEGIN
  DECLARE level INT DEFAULT 0;
  DROP TEMPORARY TABLE IF EXISTS kin;
  CREATE TEMPORARY TABLE kin (id INT PRIMARY KEY, depth INT);
  INSERT INTO kin VALUES (root, 0);
  REPEAT
    SET level = level + 1;
    INSERT INTO kin SELECT c.id, level FROM customer c JOIN kin k ON c.parent = k.id WHERE k.depth = level - 1;
  UNTIL ROW_COUNT() = 0 END REPEAT;
  SELECT depth, COUNT(*) FROM kin GROUP BY depth;
  DROP TEMPORARY TABLE kin;
END//
CREATE PROCEDURE monthly(since DATE)
  SELECT DATE_FORMAT(s.sold, '%Y-%m') AS month, c.region, COUNT(*), ROUND(AVG(s.amount), 2), SUM(IF(s.status = 'paid', s.amount * 1.2, 0)), MAX(DATEDIFF(s.sold, since))
  FROM sale s JOIN customer c ON c.id = s.customer WHERE s.sold >= since GROUP BY month, c.region//
CREATE PROCEDURE starting_with(prefix VARCHAR(60)) SELECT id FROM customer WHERE email LIKE CONCAT(prefix, '%') ORDER BY email LIMIT 20//
CREATE PROCEDURE optional(who INT, address VARCHAR(60)) SELECT id FROM customer WHERE (who IS NULL OR id = who) AND (address IS NULL OR email = address)//
CREATE PROCEDURE page(wanted VARCHAR(10), skip INT)
BEGIN
  SET @q = CONCAT('SELECT id FROM sale WHERE status = ''', wanted, ''' ORDER BY id LIMIT ', skip, ', 10');
  PREPARE q FROM @q;
  EXECUTE q;
  DEALLOCATE PREPARE q;
END//
CREATE PROCEDURE ranked(top INT)
BEGIN
  SET @place = 0;
  SELECT MAX(place * id) FROM (SELECT id, @place := @place + 1 AS place FROM sale WHERE id <= top ORDER BY id) r;
END//
CREATE PROCEDURE basket(items JSON)
BEGIN
  DECLARE i INT DEFAULT 0;
  START TRANSACTION;
  WHILE i < JSON_LENGTH(items) DO
    INSERT INTO movement (item, units, note) VALUES (JSON_EXTRACT(items, CONCAT('$[', i, '].id')), JSON_EXTRACT(items, CONCAT('$[', i, '].n')), 'basket');
    SET i = i + 1;
  END WHILE;
  COMMIT;
END//
