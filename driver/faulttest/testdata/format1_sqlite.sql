-- A SQLite database with a catalog of format 1. Every release must open it as it is.
PRAGMA foreign_keys=OFF;
BEGIN TRANSACTION;
CREATE TABLE IF NOT EXISTS "item" (
  "id" /*mysql:{"type":"int unsigned","auto_increment":true}*/ INTEGER NOT NULL CONSTRAINT "number:id" CHECK (typeof("id") <> 'text') CONSTRAINT "range:id" CHECK ("id" BETWEEN 0 AND 4294967295),
  "name" /*mysql:{"type":"varchar(20)"}*/ VARCHAR(20) COLLATE NOCASE NOT NULL CONSTRAINT "length:name" CHECK (length("name") <= 20),
  "size" /*mysql:{"type":"enum('small','large')"}*/ TEXT COLLATE NOCASE NOT NULL DEFAULT 'large' CONSTRAINT "member:size" CHECK ("size" COLLATE BINARY IN ('small', 'large')),
  "price" /*mysql:{"type":"decimal(6,2)"}*/ DECIMAL(6,2) NOT NULL CONSTRAINT "number:price" CHECK (typeof("price") <> 'text') CONSTRAINT "range:price" CHECK (abs("price" + 0.0) < 1e4),
  "stocked" /*mysql:{"type":"tinyint(1)"}*/ INT NOT NULL DEFAULT 1 CONSTRAINT "number:stocked" CHECK (typeof("stocked") <> 'text') CONSTRAINT "range:stocked" CHECK ("stocked" BETWEEN -128 AND 127),
  "added" /*mysql:{"type":"datetime(3)"}*/ DATETIME CONSTRAINT "temporal:added" CHECK ("added" GLOB '[0-9][0-9][0-9][0-9]-[01][0-9]-[0-3][0-9]*'),
  PRIMARY KEY ("id" AUTOINCREMENT));
INSERT INTO item VALUES(1,'Ink','small',2.5,1,'2024-02-29 12:00:00.125');
CREATE TABLE IF NOT EXISTS "log" (
  "id" /*mysql:{"type":"int","auto_increment":true}*/ INTEGER NOT NULL CONSTRAINT "number:id" CHECK (typeof("id") <> 'text') CONSTRAINT "range:id" CHECK ("id" BETWEEN -2147483648 AND 2147483647),
  "note" /*mysql:{"type":"varchar(40)"}*/ VARCHAR(40) COLLATE NOCASE CONSTRAINT "length:note" CHECK (length("note") <= 40),
  PRIMARY KEY ("id" AUTOINCREMENT));
