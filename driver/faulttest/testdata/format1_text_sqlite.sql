-- A SQLite database with text columns of format 1. Every release must open it as it is.
PRAGMA foreign_keys=OFF;
BEGIN TRANSACTION;
CREATE TABLE IF NOT EXISTS "shelf" (
  "id" /*mysql:{"type":"int","auto_increment":true}*/ INTEGER NOT NULL CONSTRAINT "number:id" CHECK (typeof("id") <> 'text') CONSTRAINT "range:id" CHECK ("id" BETWEEN -2147483648 AND 2147483647),
  "label" /*mysql:{"type":"varchar(20)"}*/ VARCHAR(20) COLLATE NOCASE NOT NULL CONSTRAINT "length:label" CHECK (length("label") <= 20),
  "code" /*mysql:{"type":"varchar(9) collate utf8mb4_bin"}*/ VARCHAR(9) COLLATE BINARY CONSTRAINT "length:code" CHECK (length("code") <= 9),
  PRIMARY KEY ("id" AUTOINCREMENT));
INSERT INTO shelf VALUES(1,'Crème','a ');
INSERT INTO shelf VALUES(2,'b_x','A');
INSERT INTO shelf VALUES(3,'bay',NULL);
CREATE TABLE IF NOT EXISTS "clash" (
  "word" /*mysql:{"type":"varchar(9)"}*/ VARCHAR(9) COLLATE NOCASE NOT NULL CONSTRAINT "length:word" CHECK (length("word") <= 9),
  PRIMARY KEY ("word"));
INSERT INTO clash VALUES('halt');
INSERT INTO clash VALUES('halt ');
CREATE TABLE IF NOT EXISTS "lamp" (
  "state" /*mysql:{"type":"varchar(9)"}*/ VARCHAR(9) COLLATE NOCASE CONSTRAINT "length:state" CHECK (length("state") <= 9),
  CONSTRAINT "CONSTRAINT_1" CHECK (((rtrim("state") COLLATE NOCASE) IN (('on' COLLATE NOCASE), ('off' COLLATE NOCASE)))));
INSERT INTO lamp VALUES('ON');
CREATE TABLE IF NOT EXISTS "currency" (
  "code" /*mysql:{"type":"char(3)"}*/ VARCHAR(3) COLLATE NOCASE NOT NULL CONSTRAINT "length:code" CHECK (length("code") <= 3),
  PRIMARY KEY ("code"));
INSERT INTO currency VALUES('USD');
CREATE TABLE IF NOT EXISTS "price" (
  "code" /*mysql:{"type":"char(3)"}*/ VARCHAR(3) COLLATE NOCASE CONSTRAINT "length:code" CHECK (length("code") <= 3),
  CONSTRAINT "price_ibfk_1" FOREIGN KEY ("code") REFERENCES "currency" ("code") ON DELETE CASCADE ON UPDATE RESTRICT);
INSERT INTO price VALUES('usd');
DELETE FROM sqlite_sequence;
INSERT INTO sqlite_sequence VALUES('shelf',3);
CREATE UNIQUE INDEX "shelf.label" ON "shelf" ("label");
CREATE INDEX "shelf.code" ON "shelf" ("code");
CREATE INDEX "price.code" ON "price" ("code");
COMMIT;
