-- A SQLite database with foreign keys of format 1. Every release must open it as it is.
PRAGMA foreign_keys=OFF;
BEGIN TRANSACTION;
CREATE TABLE IF NOT EXISTS "booking" (
  "id" /*mysql:{"type":"int"}*/ INT NOT NULL CONSTRAINT "number:id" CHECK (typeof("id") <> 'text') CONSTRAINT "range:id" CHECK ("id" BETWEEN -2147483648 AND 2147483647),
  "room" /*mysql:{"type":"int"}*/ INT CONSTRAINT "number:room" CHECK (typeof("room") <> 'text') CONSTRAINT "range:room" CHECK ("room" BETWEEN -2147483648 AND 2147483647),
  PRIMARY KEY ("id"),
  CONSTRAINT "booking_ibfk_1" FOREIGN KEY ("room") REFERENCES "slot" ("room") ON DELETE CASCADE ON UPDATE RESTRICT);
INSERT INTO booking VALUES(10,1);
INSERT INTO booking VALUES(20,2);
CREATE TABLE IF NOT EXISTS "slot" (
  "room" /*mysql:{"type":"int"}*/ INT NOT NULL CONSTRAINT "number:room" CHECK (typeof("room") <> 'text') CONSTRAINT "range:room" CHECK ("room" BETWEEN -2147483648 AND 2147483647),
  "hour" /*mysql:{"type":"int"}*/ INT NOT NULL CONSTRAINT "number:hour" CHECK (typeof("hour") <> 'text') CONSTRAINT "range:hour" CHECK ("hour" BETWEEN -2147483648 AND 2147483647),
  PRIMARY KEY ("room", "hour"));
INSERT INTO slot VALUES(1,9);
INSERT INTO slot VALUES(2,9);
CREATE TABLE IF NOT EXISTS "photo" (
  "lens" /*mysql:{"type":"int"}*/ INT CONSTRAINT "number:lens" CHECK (typeof("lens") <> 'text') CONSTRAINT "range:lens" CHECK ("lens" BETWEEN -2147483648 AND 2147483647),
  CONSTRAINT "photo_ibfk_1" FOREIGN KEY ("lens") REFERENCES "lens" ("id") ON DELETE RESTRICT ON UPDATE RESTRICT);
CREATE TABLE IF NOT EXISTS "land" (
  "code" /*mysql:{"type":"varchar(9)"}*/ VARCHAR(9) COLLATE NOCASE NOT NULL CONSTRAINT "length:code" CHECK (length("code") <= 9),
  "site" /*mysql:{"type":"text"}*/ TEXT COLLATE NOCASE CONSTRAINT "length:site" CHECK (length(CAST("site" AS BLOB)) <= 65535),
  "hits" /*mysql:{"type":"int"}*/ INT CONSTRAINT "number:hits" CHECK (typeof("hits") <> 'text') CONSTRAINT "range:hits" CHECK ("hits" BETWEEN -2147483648 AND 2147483647),
  PRIMARY KEY ("code"));
INSERT INTO land VALUES('peru','abcd',1);
INSERT INTO land VALUES('mali',NULL,1);
CREATE TABLE IF NOT EXISTS "town" (
  "land" /*mysql:{"type":"varchar(9)"}*/ VARCHAR(9) COLLATE NOCASE CONSTRAINT "length:land" CHECK (length("land") <= 9),
  CONSTRAINT "town_ibfk_1" FOREIGN KEY ("land") REFERENCES "land" ("code") ON DELETE CASCADE ON UPDATE RESTRICT);
INSERT INTO town VALUES('PERU');
INSERT INTO town VALUES('Mali');
CREATE TABLE IF NOT EXISTS "сводка_остатков_по_всем_складам_сети_за_год" (
  "id" /*mysql:{"type":"int"}*/ INT NOT NULL CONSTRAINT "number:id" CHECK (typeof("id") <> 'text') CONSTRAINT "range:id" CHECK ("id" BETWEEN -2147483648 AND 2147483647),
  "a_column_whose_name_fits_but_not_with_the_kind_of_its_rule_" /*mysql:{"type":"tinyint"}*/ INT CONSTRAINT "number:a_column_whose_name_fits_but_not_with_the_kind_of_its_rule_" CHECK (typeof("a_column_whose_name_fits_but_not_with_the_kind_of_its_rule_") <> 'text') CONSTRAINT "range:a_column_whose_name_fits_but_not_with_the_kind_of_its_rule_" CHECK ("a_column_whose_name_fits_but_not_with_the_kind_of_its_rule_" BETWEEN -128 AND 127),
  PRIMARY KEY ("id"));
INSERT INTO "сводка_остатков_по_всем_складам_сети_за_год" VALUES(1,1);
CREATE INDEX "booking.room" ON "booking" ("room");
CREATE INDEX "photo.lens" ON "photo" ("lens");
CREATE UNIQUE INDEX "land.site" ON "land" (substr("site", 1, 3) COLLATE NOCASE);
CREATE INDEX "town.land" ON "town" ("land");
COMMIT;
