# Variables, parameters, results and columns convert to their declared types.

# Stores a value in a variable and in a column of one type.
CREATE PROCEDURE store(type TEXT, literal TEXT)
BEGIN
  DECLARE CONTINUE HANDLER FOR SQLEXCEPTION BEGIN GET DIAGNOSTICS CONDITION 1 @number = MYSQL_ERRNO; SET @stored = CONCAT('error ', @number); END;
  EXECUTE IMMEDIATE CONCAT('BEGIN NOT ATOMIC DECLARE v ', type, '; SET v = ', literal, '; SET @stored = CONCAT(''['', v, '']''); END');
  SET @variable = @stored;
  IF NOT @type <=> type THEN
    DROP TABLE IF EXISTS cell;
    EXECUTE IMMEDIATE CONCAT('CREATE TABLE cell (v ', type, ')');
    SET @type = type;
  END IF;
  DELETE FROM cell;
  EXECUTE IMMEDIATE CONCAT('INSERT INTO cell VALUES (', literal, ')');
  SELECT CONCAT('[', v, ']') INTO @stored FROM cell;
  SELECT @variable, @stored AS `column`;
END;
CALL store('TINYINT', '-128.4');
-- @variable | column
-- [-128] | [-128]
CALL store('TINYINT', '127.5');
-- @variable | column
-- error 1264 | error 1264
CALL store('BOOLEAN', 'TRUE + 1');
-- @variable | column
-- [2] | [2]
CALL store('SMALLINT(3) UNSIGNED', "' 65535'");
-- @variable | column
-- [65535] | [65535]
CALL store('SMALLINT(3) UNSIGNED', '-1');
-- @variable | column
-- error 1264 | error 1264
CALL store('MEDIUMINT', '8388608');
-- @variable | column
-- error 1264 | error 1264
CALL store('INT(11)', "'1e3'");
-- @variable | column
-- [1000] | [1000]
CALL store('INT(11)', "'12 apples'");
-- error 1265 (01000)
CALL store('INT(11)', "''");
-- @variable | column
-- error 1366 | error 1366
CALL store('INT(11)', '2.5e0');
-- @variable | column
-- [2] | [2]
CALL store('INT(11)', "DATE '2024-02-03'");
-- @variable | column
-- [20240203] | [20240203]
CALL store('INT(5) ZEROFILL', '42');
-- @variable | column
-- [00042] | [00042]
CALL store('BIGINT', '-9223372036854775808');
-- @variable | column
-- [-9223372036854775808] | [-9223372036854775808]
CALL store('BIGINT', '9223372036854775808');
-- @variable | column
-- error 1264 | error 1264
CALL store('BIGINT UNSIGNED', '18446744073709551615');
-- @variable | column
-- [18446744073709551615] | [18446744073709551615]
CALL store('DECIMAL(5,2)', '999.994');
-- @variable | column
-- [999.99] | [999.99]
CALL store('DECIMAL(5,2)', '999.995');
-- @variable | column
-- error 1264 | error 1264
CALL store('DECIMAL(5,2)', "'-.005'");
-- @variable | column
-- [-0.01] | [-0.01]
CALL store('DECIMAL(5,2)', '2 / 3');
-- @variable | column
-- [0.67] | [0.67]
CALL store('NUMERIC', '1.5');
-- @variable | column
-- [2] | [2]
CALL store('FLOAT', '1 / 3');
-- @variable | column
-- [0.333333] | [0.333333]
CALL store('FLOAT', '1e39');
-- @variable | column
-- error 1264 | error 1264
CALL store('DOUBLE', '0.1e0 + 0.2');
-- @variable | column
-- [0.30000000000000004] | [0.30000000000000004]
CALL store('DOUBLE', '1e15');
-- @variable | column
-- [1e15] | [1e15]
CALL store('DOUBLE(6,2)', '1.005');
-- @variable | column
-- [1.00] | [1.00]
CALL store('BIT(8)', '65');
-- @variable | column
-- [A] | [A]
CALL store('BIT(8)', '256');
-- @variable | column
-- error 1406 | error 1406
CALL store('CHAR(3)', "'a  '");
-- @variable | column
-- [a] | [a]
CALL store('CHAR(3)', '1234');
-- @variable | column
-- error 1406 | error 1406
CALL store('VARCHAR(3)', "'äöü   '");
-- @variable | column
-- [äöü] | [äöü]
CALL store('VARCHAR(3)', '1.0');
-- @variable | column
-- [1.0] | [1.0]
CALL store('VARCHAR(3) CHARSET utf8mb4', "'a😀b'");
-- @variable | column
-- [a😀b] | [a😀b]
CALL store('TINYTEXT', "CONCAT('x', REPEAT('é', 128))");
-- @variable | column
-- error 1406 | error 1406
CALL store('TEXT', "REPEAT('x', 65536)");
-- @variable | column
-- error 1406 | error 1406
CALL store('MEDIUMTEXT', "TIMESTAMP '2024-02-03 04:05:06'");
-- @variable | column
-- [2024-02-03 04:05:06] | [2024-02-03 04:05:06]
CALL store('LONGTEXT CHARACTER SET utf8 COLLATE utf8_bin', "'a\\tb'");
-- @variable | column
-- "[a\tb]" | "[a\tb]"
CALL store('BINARY(3)', "'a'");
-- @variable | column
-- "[a\x00\x00]" | "[a\x00\x00]"
CALL store('VARBINARY(3)', "'éé'");
-- @variable | column
-- error 1406 | error 1406
CALL store('TINYBLOB', "REPEAT('x', 256)");
-- @variable | column
-- error 1406 | error 1406
CALL store('BLOB', '0x4100');
-- @variable | column
-- "[A\x00]" | "[A\x00]"
CALL store('LONGBLOB', '12');
-- @variable | column
-- [12] | [12]
CALL store('DATE', "'24-2-3 10:00'");
-- @variable | column
-- [2024-02-03] | [2024-02-03]
CALL store('DATE', '20240229');
-- @variable | column
-- [2024-02-29] | [2024-02-29]
CALL store('DATE', "'2023-02-29'");
-- @variable | column
-- error 1292 | error 1292
CALL store('DATE', "'0000-00-00'");
-- @variable | column
-- [0000-00-00] | [0000-00-00]
CALL store('DATE', "''");
-- @variable | column
-- error 1292 | error 1292
CALL store('DATETIME', "'2024-02-03T04:05:06.7'");
-- @variable | column
-- [2024-02-03 04:05:06] | [2024-02-03 04:05:06]
CALL store('DATETIME', "'2024-02-03 24:00:00'");
-- @variable | column
-- error 1292 | error 1292
CALL store('DATETIME(3)', "'2024-02-03 04:05:06.7'");
-- @variable | column
-- [2024-02-03 04:05:06.700] | [2024-02-03 04:05:06.700]
CALL store('TIMESTAMP NULL', "'1969-01-01'");
-- @variable | column
-- error 1064 | error 1292
CALL store('TIMESTAMP(2)', "'2024-02-03'");
-- @variable | column
-- [2024-02-03 00:00:00.00] | [2024-02-03 00:00:00.00]
CALL store('TIME', "'-100:30'");
-- @variable | column
-- [-100:30:00] | [-100:30:00]
CALL store('TIME', '1234');
-- @variable | column
-- [00:12:34] | [00:12:34]
CALL store('TIME', "'839:00:00'");
-- @variable | column
-- error 1292 | error 1292
CALL store('YEAR', '69');
-- @variable | column
-- [2069] | [2069]
CALL store('YEAR', '1900');
-- @variable | column
-- error 1264 | error 1264
CALL store("ENUM('low','high')", "'HIGH '");
-- @variable | column
-- [high] | [high]
CALL store("ENUM('low','high')", '1');
-- @variable | column
-- [low] | [low]
CALL store("ENUM('low','high')", "''");
-- error 1265 (01000)
CALL store("ENUM('low','high')", '3');
-- error 1265 (01000)
CALL store("SET('r','w','x')", "'x,R,x'");
-- @variable | column
-- [r,x] | [r,x]
CALL store("SET('r','w','x')", '6');
-- @variable | column
-- [w,x] | [w,x]
CALL store("SET('r','w','x')", "'r,q'");
-- error 1265 (01000)

