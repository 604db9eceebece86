# SHOW CREATE TABLE has the types, defaults and collations that VERSION() leads tools to expect.
#! unconfirmed from the manual's page on SHOW CREATE TABLE

CREATE TABLE form (id INT UNSIGNED PRIMARY KEY, code INT(5) ZEROFILL, ok BOOL DEFAULT TRUE, made YEAR, price DECIMAL(5,2) DEFAULT -1.5, body TEXT,
  doc JSON, word VARCHAR(3) COLLATE utf8mb4_0900_as_cs DEFAULT 'a' COMMENT 'int(11) DEFAULT 1,', at DATETIME(3) DEFAULT NOW(3) ON UPDATE NOW(3), day DATETIME DEFAULT NOW());
#! refused sqlite postgres
SHOW CREATE TABLE form;
-- Table | Create Table
-- form | "CREATE TABLE `form` (\n  `id` int unsigned NOT NULL,\n  `code` int(5) unsigned zerofill DEFAULT NULL,\n  `ok` tinyint(1) DEFAULT '1',\n  `made` year DEFAULT NULL,\n  `price` decimal(5,2) DEFAULT '-1.50',\n  `body` text,\n  `doc` json DEFAULT NULL,\n  `word` varchar(3) CHARACTER SET utf8mb4 COLLATE utf8mb4_0900_as_cs DEFAULT 'a' COMMENT 'int(11) DEFAULT 1,',\n  `at` datetime(3) DEFAULT CURRENT_TIMESTAMP(3) ON UPDATE CURRENT_TIMESTAMP(3),\n  `day` datetime DEFAULT CURRENT_TIMESTAMP,\n  PRIMARY KEY (`id`)\n) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_0900_ai_ci"
