-- A SQLite database with views and an ON UPDATE column of format 1. Every release must open it as it is.
PRAGMA foreign_keys=OFF;
BEGIN TRANSACTION;
CREATE TABLE IF NOT EXISTS "part" (
  "id" /*mysql:{"type":"int","auto_increment":true}*/ INTEGER NOT NULL CONSTRAINT "number:id" CHECK (typeof("id") <> 'text') CONSTRAINT "range:id" CHECK ("id" BETWEEN -2147483648 AND 2147483647),
  "cost" /*mysql:{"type":"decimal(6,2)"}*/ DECIMAL(6,2) CONSTRAINT "number:cost" CHECK (typeof("cost") <> 'text') CONSTRAINT "range:cost" CHECK (abs("cost" + 0.0) < 1e4),
  "kind" /*mysql:{"type":"enum('nut','bolt')"}*/ TEXT COLLATE NOCASE CONSTRAINT "member:kind" CHECK ("kind" COLLATE BINARY IN ('', 'nut', 'bolt')),
  "touched" /*mysql:{"type":"timestamp","on_update_now":true}*/ DATETIME CONSTRAINT "temporal:touched" CHECK ("touched" GLOB '[0-9][0-9][0-9][0-9]-[01][0-9]-[0-3][0-9]*'),
  PRIMARY KEY ("id" AUTOINCREMENT));
INSERT INTO part VALUES(1,1.25,'bolt',NULL);
INSERT INTO part VALUES(2,8,'nut',NULL);
DELETE FROM sqlite_sequence;
INSERT INTO sqlite_sequence VALUES('part',2);
CREATE VIEW "cheap" /*mysql:{"check_option":true}*/ (
  "id" /*mysql:{"type":"int"}*/ ,
  "cost" /*mysql:{"type":"decimal(6,2)"}*/ ,
  "kind" /*mysql:{"type":"enum('nut','bolt')"}*/ ) AS SELECT "part"."id" AS "id", "part"."cost" AS "cost", "part"."kind" AS "kind" FROM "part" AS "part" WHERE ("part"."cost" < 5);
CREATE VIEW "summary" (
  "total" /*mysql:{"type":"decimal(29,2)"}*/ ,
  "nothing" /*mysql:{"type":"binary(0)"}*/ ) AS SELECT "q".column1 AS "SUM(cost * 2)", "q".column2 AS "NULL" FROM (SELECT sproc_builtin('%2A,,0, decimal,,29,2 bigint,,0,0 decimal,,3,2', (sum(CAST(round(round(("cheap"."cost" * 2), 2) * 1e2) AS INTEGER))), 1e-2) AS column1, sproc_builtin('%2A,b,0, decimal,,29,2 bigint,,0,0 decimal,,3,2', (sum(CAST(round(round(("cheap"."cost" * 2), 2) * 1e2) AS INTEGER))), 1e-2) AS column1_unsettled, NULL AS column2, count(*) AS column3 FROM "cheap" AS "cheap") AS "q";
COMMIT;
