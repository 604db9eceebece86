# PREPARE and EXECUTE.

CREATE TABLE sale (id INT AUTO_INCREMENT PRIMARY KEY, region VARCHAR(10), quarter CHAR(2), amount DECIMAL(8,2), day DATE);
PREPARE add_sale FROM 'INSERT INTO sale (region, quarter, amount, day) VALUES (?, ?, ?, ?)';
SET @region = 'north', @amount = 10.5;
EXECUTE add_sale USING @region, 'Q1', @amount, '2024-01-05';
EXECUTE ADD_SALE USING @region, 'Q2', '7', DATE '2024-04-05';
EXECUTE add_sale USING 'it''s ?', 'Q1', 1e1, @unset;
SELECT ROW_COUNT(), LAST_INSERT_ID();
-- ROW_COUNT() | LAST_INSERT_ID()
-- 1 | 3
EXECUTE add_sale USING @region;
-- error 1210 (HY000)
DEALLOCATE PREPARE add_sale;
EXECUTE add_sale;
-- error 1243 (HY000)
DROP PREPARE add_sale;
-- error 1243 (HY000)

# A parameter has the type of its value, each time.
PREPARE echo FROM 'SELECT ? AS v, ? + 1 AS more, CONCAT(?, ''?'') AS text /* ? */';
EXECUTE echo USING 1, 1, 1;
-- v | more | text
-- 1 | 2 | 1?
EXECUTE echo USING 'a', 1.50, 2.50;
-- v | more | text
-- a | 2.50 | 2.50?
EXECUTE echo USING NULL, '2', NULL;
-- v | more | text
-- NULL | 3 | NULL
PREPARE page FROM 'SELECT id FROM sale WHERE amount > ? OR day = ? ORDER BY id LIMIT ?, ?';
EXECUTE page USING 8, '2024-04-05', 1, 5;
-- id
-- 2
-- 3
EXECUTE page USING '10.25', NULL, 0, 1;
-- id
-- 1

# A failed PREPARE forgets the statement of that name.
PREPARE echo FROM 'SELEC 1';
-- error 1064 (42000)
EXECUTE echo USING 1, 1, 1;
-- error 1243 (HY000)
PREPARE echo FROM @unset;
-- error 1064 (42000)
PREPARE echo FROM '';
-- error 1065 (42000)
PREPARE echo FROM 'SELECT 1; SELECT 2';
-- error 1064 (42000)
PREPARE echo FROM 'SELECT 1;';
EXECUTE echo;
-- 1
-- 1
PREPARE echo FROM 'EXECUTE page';
-- error 1295 (HY000)
PREPARE echo FROM 'SELECT * FROM absent';
-- error 1146 (42S02)

CREATE PROCEDURE pivot()
BEGIN
  SET SESSION group_concat_max_len = 100000;
  SELECT GROUP_CONCAT(DISTINCT CONCAT('SUM(IF(quarter = ', QUOTE(quarter), ', amount, 0)) AS `', quarter, '`') ORDER BY quarter) INTO @columns FROM sale;
  SET @sql = CONCAT('SELECT region, ', @columns, ' FROM sale GROUP BY region ORDER BY region');
  PREPARE stmt FROM @sql;
  EXECUTE stmt;
  DEALLOCATE PREPARE stmt;
END;
CALL pivot();
-- region | Q1 | Q2
-- it's ? | 10.00 | 0.00
-- north | 10.50 | 7.00

CREATE PROCEDURE count_rows(name VARCHAR(64), least DECIMAL(8,2), OUT n INT)
BEGIN
  EXECUTE IMMEDIATE CONCAT('SELECT COUNT(*) INTO @n FROM `', name, '` WHERE amount >= ?') USING least;
  SET n = @n;
END;
CALL count_rows('sale', 10, @count);
SELECT @count;
-- @count
-- 2
CALL count_rows('absent', 10, @count);
-- error 1146 (42S02)

# The text may call, and sees no local variables.
BEGIN NOT ATOMIC
  DECLARE n INT;
  EXECUTE IMMEDIATE 'CALL count_rows(?, ?, ?)' USING 'sale', 0, n;
  EXECUTE IMMEDIATE 'CALL pivot()';
  SELECT n;
  EXECUTE IMMEDIATE 'SELECT n';
END;
-- region | Q1 | Q2
-- it's ? | 10.00 | 0.00
-- north | 10.50 | 7.00
--
-- n
-- 3
-- error 1054 (42S22)
CREATE PROCEDURE again() EXECUTE circular;
PREPARE circular FROM 'CALL again()';
EXECUTE circular;
-- error 1444 (HY000)

# A prepared statement belongs to the session, and follows its table.
CREATE PROCEDURE get_ready() PREPARE ready FROM 'SELECT * FROM sale WHERE id = 1';
CALL get_ready();
EXECUTE ready;
-- id | region | quarter | amount | day
-- 1 | north | Q1 | 10.50 | 2024-01-05
ALTER TABLE sale DROP day;
EXECUTE ready;
-- id | region | quarter | amount
-- 1 | north | Q1 | 10.50

# A migration that may run twice.
CREATE PROCEDURE add_column(t VARCHAR(64), c VARCHAR(64), definition TEXT)
BEGIN
  SET @ddl = IF(EXISTS (SELECT * FROM INFORMATION_SCHEMA.COLUMNS WHERE TABLE_SCHEMA = DATABASE() AND TABLE_NAME = t AND COLUMN_NAME = c),
    'SELECT ''already there'' AS outcome', CONCAT('ALTER TABLE ', t, ' ADD COLUMN ', c, ' ', definition));
  PREPARE stmt FROM @ddl;
  EXECUTE stmt;
END;
CALL add_column('sale', 'paid', 'BOOL NOT NULL DEFAULT FALSE');
CALL add_column('sale', 'paid', 'BOOL NOT NULL DEFAULT FALSE');
-- outcome
-- already there
EXECUTE ready;
-- id | region | quarter | amount | paid
-- 1 | north | Q1 | 10.50 | 0

EXECUTE IMMEDIATE 'CREATE FUNCTION made() RETURNS INT RETURN 42';
EXECUTE IMMEDIATE 'SET @a = made() + ?' USING 1;
EXECUTE IMMEDIATE 'BEGIN NOT ATOMIC SELECT @a; END';
-- @a
-- 43
EXECUTE IMMEDIATE 'DROP FUNCTION made';
EXECUTE IMMEDIATE 'START TRANSACTION';
EXECUTE IMMEDIATE 'DELETE FROM sale';
EXECUTE IMMEDIATE 'ROLLBACK';
SELECT COUNT(*) FROM sale;
-- COUNT(*)
-- 3
