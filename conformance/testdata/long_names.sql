# Names of up to 64 characters stay distinct, however many bytes they take.

CREATE TABLE сводка_остатков_по_всем_складам_сети_за_год (id INT AUTO_INCREMENT PRIMARY KEY, количество_товаров_на_всех_складах_на_утро TINYINT, количество_товаров_на_всех_складах_на_вечер TINYINT, code VARCHAR(9),
  UNIQUE KEY ограничение_остатков_на_всех_складах_a (количество_товаров_на_всех_складах_на_утро), KEY ограничение_остатков_на_всех_складах_b (code), CONSTRAINT ограничение_остатков_на_всех_складах_c CHECK (количество_товаров_на_всех_складах_на_утро > 0), CONSTRAINT ограничение_остатков_на_всех_складах_d CHECK (количество_товаров_на_всех_складах_на_вечер > 0));
DROP TABLE IF EXISTS сводка_остатков_по_всем_складам_сети_за_день;
SELECT * FROM сводка_остатков_по_всем_складам_сети_за_день;
-- error 1146 (42S02)
CREATE TABLE сводка_остатков_по_всем_складам_сети_за_день LIKE сводка_остатков_по_всем_складам_сети_за_год;
INSERT INTO сводка_остатков_по_всем_складам_сети_за_год (количество_товаров_на_всех_складах_на_утро, количество_товаров_на_всех_складах_на_вечер) VALUES (1, 2);
-- 1 affected
INSERT INTO сводка_остатков_по_всем_складам_сети_за_день (количество_товаров_на_всех_складах_на_утро, количество_товаров_на_всех_складах_на_вечер) VALUES (3, 4);
-- 1 affected
INSERT INTO сводка_остатков_по_всем_складам_сети_за_год (количество_товаров_на_всех_складах_на_утро) VALUES (1) ON DUPLICATE KEY UPDATE количество_товаров_на_всех_складах_на_вечер = количество_товаров_на_всех_складах_на_вечер + 5;
-- 2 affected
UPDATE сводка_остатков_по_всем_складам_сети_за_год SET количество_товаров_на_всех_складах_на_вечер = 0;
-- error 4025 (23000)
SELECT * FROM сводка_остатков_по_всем_складам_сети_за_год JOIN сводка_остатков_по_всем_складам_сети_за_день USING (id);
-- id | количество_товаров_на_всех_складах_на_утро | количество_товаров_на_всех_складах_на_вечер | code | количество_товаров_на_всех_складах_на_утро | количество_товаров_на_всех_складах_на_вечер | code
-- 1 | 1 | 7 | NULL | 3 | 4 | NULL
SELECT table_name FROM information_schema.tables WHERE table_schema = DATABASE() ORDER BY 1;
-- table_name
-- сводка_остатков_по_всем_складам_сети_за_год
-- сводка_остатков_по_всем_складам_сети_за_день
SELECT constraint_name FROM information_schema.table_constraints WHERE table_schema = DATABASE() AND table_name = 'сводка_остатков_по_всем_складам_сети_за_год' ORDER BY 1;
-- constraint_name
-- PRIMARY
-- ограничение_остатков_на_всех_складах_a
-- ограничение_остатков_на_всех_складах_c
-- ограничение_остатков_на_всех_складах_d

# Aliases and savepoints are names too.
WITH сводка_остатков_по_всем_складам_сети_за_a (количество_товаров_на_всех_складах_на_x, количество_товаров_на_всех_складах_на_y) AS (SELECT 1, 2), сводка_остатков_по_всем_складам_сети_за_b AS (SELECT 3 AS количество_товаров_на_всех_складах_на_x, 4 AS количество_товаров_на_всех_складах_на_y)
  SELECT сводка_остатков_по_всем_складам_сети_за_a.количество_товаров_на_всех_складах_на_y, сводка_остатков_по_всем_складам_сети_за_c.количество_товаров_на_всех_складах_на_x FROM сводка_остатков_по_всем_складам_сети_за_a, (SELECT * FROM сводка_остатков_по_всем_складам_сети_за_b) AS сводка_остатков_по_всем_складам_сети_за_c ORDER BY сводка_остатков_по_всем_складам_сети_за_c.количество_товаров_на_всех_складах_на_y;
