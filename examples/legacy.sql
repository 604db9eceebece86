-- Routines that need more of MySQL. Try: sproc check examples/legacy.sql --target postgres
DELIMITER //
CREATE PROCEDURE search(words TEXT)
BEGIN
  SELECT id FROM orders WHERE MATCH(item) AGAINST (words);
  CHECKSUM TABLE orders;
END//

CREATE FUNCTION gross(net DECIMAL(8,2)) RETURNS DECIMAL(8,2)
  RETURN net * (1 + tax_rate())//