#! needs JSON as MariaDB has it
CALL store('JSON', "JSON_OBJECT('k', 1.50)");
-- @variable | column
-- [{"k": 1.50}] | [{"k": 1.50}]

# A function's result has its declared type.
CREATE FUNCTION as_money(v DOUBLE) RETURNS DECIMAL(6,2) RETURN v;
CREATE FUNCTION as_flag(v INT) RETURNS BOOL RETURN v;
CREATE FUNCTION as_code(v TEXT) RETURNS CHAR(2) CHARSET latin1 RETURN v;
CREATE FUNCTION as_size(v INT) RETURNS ENUM('s','m') RETURN v;
CREATE FUNCTION as_day(v DATETIME) RETURNS DATE RETURN v;
SELECT as_money(1 / 3), as_money('2') / 3, as_flag(5), as_code(12), as_size(2), as_day(20240203040506) + 1;
-- as_money(1 / 3) | as_money('2') / 3 | as_flag(5) | as_code(12) | as_size(2) | as_day(20240203040506) + 1
-- 0.33 | 0.666667 | 5 | 12 | m | 20240204
SELECT as_money(10000);
-- error 1264 (22003)
SELECT as_code('abc');
-- error 1406 (22001)
SELECT as_flag('x');
-- error 1366 (22007)

