CREATE TABLE IF NOT EXISTS bank_account (
  id      INT PRIMARY KEY,
  owner   VARCHAR(40) NOT NULL,
  balance DECIMAL(12,2) NOT NULL
);

CREATE TABLE IF NOT EXISTS bank_ledger (
  id      INT AUTO_INCREMENT PRIMARY KEY,
  account INT NOT NULL,
  amount  DECIMAL(12,2) NOT NULL
);

DELIMITER //

CREATE TRIGGER bank_record AFTER UPDATE ON bank_account FOR EACH ROW
  INSERT INTO bank_ledger (account, amount) VALUES (NEW.id, NEW.balance - OLD.balance)//

CREATE FUNCTION bank_fee(amount DECIMAL(12,2)) RETURNS DECIMAL(12,2) DETERMINISTIC
  RETURN GREATEST(0.25, amount * 0.01)//

CREATE PROCEDURE bank_reset()
BEGIN
  DELETE FROM bank_ledger;
  DELETE FROM bank_account;
  INSERT INTO bank_account VALUES (1, 'Ada', 100), (2, 'Grace', 20);
END//

CREATE PROCEDURE bank_transfer(payer INT, payee INT, amount DECIMAL(12,2), OUT remaining DECIMAL(12,2))
BEGIN
  DECLARE EXIT HANDLER FOR SQLEXCEPTION
  BEGIN
    ROLLBACK;
    RESIGNAL;
  END;

  START TRANSACTION;
  UPDATE bank_account SET balance = balance + amount WHERE id = payee;
  IF ROW_COUNT() = 0 THEN
    SIGNAL SQLSTATE '45000' SET MESSAGE_TEXT = 'no such payee';
  END IF;

  UPDATE bank_account SET balance = balance - amount - bank_fee(amount) WHERE id = payer;
  SELECT balance INTO remaining FROM bank_account WHERE id = payer;
  IF remaining IS NULL OR remaining < 0 THEN
    SIGNAL SQLSTATE '45000' SET MESSAGE_TEXT = 'insufficient funds';
  END IF;
  COMMIT;
END//

CREATE PROCEDURE bank_report()
  SELECT a.owner, a.balance, COUNT(l.id) AS entries
  FROM bank_account a LEFT JOIN bank_ledger l ON l.account = a.id
  GROUP BY a.id, a.owner, a.balance
  ORDER BY a.id//
