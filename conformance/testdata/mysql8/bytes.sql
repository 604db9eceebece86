# Bit operations take binary strings byte by byte, unless all are literals.
#! unconfirmed from the manual's page on bit functions

SELECT HEX(_binary X'F0F0' & X'3C3C') AS a, HEX(BINARY X'00FF' | b'0000000100000000') AS b, HEX(~_binary X'0F00') AS c, HEX(_binary X'0181' << 1) AS d,
  HEX(_binary X'0181' >> 9) AS e, BIT_COUNT(_binary '64') AS f, HEX(_binary X'01' << -1) AS g, _binary X'01' ^ NULL AS h;
-- a | b | c | d | e | f | g | h
-- 3030 | 01FF | F0FF | 0302 | 0000 | 7 | 00 | NULL
SELECT X'0F' | X'F0' AS a, X'10' + 1 AS b, X'01' << 9 AS c, _binary '12' & 4 AS d, '12' & '4' AS e, BIT_COUNT(X'03') AS f;
-- a | b | c | d | e | f
-- 255 | 17 | 512 | 4 | 4 | 2
SELECT _binary X'01' & X'0101';
-- error 3513 (HY000)
SET @a = X'0F', @b = X'3C', @n = 6;
SELECT HEX(@a & @b) AS a, @n & @n AS n, HEX(~@a) AS b;
-- a | n | b
-- 0C | 6 | F0

CREATE TABLE host (id INT PRIMARY KEY, address VARBINARY(16), mask BINARY(10), flags BIT(8), notes BLOB);
INSERT INTO host VALUES (1, INET6_ATON('10.1.2.3'), X'0F000000000000000001', 5, 'a'), (2, INET6_ATON('10.1.9.1'), X'F1000000000000000003', 6, 'b'), (3, NULL, NULL, NULL, NULL);
-- 3 affected
CREATE FUNCTION hosts(net VARBINARY(16), bits INT) RETURNS INT READS SQL DATA
BEGIN
  DECLARE m VARBINARY(16) DEFAULT ~(net ^ net) << (32 - bits);
  RETURN (SELECT COUNT(*) FROM host WHERE address & m = net & m);
END;
SELECT hosts(INET6_ATON('10.1.2.0'), 24) AS a, hosts(INET6_ATON('10.1.2.0'), 16) AS b;
-- a | b
-- 1 | 2
SELECT HEX(address ^ X'FF000000') AS a, HEX(~address >> id) AS b, BIT_COUNT(mask) AS c, flags & flags AS d, id & X'02' AS e FROM host ORDER BY id;
-- a | b | c | d | e
-- F5010203 | 7AFF7EFE | 5 | 5 | 0
-- F5010901 | 3D7FBDBF | 7 | 6 | 2
-- NULL | NULL | NULL | NULL | 2
SELECT address & mask FROM host;
-- error 3513 (HY000)
SELECT HEX(BIT_AND(mask)) AS a, HEX(BIT_OR(mask)) AS b, HEX(BIT_XOR(address)) AS c, BIT_OR(flags) AS d, BIT_OR(X'03') AS e FROM host;
-- a | b | c | d | e
-- 01000000000000000001 | FF000000000000000003 | 00000B02 | 7 | 3
SELECT HEX(BIT_AND(mask)) AS a, HEX(BIT_OR(mask)) AS b FROM host WHERE id > 2;
-- a | b
-- FFFFFFFFFFFFFFFFFFFF | 00000000000000000000
SELECT HEX(BIT_OR(mask) OVER (ORDER BY id)) AS a FROM host ORDER BY id;
-- a
-- 0F000000000000000001
-- FF000000000000000003
-- FF000000000000000003
SELECT BIT_OR(notes) FROM host;
-- error 3514 (HY000)
UPDATE host SET address = INET6_ATON('::1'), mask = mask | X'00000000000000000010' WHERE id = 2;
-- 1 affected
SELECT BIT_OR(address) FROM host;
-- error 3513 (HY000)
CREATE TRIGGER masked BEFORE INSERT ON host FOR EACH ROW SET NEW.mask = ~NEW.mask, NEW.id = NEW.id | NEW.flags;
INSERT INTO host (id, mask, flags) VALUES (4, X'FF', 1);
-- 1 affected
CREATE VIEW odd AS SELECT id, mask FROM host WHERE id & 1 OR id & id = 2;
SELECT id, HEX(mask) AS mask FROM odd WHERE id IN (2, 5) ORDER BY id;
-- id | mask
-- 2 | F1000000000000000013
-- 5 | 00FFFFFFFFFFFFFFFFFF

CREATE VIEW inverse AS SELECT ~mask AS mask FROM host;