# Arithmetic is checked, and comparison follows the types.
BEGIN NOT ATOMIC DECLARE u INT UNSIGNED DEFAULT 0; SELECT u - 1; END;
-- error 1690 (22003)
BEGIN NOT ATOMIC DECLARE i INT DEFAULT 2147483647; SELECT i + 1, i * i; SET i = i + 1; END;
-- i + 1 | i * i
-- 2147483648 | 4611686014132420609
-- error 1264 (22003)
BEGIN NOT ATOMIC
  DECLARE s VARCHAR(5) DEFAULT 'Été';
  DECLARE exact VARCHAR(5) COLLATE utf8mb4_bin DEFAULT 'Été';
  DECLARE b VARBINARY(5) DEFAULT 'a';
  DECLARE ten VARCHAR(5) DEFAULT '10';
  DECLARE d DATE DEFAULT '2024-01-02';
  DECLARE big DECIMAL(65,30) DEFAULT 1;
  SELECT s = 'ete ', exact = 'été', BINARY s = 'été', b = 'A', b = 'a ', ten < '9', ten < 9, d = '2024-01-02 00:00:00', d > 20240101, big / 3;
END;
-- s = 'ete ' | exact = 'été' | BINARY s = 'été' | b = 'A' | b = 'a ' | ten < '9' | ten < 9 | d = '2024-01-02 00:00:00' | d > 20240101 | big / 3
-- 1 | 0 | 0 | 0 | 0 | 1 | 0 | 1 | 1 | 0.3333333333333333333333333333333333

# A user variable has the type of its last value.
SET @i = 1, @d = 1.50, @f = 1e0, @s = '1', @t = DATE '2024-01-02', @b = x'41', @`odd name` = 2, @'a.b' = 3;
SELECT @i / 2, @d, @f / 4, @s + 1, @t + INTERVAL 1 DAY, @b, @I, @`odd name` + @a.b, @never IS NULL;
-- @i / 2 | @d | @f / 4 | @s + 1 | @t + INTERVAL 1 DAY | @b | @I | @`odd name` + @a.b | @never IS NULL
-- 0.5000 | 1.50 | 0.25 | 2 | 2024-01-03 | A | 1 | 5 | 1

