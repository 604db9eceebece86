-- A lending library, which the tests of verify and its manual page use.
CREATE TABLE member (
  id INT AUTO_INCREMENT PRIMARY KEY,
  name VARCHAR(30) NOT NULL UNIQUE,
  plan ENUM('basic', 'plus') NOT NULL DEFAULT 'basic',
  joined DATE NOT NULL
);
CREATE TABLE book (
  id INT PRIMARY KEY,
  title VARCHAR(40) NOT NULL,
  price DECIMAL(6,2) NOT NULL,
  copies TINYINT NOT NULL
);
CREATE TABLE loan (
  id INT AUTO_INCREMENT PRIMARY KEY,
  member_id INT NOT NULL,
  book_id INT NOT NULL,
  due DATE NOT NULL,
  changed TIMESTAMP NOT NULL DEFAULT CURRENT_TIMESTAMP ON UPDATE CURRENT_TIMESTAMP,
  FOREIGN KEY (member_id) REFERENCES member (id) ON DELETE CASCADE,
  FOREIGN KEY (book_id) REFERENCES book (id)
);
CREATE TABLE history (id INT AUTO_INCREMENT PRIMARY KEY, note VARCHAR(80) NOT NULL, at DATETIME NOT NULL);

INSERT INTO member VALUES (1, 'Ada', 'plus', '2021-03-04'), (2, 'Émile', 'basic', '2022-11-30'), (3, 'Noor', 'basic', '2024-02-29');
INSERT INTO book VALUES (1, 'Middlemarch', 12.50, 2), (2, 'Kindred', 9.99, 0), (3, 'Solaris', 8.00, 5), (4, 'Beloved', 11.25, 1);
INSERT INTO loan VALUES (1, 1, 2, '2024-03-01', '2024-02-09 10:00:00'), (2, 2, 1, '2024-03-15', '2024-02-23 16:30:00'), (3, 1, 3, '2024-04-02', '2024-03-12 09:15:00');

CREATE VIEW lent AS SELECT b.title, m.name, l.due FROM loan l JOIN book b ON b.id = l.book_id JOIN member m ON m.id = l.member_id ORDER BY l.due;

DELIMITER //
CREATE FUNCTION late_fee(days INT) RETURNS DECIMAL(6,2) DETERMINISTIC
BEGIN
  IF days <= 3 THEN
    RETURN 0;
  END IF;
  RETURN LEAST(days * 0.25, 20);
END//

CREATE FUNCTION voucher() RETURNS CHAR(8) NO SQL RETURN LEFT(UUID(), 8)//

CREATE PROCEDURE loans_of(who VARCHAR(30), OUT total INT)
BEGIN
  SELECT COUNT(*) INTO total FROM loan l JOIN member m ON m.id = l.member_id WHERE m.name = who;
  IF total > 0 THEN
    SELECT title, due FROM lent WHERE name = who ORDER BY due;
  END IF;
END//

CREATE PROCEDURE borrow(who INT, what INT)
BEGIN
  IF (SELECT copies FROM book WHERE id = what) < 1 THEN
    SIGNAL SQLSTATE '45000' SET MESSAGE_TEXT = 'no copy is in';
  END IF;
  INSERT INTO loan (member_id, book_id, due) VALUES (who, what, CURDATE() + INTERVAL 21 DAY);
  SELECT LAST_INSERT_ID() AS loan;
END//

CREATE PROCEDURE enrol(who VARCHAR(30), chosen VARCHAR(5))
BEGIN
  DECLARE EXIT HANDLER FOR SQLEXCEPTION BEGIN ROLLBACK; RESIGNAL; END;
  START TRANSACTION;
  INSERT INTO member (name, plan, joined) VALUES (who, chosen, CURDATE());
  INSERT INTO history (note, at) VALUES (CONCAT(who, ' joined as ', LAST_INSERT_ID()), NOW());
  COMMIT;
END//

CREATE PROCEDURE expel(who INT) DELETE FROM member WHERE id = who//

CREATE TRIGGER loan_made AFTER INSERT ON loan FOR EACH ROW
  UPDATE book SET copies = copies - 1 WHERE id = NEW.book_id//

CREATE TRIGGER price_changed AFTER UPDATE ON book FOR EACH ROW
BEGIN
  IF NEW.price <> OLD.price THEN
    INSERT INTO history (note, at) VALUES (CONCAT(OLD.title, ' now costs ', NEW.price), NOW());
  END IF;
END//
DELIMITER ;

CREATE EVENT forget ON SCHEDULE EVERY 1 DAY STARTS '2037-01-01 03:00:00' DO DELETE FROM history WHERE at < NOW() - INTERVAL 1 YEAR;
