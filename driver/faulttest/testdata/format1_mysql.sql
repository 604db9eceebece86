-- A MySQL database with a catalog of format 1. Every release must open it as it is.
CREATE TABLE `item` (
  `id` int(10) unsigned NOT NULL AUTO_INCREMENT,
  `name` varchar(20) NOT NULL,
  `size` enum('small','large') NOT NULL DEFAULT 'large',
  `price` decimal(6,2) NOT NULL,
  `stocked` tinyint(1) NOT NULL DEFAULT 1,
  `added` datetime(3) DEFAULT NULL,
  PRIMARY KEY (`id`),
  UNIQUE KEY `name` (`name`)
) ENGINE=InnoDB AUTO_INCREMENT=2 DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_general_ci;
INSERT INTO `item` VALUES (1,'Ink','small',2.50,1,'2024-02-29 12:00:00.125');
CREATE TABLE `log` (
  `id` int(11) NOT NULL AUTO_INCREMENT,
  `note` varchar(40) DEFAULT NULL,
  PRIMARY KEY (`id`)
) ENGINE=InnoDB AUTO_INCREMENT=3 DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_general_ci;
INSERT INTO `log` VALUES (1,'first Ink');
INSERT INTO `log` VALUES (2,'second Ink');
CREATE TABLE `sproc_event` (
  `name` varchar(191) NOT NULL,
  `occurrence` varchar(191) NOT NULL,
  `last_executed` varchar(191) NOT NULL,
  `last_error` longtext NOT NULL,
  PRIMARY KEY (`name`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_bin;
INSERT INTO `sproc_event` VALUES ('tidy','','','');
CREATE TABLE `sproc_proc` (
  `db` longtext NOT NULL,
  `name` longtext NOT NULL,
  `type` varchar(191) NOT NULL,
  `specific_name` varchar(191) NOT NULL,
  `language` longtext NOT NULL,
  `sql_data_access` longtext NOT NULL,
  `is_deterministic` longtext NOT NULL,
  `security_type` longtext NOT NULL,
  `param_list` longtext NOT NULL,
  `returns` longtext NOT NULL,
  `body` longtext NOT NULL,
  `definer` longtext NOT NULL,
  `created` longtext NOT NULL,
  `modified` longtext NOT NULL,
  `sql_mode` longtext NOT NULL,
  `comment` longtext NOT NULL,
  `header` longtext NOT NULL,
  `dialect` longtext NOT NULL,
  `external_name` longtext NOT NULL,
  `creator` longtext NOT NULL,
  `grants` longtext NOT NULL,
  `trigger_table` longtext NOT NULL,
  `trigger_timing` longtext NOT NULL,
  `trigger_event` longtext NOT NULL,
  `trigger_order` longtext NOT NULL,
  `event_schedule` longtext NOT NULL,
  PRIMARY KEY (`type`,`specific_name`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_bin;
INSERT INTO `sproc_proc` VALUES ('shop','tidy','EVENT','tidy','SQL','CONTAINS SQL','NO','DEFINER','','','DELETE FROM log','deployer@%','2026-12-18 03:42:44','2026-12-18 03:42:44','STRICT_TRANS_TABLES,ERROR_FOR_DIVISION_BY_ZERO,NO_AUTO_CREATE_USER,NO_ENGINE_SUBSTITUTION','','CREATE EVENT tidy ON SCHEDULE EVERY 1 DAY STARTS \'2030-01-01 00:00:00\' ON COMPLETION PRESERVE DO ','MYSQL','','deployer','','','','','0','{\"starts\":\"2030-01-01T00:00:00Z\",\"every\":\"1\",\"unit\":\"DAY\",\"time_zone\":\"+00:00\",\"preserve\":true,\"since\":\"2026-12-18T03:42:44Z\"}');
INSERT INTO `sproc_proc` VALUES ('shop','gross','FUNCTION','gross','SQL','CONTAINS SQL','YES','DEFINER','net DECIMAL(6,2)','decimal(6,2)','RETURN net * 1.2','deployer@%','2026-12-18 03:42:43','2026-12-18 03:42:43','STRICT_TRANS_TABLES,ERROR_FOR_DIVISION_BY_ZERO,NO_AUTO_CREATE_USER,NO_ENGINE_SUBSTITUTION','','CREATE FUNCTION gross(net DECIMAL(6,2)) RETURNS DECIMAL(6,2) DETERMINISTIC SQL SECURITY DEFINER ','MYSQL','','deployer','','','','','0','');
INSERT INTO `sproc_proc` VALUES ('shop','add_item','PROCEDURE','add_item','SQL','CONTAINS SQL','NO','INVOKER','item_name VARCHAR(20), item_price DECIMAL(6,2), OUT item_id INT','','BEGIN\n  INSERT INTO item (name, price) VALUES (item_name, item_price);\n  SET item_id = LAST_INSERT_ID();\nEND','deployer@%','2026-12-18 03:42:44','2026-12-18 03:42:44','STRICT_TRANS_TABLES,ERROR_FOR_DIVISION_BY_ZERO,NO_AUTO_CREATE_USER,NO_ENGINE_SUBSTITUTION','Adds one item','CREATE PROCEDURE add_item(item_name VARCHAR(20), item_price DECIMAL(6,2), OUT item_id INT) SQL SECURITY INVOKER COMMENT \'Adds one item\'\n','MYSQL','','deployer','','','','','0','');
INSERT INTO `sproc_proc` VALUES ('shop','guarded','PROCEDURE','guarded','SQL','CONTAINS SQL','NO','DEFINER','','','SELECT 1','deployer@%','2026-12-18 03:42:44','2026-12-18 03:42:44','STRICT_TRANS_TABLES,ERROR_FOR_DIVISION_BY_ZERO,NO_AUTO_CREATE_USER,NO_ENGINE_SUBSTITUTION','','CREATE PROCEDURE guarded() ','MYSQL','','deployer','[{\"privilege\":\"EXECUTE\",\"user\":\"auditor\"}]','','','','0','');
INSERT INTO `sproc_proc` VALUES ('shop','piped','PROCEDURE','piped','SQL','CONTAINS SQL','NO','DEFINER','','','SELECT \'it\'\'s \' || \'é\'','deployer@%','2026-12-18 03:42:44','2026-12-18 03:42:44','PIPES_AS_CONCAT','','CREATE PROCEDURE piped() ','MYSQL','','deployer','','','','','0','');
INSERT INTO `sproc_proc` VALUES ('shop','log_first','TRIGGER','log_first','SQL','CONTAINS SQL','NO','DEFINER','','','INSERT INTO log (note) VALUES (CONCAT(\'first \', NEW.name))','deployer@%','2026-12-18 03:42:44','2026-12-18 03:42:44','STRICT_TRANS_TABLES,ERROR_FOR_DIVISION_BY_ZERO,NO_AUTO_CREATE_USER,NO_ENGINE_SUBSTITUTION','','CREATE TRIGGER log_first AFTER INSERT ON item FOR EACH ROW PRECEDES log_second ','MYSQL','','deployer','','item','AFTER','INSERT','1','');
INSERT INTO `sproc_proc` VALUES ('shop','log_second','TRIGGER','log_second','SQL','CONTAINS SQL','NO','DEFINER','','','INSERT INTO log (note) VALUES (CONCAT(\'second \', NEW.name))','deployer@%','2026-12-18 03:42:44','2026-12-18 03:42:44','STRICT_TRANS_TABLES,ERROR_FOR_DIVISION_BY_ZERO,NO_AUTO_CREATE_USER,NO_ENGINE_SUBSTITUTION','','CREATE TRIGGER log_second AFTER INSERT ON item FOR EACH ROW ','MYSQL','','deployer','','item','AFTER','INSERT','2','');
CREATE TABLE `sproc_version` (
  `id` int(11) NOT NULL,
  `format` int(11) NOT NULL,
  `token` varchar(191) NOT NULL,
  PRIMARY KEY (`id`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_bin;
INSERT INTO `sproc_version` VALUES (1,1,'KUFTWJXAVIIQSN4XTD7GVEMSJ6');
