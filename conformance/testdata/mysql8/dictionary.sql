# information_schema and SHOW have the columns and spellings that VERSION() leads tools to expect.
#! unconfirmed from the manual's pages on information_schema and on SHOW COLUMNS

SELECT VERSION() LIKE '8.%' AS mysql8, VERSION() = @@version AS same, @@explicit_defaults_for_timestamp AS explicit;
-- mysql8 | same | explicit
-- 1 | 1 | 1
CREATE TABLE form (id INT UNSIGNED AUTO_INCREMENT PRIMARY KEY, n INT(5), done BOOLEAN NOT NULL DEFAULT FALSE, padded INT(4) ZEROFILL, born YEAR,
  word VARCHAR(9) DEFAULT 'it''s \\', none VARCHAR(9) DEFAULT 'NULL', blank CHAR(1) NOT NULL DEFAULT '', price DECIMAL(5,2) DEFAULT -1.5,
  day DATE DEFAULT '2020-01-02', made DATETIME DEFAULT NOW(), changed DATETIME(3) DEFAULT NOW(3) ON UPDATE NOW(3), doc JSON, KEY by_word (word));

SELECT column_name, column_type, column_default, extra FROM information_schema.columns
  WHERE table_schema = DATABASE() AND table_name = 'form' ORDER BY ordinal_position;
-- COLUMN_NAME | COLUMN_TYPE | COLUMN_DEFAULT | EXTRA
-- id | int unsigned | NULL | auto_increment
-- n | int | NULL | ""
-- done | tinyint(1) | 0 | ""
-- padded | int(4) unsigned zerofill | NULL | ""
-- born | year | NULL | ""
-- word | varchar(9) | it's \ | ""
-- none | varchar(9) | "NULL" | ""
-- blank | char(1) | "" | ""
-- price | decimal(5,2) | -1.50 | ""
-- day | date | 2020-01-02 | ""
-- made | datetime | CURRENT_TIMESTAMP | DEFAULT_GENERATED
-- changed | datetime(3) | CURRENT_TIMESTAMP(3) | DEFAULT_GENERATED on update CURRENT_TIMESTAMP(3)
-- doc | json | NULL | ""
SHOW COLUMNS FROM form;
-- Field | Type | Null | Key | Default | Extra
-- id | int unsigned | NO | PRI | NULL | auto_increment
-- n | int | YES | "" | NULL | ""
-- done | tinyint(1) | NO | "" | 0 | ""
-- padded | int(4) unsigned zerofill | YES | "" | NULL | ""
-- born | year | YES | "" | NULL | ""
-- word | varchar(9) | YES | MUL | it's \ | ""
-- none | varchar(9) | YES | "" | "NULL" | ""
-- blank | char(1) | NO | "" | "" | ""
-- price | decimal(5,2) | YES | "" | -1.50 | ""
-- day | date | YES | "" | 2020-01-02 | ""
-- made | datetime | YES | "" | CURRENT_TIMESTAMP | DEFAULT_GENERATED
-- changed | datetime(3) | YES | "" | CURRENT_TIMESTAMP(3) | DEFAULT_GENERATED on update CURRENT_TIMESTAMP(3)
-- doc | json | YES | "" | NULL | ""
SELECT c.column_name AS name, data_type, c.generation_expression, srs_id FROM information_schema.columns c JOIN information_schema.tables t USING (table_schema, table_name)
  WHERE c.table_schema = DATABASE() AND c.table_name = 'form' AND t.table_schema = DATABASE() AND c.column_name IN ('n', 'doc') ORDER BY 1;
-- name | DATA_TYPE | GENERATION_EXPRESSION | SRS_ID
-- doc | json | "" | NULL
-- n | int | "" | NULL
SELECT index_name, is_visible, expression FROM information_schema.statistics WHERE table_schema = DATABASE() AND table_name = 'form' ORDER BY non_unique;
-- INDEX_NAME | IS_VISIBLE | EXPRESSION
-- PRIMARY | YES | NULL
-- by_word | YES | NULL
SELECT constraint_name, enforced FROM information_schema.table_constraints WHERE table_schema = DATABASE() AND table_name = 'form' AND constraint_type = 'PRIMARY KEY';
-- CONSTRAINT_NAME | ENFORCED
-- PRIMARY | YES

CREATE FUNCTION total(n INT(5), ok BOOLEAN) RETURNS BIGINT(20) UNSIGNED RETURN n;

#! needs the data dictionary
SELECT dtd_identifier FROM information_schema.parameters WHERE specific_schema = DATABASE() ORDER BY ordinal_position;
-- DTD_IDENTIFIER
-- bigint unsigned
-- int
-- tinyint(1)