# A quotient keeps its hidden digits on the way into a variable.
CREATE TABLE lot (id INT PRIMARY KEY, quantity INT, price DECIMAL(8,2));
INSERT INTO lot VALUES (1, 1, 1.5), (2, 1, 2), (3, 2, 2);
-- 3 affected
BEGIN NOT ATOMIC
  DECLARE x, y, z DECIMAL(10,6);
  DECLARE mean DOUBLE;
  SELECT quantity / 3, IFNULL(price / 7, 0) INTO x, y FROM lot WHERE id = 1;
  SELECT AVG(quantity) INTO mean FROM lot;
  SET z = (SELECT SUM(quantity) / COUNT(*) FROM lot);
  SELECT x, y, z, mean, CONCAT(IFNULL((SELECT SUM(price) FROM lot WHERE 0), 0), '/', IFNULL(as_money(NULL), 1)) AS scales;
END;
-- x | y | z | mean | scales
-- 0.333333 | 0.214286 | 1.333333 | 1.333333333 | 0.00/1.00
BEGIN NOT ATOMIC DECLARE x DECIMAL(10,6); SELECT IF(id = 1, quantity / 3, 0) INTO x FROM lot WHERE id = 1; SELECT x; END;
-- x
-- 0.333333
BEGIN NOT ATOMIC DECLARE x DECIMAL(10,6); SELECT IFNULL(price / NULLIF(id, 1), 'none') INTO x FROM lot WHERE id = 1; SELECT x; END;
-- error 1366 (22007)

# In arithmetic an ENUM or SET is an exact number.
CREATE TABLE shirt (size ENUM('s', 'm', 'l'), extras SET('pocket', 'collar'), price DECIMAL(5,2));
INSERT INTO shirt VALUES ('m', 'collar', 0.50), ('l', 'pocket,collar', 5.50);
-- 2 affected
SELECT size / 3, size * 1.50, GREATEST(price, size + 0), extras / 7, -size FROM shirt ORDER BY price;
-- size / 3 | size * 1.50 | GREATEST(price, size + 0) | extras / 7 | -size
-- 0.6667 | 3.00 | 2.00 | 0.2857 | -2
-- 1.0000 | 4.50 | 5.50 | 0.4286 | -3
SELECT AVG(size), SUM(size) / 3 FROM shirt;
-- AVG(size) | SUM(size) / 3
-- 2.5000 | 1.6667
BEGIN NOT ATOMIC
  DECLARE size ENUM('s', 'm', 'l') DEFAULT 'm';
  SELECT CONCAT(size / 3), CONCAT(size * 1.50), size - 5, CONCAT(IFNULL(size + 0, 0.25)), (size + 0) / 3 + price FROM shirt ORDER BY price;
END;
-- CONCAT(size / 3) | CONCAT(size * 1.50) | size - 5 | CONCAT(IFNULL(size + 0, 0.25)) | (size + 0) / 3 + price
-- 0.6667 | 3.00 | -3 | 2.00 | 1.1667
-- 0.6667 | 3.00 | -3 | 2.00 | 6.1667

# A user variable holds a date as text.
SET @day = DATE '2024-03-09', @noon = TIME '12:30:00';
SELECT @day, @day + 0, @noon + 0, @day = '2024-03-09 00:00:00', @day + INTERVAL 1 DAY;
-- @day | @day + 0 | @noon + 0 | @day = '2024-03-09 00:00:00' | @day + INTERVAL 1 DAY
-- 2024-03-09 | 2024 | 12 | 0 | 2024-03-10
SELECT @day + 1 FROM shirt WHERE @day = DATE '2024-03-09' AND price < 1;
-- @day + 1
-- 2025

# A variable that is NULL still gives a choice its type.
#! needs a choice between a number and a date to count as text
BEGIN NOT ATOMIC
  DECLARE word CHAR(5);
  DECLARE whole INT;
  DECLARE measure DOUBLE;
  SELECT IFNULL(word, price) < '10' AS as_text, COALESCE(measure, price) AS as_double, CASE WHEN price < 0 THEN whole ELSE DATE(price * 0 + 20240131) END + 0 AS mixed
    FROM shirt WHERE price > 1;
END;
-- as_text | as_double | mixed
-- 0 | 5.5 | 2024
