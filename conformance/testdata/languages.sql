# Bodies in the backend's own SQL, and in Go.
#! unrecorded MariaDB has neither.

CREATE TABLE visit (id INT AUTO_INCREMENT PRIMARY KEY, page VARCHAR(20) NOT NULL UNIQUE, hits INT NOT NULL);

#! only postgres sqlite
CREATE PROCEDURE hit(address VARCHAR(20), OUT total INT) DIALECT NATIVE
BEGIN
  DECLARE EXIT HANDLER FOR 1048 SET total = -1;
  INSERT INTO visit (page, hits) VALUES (address, 1) ON CONFLICT (page) DO UPDATE SET hits = visit.hits + 1 RETURNING hits INTO total;
  SELECT page || ':' || 'address' AS "text", hits / 2 AS half FROM visit WHERE page = address;
END;

#! only mysql
CREATE PROCEDURE hit(address VARCHAR(20), OUT total INT) DIALECT NATIVE
BEGIN
  DECLARE EXIT HANDLER FOR 1048 SET total = -1;
  INSERT INTO visit (page, hits) VALUES (address, 1) ON DUPLICATE KEY UPDATE hits = hits + 1;
  SELECT hits INTO total FROM visit WHERE page = address;
  SELECT CONCAT(page, ':', 'address') AS `text`, hits DIV 2 AS half FROM visit WHERE page = address;
END;

CALL hit('/', @total);
-- text | half
-- /:address | 0
CALL hit('/', @total);
-- text | half
-- /:address | 1
SELECT @total;
-- @total
-- 2
CALL hit(NULL, @total);
SELECT @total;
-- @total
-- -1

#! only postgres
CREATE FUNCTION series_sum(top TEXT) RETURNS INT DIALECT NATIVE
BEGIN
  DECLARE total INT DEFAULT 0;
  FOR r AS SELECT n FROM generate_series(1, top::int) AS n DO SET total = total + r.n; END FOR;
  RETURN total;
END;
SELECT series_sum('4');
-- series_sum('4')
-- 10

CREATE FUNCTION shouted(s VARCHAR(20)) RETURNS VARCHAR(6) DETERMINISTIC LANGUAGE GO EXTERNAL NAME 'shout';
CREATE PROCEDURE shout(INOUT s TEXT) LANGUAGE GO EXTERNAL NAME 'shout';
SELECT shouted('hey'), shouted(12), shouted(page) FROM visit WHERE shouted(page) = '/!';
-- shouted('hey') | shouted(12) | shouted(page)
-- HEY! | 12! | /!
SELECT shouted('too long');
-- error 1406 (22001)
SET @s = 'ho';
CALL shout(@s);
SELECT @s;
-- @s
-- HO!
SELECT shouted(NULL);
-- error 5000 (45000): nothing to shout
BEGIN NOT ATOMIC DECLARE EXIT HANDLER FOR 5000 SELECT 'caught'; DO shouted(NULL); END;
-- caught
-- caught
CREATE PROCEDURE unbound() LANGUAGE GO EXTERNAL NAME 'absent';
CALL unbound();
-- error 1127 (HY000)
CREATE PROCEDURE bad() LANGUAGE GO BEGIN END;
-- error 1064 (42000)