-- количество_товаров_на_всех_складах_на_y | количество_товаров_на_всех_складах_на_x
-- 2 | 3
START TRANSACTION;
SAVEPOINT ограничение_остатков_на_всех_складах_a;
DELETE FROM сводка_остатков_по_всем_складам_сети_за_день;
-- 1 affected
SAVEPOINT ограничение_остатков_на_всех_складах_b;
ROLLBACK TO ограничение_остатков_на_всех_складах_a;
COMMIT;

# Views, triggers and changes find the right one.
CREATE VIEW сводка_остатков_по_всем_складам_сети_за_вид AS SELECT id, количество_товаров_на_всех_складах_на_утро, количество_товаров_на_всех_складах_на_вечер FROM сводка_остатков_по_всем_складам_сети_за_день WITH CHECK OPTION;
CREATE VIEW сводка_остатков_по_всем_складам_сети_за_вид2 AS SELECT количество_товаров_на_всех_складах_на_вечер FROM сводка_остатков_по_всем_складам_сети_за_вид;
CREATE TRIGGER doubled BEFORE UPDATE ON сводка_остатков_по_всем_складам_сети_за_день FOR EACH ROW SET NEW.количество_товаров_на_всех_складах_на_вечер = NEW.количество_товаров_на_всех_складах_на_утро * 2;
UPDATE сводка_остатков_по_всем_складам_сети_за_вид SET количество_товаров_на_всех_складах_на_утро = 5;
-- 1 affected
ALTER TABLE сводка_остатков_по_всем_складам_сети_за_день MODIFY количество_товаров_на_всех_складах_на_вечер DECIMAL(4,1);
SELECT * FROM сводка_остатков_по_всем_складам_сети_за_вид2;
-- количество_товаров_на_всех_складах_на_вечер
-- 10.0
ALTER TABLE сводка_остатков_по_всем_складам_сети_за_год DROP INDEX ограничение_остатков_на_всех_складах_a, DROP CONSTRAINT ограничение_остатков_на_всех_складах_d, RENAME INDEX ограничение_остатков_на_всех_складах_b TO ограничение_остатков_на_всех_складах_e, CHANGE количество_товаров_на_всех_складах_на_вечер количество_товаров_на_всех_складах_на_ночь SMALLINT;
ALTER TABLE сводка_остатков_по_всем_складам_сети_за_год DROP INDEX ограничение_остатков_на_всех_складах_b;
-- error 1091 (42000)
INSERT INTO сводка_остатков_по_всем_складам_сети_за_год (количество_товаров_на_всех_складах_на_утро, количество_товаров_на_всех_складах_на_ночь) VALUES (1, -300);
-- 1 affected
INSERT INTO сводка_остатков_по_всем_складам_сети_за_год (количество_товаров_на_всех_складах_на_утро) VALUES (0);
-- error 4025 (23000)
RENAME TABLE сводка_остатков_по_всем_складам_сети_за_год TO сводка_остатков_по_всем_складам_сети_за_век;
SELECT количество_товаров_на_всех_складах_на_утро, количество_товаров_на_всех_складах_на_ночь FROM сводка_остатков_по_всем_складам_сети_за_век ORDER BY id;
-- количество_товаров_на_всех_складах_на_утро | количество_товаров_на_всех_складах_на_ночь
-- 1 | 7
-- 1 | -300
SELECT index_name, column_name FROM information_schema.statistics WHERE table_schema = DATABASE() AND table_name = 'сводка_остатков_по_всем_складам_сети_за_век' ORDER BY 1;
-- index_name | column_name
-- PRIMARY | id
-- ограничение_остатков_на_всех_складах_e | code