INSERT INTO log VALUES(1,'first Ink');
INSERT INTO log VALUES(2,'second Ink');
CREATE TABLE IF NOT EXISTS "sproc_proc" ("db" TEXT NOT NULL, "name" TEXT NOT NULL, "type" TEXT NOT NULL, "specific_name" TEXT NOT NULL, "language" TEXT NOT NULL, "sql_data_access" TEXT NOT NULL, "is_deterministic" TEXT NOT NULL, "security_type" TEXT NOT NULL, "param_list" TEXT NOT NULL, "returns" TEXT NOT NULL, "body" TEXT NOT NULL, "definer" TEXT NOT NULL, "created" TEXT NOT NULL, "modified" TEXT NOT NULL, "sql_mode" TEXT NOT NULL, "comment" TEXT NOT NULL, "header" TEXT NOT NULL, "dialect" TEXT NOT NULL, "external_name" TEXT NOT NULL, "creator" TEXT NOT NULL, "grants" TEXT NOT NULL, "trigger_table" TEXT NOT NULL, "trigger_timing" TEXT NOT NULL, "trigger_event" TEXT NOT NULL, "trigger_order" TEXT NOT NULL, "event_schedule" TEXT NOT NULL, PRIMARY KEY ("type", specific_name));
INSERT INTO sproc_proc VALUES('main','gross','FUNCTION','gross','SQL','CONTAINS SQL','YES','DEFINER','net DECIMAL(6,2)','decimal(6,2)','RETURN net * 1.2','deployer@%','2026-12-18 03:42:42','2026-12-18 03:42:42','STRICT_TRANS_TABLES,ERROR_FOR_DIVISION_BY_ZERO,NO_AUTO_CREATE_USER,NO_ENGINE_SUBSTITUTION','','CREATE FUNCTION gross(net DECIMAL(6,2)) RETURNS DECIMAL(6,2) DETERMINISTIC SQL SECURITY DEFINER ','MYSQL','','deployer','','','','','0','');
INSERT INTO sproc_proc VALUES('main','add_item','PROCEDURE','add_item','SQL','CONTAINS SQL','NO','INVOKER','item_name VARCHAR(20), item_price DECIMAL(6,2), OUT item_id INT','',replace('BEGIN\n  INSERT INTO item (name, price) VALUES (item_name, item_price);\n  SET item_id = LAST_INSERT_ID();\nEND','\n',char(10)),'deployer@%','2026-12-18 03:42:42','2026-12-18 03:42:42','STRICT_TRANS_TABLES,ERROR_FOR_DIVISION_BY_ZERO,NO_AUTO_CREATE_USER,NO_ENGINE_SUBSTITUTION','Adds one item',replace('CREATE PROCEDURE add_item(item_name VARCHAR(20), item_price DECIMAL(6,2), OUT item_id INT) SQL SECURITY INVOKER COMMENT ''Adds one item''\n','\n',char(10)),'MYSQL','','deployer','','','','','0','');
INSERT INTO sproc_proc VALUES('main','log_first','TRIGGER','log_first','SQL','CONTAINS SQL','NO','DEFINER','','','INSERT INTO log (note) VALUES (CONCAT(''first '', NEW.name))','deployer@%','2026-12-18 03:42:42','2026-12-18 03:42:42','STRICT_TRANS_TABLES,ERROR_FOR_DIVISION_BY_ZERO,NO_AUTO_CREATE_USER,NO_ENGINE_SUBSTITUTION','','CREATE TRIGGER log_first AFTER INSERT ON item FOR EACH ROW PRECEDES log_second ','MYSQL','','deployer','','item','AFTER','INSERT','1','');
INSERT INTO sproc_proc VALUES('main','log_second','TRIGGER','log_second','SQL','CONTAINS SQL','NO','DEFINER','','','INSERT INTO log (note) VALUES (CONCAT(''second '', NEW.name))','deployer@%','2026-12-18 03:42:42','2026-12-18 03:42:42','STRICT_TRANS_TABLES,ERROR_FOR_DIVISION_BY_ZERO,NO_AUTO_CREATE_USER,NO_ENGINE_SUBSTITUTION','','CREATE TRIGGER log_second AFTER INSERT ON item FOR EACH ROW ','MYSQL','','deployer','','item','AFTER','INSERT','2','');
INSERT INTO sproc_proc VALUES('main','tidy','EVENT','tidy','SQL','CONTAINS SQL','NO','DEFINER','','','DELETE FROM log','deployer@%','2026-12-18 03:42:42','2026-12-18 03:42:42','STRICT_TRANS_TABLES,ERROR_FOR_DIVISION_BY_ZERO,NO_AUTO_CREATE_USER,NO_ENGINE_SUBSTITUTION','','CREATE EVENT tidy ON SCHEDULE EVERY 1 DAY STARTS ''2030-01-01 00:00:00'' ON COMPLETION PRESERVE DO ','MYSQL','','deployer','','','','','0','{"starts":"2030-01-01T00:00:00Z","every":"1","unit":"DAY","time_zone":"+00:00","preserve":true,"since":"2026-12-18T03:42:42Z"}');
INSERT INTO sproc_proc VALUES('main','guarded','PROCEDURE','guarded','SQL','CONTAINS SQL','NO','DEFINER','','','SELECT 1','deployer@%','2026-12-18 03:42:42','2026-12-18 03:42:42','STRICT_TRANS_TABLES,ERROR_FOR_DIVISION_BY_ZERO,NO_AUTO_CREATE_USER,NO_ENGINE_SUBSTITUTION','','CREATE PROCEDURE guarded() ','MYSQL','','deployer','[{"privilege":"EXECUTE","user":"auditor"}]','','','','0','');
INSERT INTO sproc_proc VALUES('main','piped','PROCEDURE','piped','SQL','CONTAINS SQL','NO','DEFINER','','','SELECT ''it''''s '' || ''é''','deployer@%','2026-12-18 03:42:42','2026-12-18 03:42:42','PIPES_AS_CONCAT','','CREATE PROCEDURE piped() ','MYSQL','','deployer','','','','','0','');
CREATE TABLE IF NOT EXISTS "sproc_event" (name TEXT NOT NULL PRIMARY KEY, occurrence TEXT NOT NULL, last_executed TEXT NOT NULL, last_error TEXT NOT NULL);
INSERT INTO sproc_event VALUES('tidy','','','');
CREATE TABLE IF NOT EXISTS "sproc_version" (id INTEGER NOT NULL PRIMARY KEY, format INTEGER NOT NULL, token TEXT NOT NULL);
INSERT INTO sproc_version VALUES(1,1,'NITXABQUCOTCB5T7NB6QG4WBSI');
DELETE FROM sqlite_sequence;
INSERT INTO sqlite_sequence VALUES('item',1);
INSERT INTO sqlite_sequence VALUES('log',2);
CREATE UNIQUE INDEX "item.name" ON "item" ("name");
COMMIT;