# So do foreign keys.
ALTER TABLE сводка_остатков_по_всем_складам_сети_за_день MODIFY количество_товаров_на_всех_складах_на_утро TINYINT NOT NULL;
INSERT INTO сводка_остатков_по_всем_складам_сети_за_день (количество_товаров_на_всех_складах_на_утро) SELECT NULLIF(id, id) FROM сводка_остатков_по_всем_складам_сети_за_век;
-- error 1048 (23000)

#! needs the ALTER TABLE … DROP CONSTRAINT above
CREATE TABLE сводка_остатков_по_всем_складам_сети_за_час (количество_товаров_на_всех_складах_на_a TINYINT, количество_товаров_на_всех_складах_на_b VARCHAR(9),
  CONSTRAINT ограничение_остатков_на_всех_складах_f FOREIGN KEY (количество_товаров_на_всех_складах_на_a) REFERENCES сводка_остатков_по_всем_складам_сети_за_день (количество_товаров_на_всех_складах_на_утро), CONSTRAINT ограничение_остатков_на_всех_складах_g FOREIGN KEY (количество_товаров_на_всех_складах_на_b) REFERENCES сводка_остатков_по_всем_складам_сети_за_век (code));

INSERT INTO сводка_остатков_по_всем_складам_сети_за_час VALUES (5, NULL);
-- 1 affected
INSERT INTO сводка_остатков_по_всем_складам_сети_за_час VALUES (1, NULL);
-- error 1452 (23000)
INSERT INTO сводка_остатков_по_всем_складам_сети_за_час VALUES (5, 'none');
-- error 1452 (23000)
SELECT constraint_name, column_name, referenced_table_name, referenced_column_name FROM information_schema.key_column_usage
  WHERE table_schema = DATABASE() AND table_name = 'сводка_остатков_по_всем_складам_сети_за_час' ORDER BY 1;
-- constraint_name | column_name | referenced_table_name | referenced_column_name
-- ограничение_остатков_на_всех_складах_f | количество_товаров_на_всех_складах_на_a | сводка_остатков_по_всем_складам_сети_за_день | количество_товаров_на_всех_складах_на_утро
-- ограничение_остатков_на_всех_складах_g | количество_товаров_на_всех_складах_на_b | сводка_остатков_по_всем_складам_сети_за_век | code
ALTER TABLE сводка_остатков_по_всем_складам_сети_за_час DROP FOREIGN KEY ограничение_остатков_на_всех_складах_g;
INSERT INTO сводка_остатков_по_всем_складам_сети_за_час VALUES (5, 'none');
-- 1 affected

# A name of 63 bytes is not the start of one of 64.
CREATE TABLE aaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaa (n INT);
DROP TABLE IF EXISTS aaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaab;
CREATE TABLE aaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaab (m INT);
SELECT COUNT(n), COUNT(m) FROM aaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaa, aaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaab;
-- COUNT(n) | COUNT(m)
-- 0 | 0

# Databases.
CREATE DATABASE scratch_db_архив_остатков_всех_складов_a;
DROP DATABASE IF EXISTS scratch_db_архив_остатков_всех_складов_b;
CREATE DATABASE scratch_db_архив_остатков_всех_складов_b;
CREATE TABLE scratch_db_архив_остатков_всех_складов_a.t AS SELECT 'a' AS n;
USE scratch_db_архив_остатков_всех_складов_b;
CREATE TABLE t AS SELECT 'b' AS n;
CREATE FUNCTION here() RETURNS TEXT RETURN RIGHT(DATABASE(), 5);
SELECT here(), n FROM t;
-- here() | n
-- дов_b | b
USE scratch_db_архив_остатков_всех_складов_a;
SELECT scratch_db_архив_остатков_всех_складов_b.here() AS here, n FROM scratch_db_архив_остатков_всех_складов_a.t;
-- here | n
-- дов_b | a
SELECT COUNT(*) FROM information_schema.tables WHERE table_schema = 'scratch_db_архив_остатков_всех_складов_a' AND table_name = 't';
-- COUNT(*)
-- 1
DROP DATABASE scratch_db_архив_остатков_всех_складов_a;
DROP DATABASE scratch_db_архив_остатков_всех_складов_b;
