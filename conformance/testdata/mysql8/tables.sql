#! unconfirmed the manual's sections on CREATE INDEX, invisible columns and indexes, and CHECK constraints
#! session it sets sql_mode

# A unique index on an expression compares as MySQL does, and upserts find its rows.
CREATE TABLE login (id INT PRIMARY KEY, site VARCHAR(9), mail VARCHAR(20), hits INT DEFAULT 1, UNIQUE KEY folded (site, (TRIM(mail)) DESC));
INSERT INTO login (id, site, mail) VALUES (1, 'a', ' ann'), (2, 'a', NULL), (3, 'a', NULL), (4, 'b', 'ann');
-- 4 affected
INSERT INTO login (id, site, mail) VALUES (5, 'A', '  ANN');
-- error 1062 (23000)
UPDATE login SET site = 'a' WHERE id = 4;
-- error 1062 (23000)
INSERT INTO login (id, site, mail) VALUES (5, 'A', 'Ann') ON DUPLICATE KEY UPDATE hits = hits + 1;
-- 2 affected
REPLACE INTO login (id, site, mail) VALUES (6, 'b', '   ann');
-- 2 affected
INSERT IGNORE INTO login (id, site, mail) VALUES (7, 'b', 'ann'), (8, 'c', 'ann');
-- 1 affected
CREATE TRIGGER counted BEFORE UPDATE ON login FOR EACH ROW SET NEW.hits = NEW.hits * 10;
INSERT INTO login (id, site, mail) VALUES (9, 'C', ' ann') ON DUPLICATE KEY UPDATE hits = hits + 1;
-- 2 affected
SELECT * FROM login WHERE mail IS NOT NULL ORDER BY id;
-- id | site | mail | hits
-- 1 | a | " ann" | 2
-- 6 | b | "   ann" | 1
-- 8 | c | ann | 20
CREATE PROCEDURE clash()
BEGIN
  DECLARE said TEXT;
  DECLARE CONTINUE HANDLER FOR 1062 GET DIAGNOSTICS CONDITION 1 said = MESSAGE_TEXT;
  INSERT INTO login (id, site, mail) VALUES (10, 'c', 'ann');
  SELECT said LIKE '%folded%' AS named;
END;
CALL clash();
-- named
-- 1

# The index follows its table, and holds on to the columns of its expressions.
ALTER TABLE login DROP COLUMN mail;
-- error 3837 (HY000)
ALTER TABLE login RENAME COLUMN mail TO address;
-- error 3837 (HY000)
ALTER TABLE login RENAME COLUMN site TO realm, MODIFY mail VARCHAR(40) COLLATE utf8mb4_bin;
ALTER TABLE login RENAME INDEX folded TO trimmed;
CREATE TABLE login2 LIKE login;
INSERT INTO login2 (id, realm, mail) VALUES (1, 'a', 'twenty-characters-long-1'), (2, 'a', 'twenty-characters-long-2'), (3, 'a', 'x'), (4, 'a', 'X');
-- 4 affected
INSERT INTO login2 (id, realm, mail) VALUES (5, 'A', ' X');
-- error 1062 (23000)
DROP INDEX trimmed ON login2;
INSERT INTO login2 VALUES (5, 'A', ' X', 0);
-- 1 affected
CREATE UNIQUE INDEX again ON login2 ((TRIM(mail)));
-- error 1062 (23000)
ALTER TABLE login2 DROP COLUMN mail;
ALTER TABLE login DROP KEY trimmed, DROP COLUMN mail;

CREATE TABLE span (lo INT, hi INT, at DATETIME, KEY ((hi - lo)), UNIQUE ((DATE(at)), (lo % 2)));
INSERT INTO span VALUES (1, 2, '2024-01-01 10:00'), (2, 3, '2024-01-01 11:00');
-- 2 affected
INSERT INTO span VALUES (3, 9, '2024-01-01 12:00') AS new ON DUPLICATE KEY UPDATE hi = new.hi;
-- 2 affected
SELECT index_name i, column_name c, expression LIKE '%hi%lo%' e FROM information_schema.statistics
  WHERE table_schema = DATABASE() AND table_name = 'span' AND non_unique;
-- i | c | e
-- functional_index | NULL | 1
ALTER TABLE span DROP INDEX functional_index, DROP INDEX functional_index_2;
CREATE TABLE bad (a INT, PRIMARY KEY ((a + 1)));
-- error 3756 (HY000)
CREATE TABLE bad (a INT, KEY ((a)));
-- error 3762 (HY000)
CREATE TABLE bad (a INT, KEY ((a + RAND())));
-- error 3758 (HY000)
CREATE TABLE bad (a INT AUTO_INCREMENT PRIMARY KEY, KEY ((a + 1)));
-- error 3754 (HY000)
CREATE TABLE bad (a INT, KEY ((b + 1)));
-- error 1054 (42S22)
CREATE TABLE bad (doc JSON, UNIQUE ((CAST(doc->'$.ids' AS UNSIGNED ARRAY))));
-- error 1235 (42000)

# An invisible column is there for whoever names it.
CREATE TABLE tally (serial_no INT AUTO_INCREMENT PRIMARY KEY INVISIBLE, n INT VISIBLE, note VARCHAR(9) INVISIBLE DEFAULT 'none');
INSERT INTO tally VALUES (5), (6);
-- 2 affected
INSERT INTO tally SELECT * FROM tally WHERE serial_no = 1;
-- 1 affected
CREATE TRIGGER noted BEFORE INSERT ON tally FOR EACH ROW SET NEW.note = CONCAT(NEW.note, NEW.n);
INSERT INTO tally VALUES (7);
-- 1 affected
INSERT INTO tally VALUES (9, 9, 'x');
-- error 1136 (21S01)
SELECT t.*, note FROM tally t WHERE n > 5 ORDER BY serial_no;
-- n | note
-- 6 | none
-- 7 | none7
CREATE VIEW plain AS SELECT * FROM tally;
CREATE VIEW noted AS SELECT n, note FROM tally;
INSERT INTO noted VALUES (8, 'via');
-- 1 affected
SELECT * FROM plain NATURAL JOIN noted WHERE n = 8;
-- n | note
-- 8 | via8
CREATE TABLE other (n INT, note VARCHAR(9));
INSERT INTO other VALUES (7, 'differs');
-- 1 affected
SELECT * FROM tally NATURAL JOIN other;
-- n | note
-- 7 | differs
CREATE TABLE copied AS SELECT n, note FROM tally WHERE n = 7;
TABLE copied;
-- n | note
-- 7 | none7
CREATE TABLE alike LIKE tally;
ALTER TABLE alike ALTER COLUMN note SET VISIBLE, ADD flag INT INVISIBLE FIRST;
ALTER TABLE alike ALTER n SET INVISIBLE;
ALTER TABLE alike RENAME COLUMN flag TO mark;
INSERT INTO alike VALUES ('shown');
-- 1 affected
TABLE alike;
-- note
-- shown
ALTER TABLE alike MODIFY n BIGINT;
TABLE alike;
-- n | note
-- NULL | shown
SELECT column_name c FROM information_schema.columns WHERE table_schema = DATABASE() AND table_name = 'alike' AND extra LIKE '%INVISIBLE%' ORDER BY 1;
-- c
-- mark
-- serial_no
CREATE TABLE bad (a INT INVISIBLE);
-- error 4028 (HY000)

# An invisible index is still enforced.
CREATE TABLE badge (code INT, level INT, UNIQUE KEY code (code) INVISIBLE, KEY ranked (level DESC, code) VISIBLE COMMENT 'best first');
INSERT INTO badge VALUES (1, 1), (1, 2);
-- error 1062 (23000)
ALTER TABLE badge ALTER INDEX code VISIBLE, ALTER INDEX ranked INVISIBLE;
ALTER TABLE badge ALTER INDEX missing INVISIBLE;
-- error 1176 (42000)
SELECT index_name i, column_name c, collation o, is_visible v FROM information_schema.statistics WHERE table_schema = DATABASE() AND table_name = 'badge' ORDER BY 1, 2;
-- i | c | o | v
-- code | code | A | YES
-- ranked | code | A | NO
-- ranked | level | D | NO
CREATE TABLE bad (a INT, PRIMARY KEY (a) INVISIBLE);
-- error 3522 (HY000)

# A check that is not enforced can be enforced later, if the rows pass it.
CREATE TABLE reading (n INT CHECK (n < 100) ENFORCED NOT NULL, unit CHAR(1) CONSTRAINT known CHECK (unit = 'c' OR unit = 'f') NOT ENFORCED,
  CONSTRAINT positive CHECK (n > 0) NOT ENFORCED);
INSERT INTO reading VALUES (-1, 'C'), (1, 'k');
-- 2 affected
INSERT INTO reading VALUES (100, 'c');
-- error 3819 (HY000)
ALTER TABLE reading ALTER CHECK positive ENFORCED;
-- error 3819 (HY000)
ALTER TABLE reading ALTER CHECK known ENFORCED;
-- error 3819 (HY000)
DELETE FROM reading WHERE n = 1;
-- 1 affected
ALTER TABLE reading ALTER CONSTRAINT known ENFORCED, ALTER CHECK reading_chk_1 NOT ENFORCED;
SELECT constraint_name c, enforced e FROM information_schema.table_constraints WHERE table_schema = DATABASE() AND table_name = 'reading' ORDER BY 1;
-- c | e
-- known | YES
-- positive | NO
-- reading_chk_1 | NO
INSERT INTO reading VALUES (100, 'F');
-- 1 affected
INSERT INTO reading VALUES (2, 'k');
-- error 3819 (HY000)
ALTER TABLE reading DROP CHECK known;
INSERT INTO reading VALUES (2, 'k');
-- 1 affected
ALTER TABLE reading ALTER CHECK known ENFORCED;
-- error 3821 (HY000)

# Defaults that are expressions, and options that only say how MySQL stores a table.
CREATE TABLE token (
  id BINARY(16) NOT NULL DEFAULT (UUID_TO_BIN(UUID(), TRUE)) PRIMARY KEY,
  spelled CHAR(36) GENERATED ALWAYS AS (BIN_TO_UUID(id, 1)) VIRTUAL,
  note TEXT DEFAULT (_utf8mb4'it''s') ENGINE_ATTRIBUTE = '{}',
  side INT DEFAULT (1 + 2), area INT AS (side * side) STORED NOT NULL
  ) ENGINE = InnoDB, ENCRYPTION = 'N', AUTOEXTEND_SIZE = 4M COMPRESSION = 'None' STATS_PERSISTENT = 1;
ALTER TABLE token ENCRYPTION = 'N', ALTER side SET DEFAULT (2 * 2), ALGORITHM = INSTANT;
INSERT INTO token () VALUES (), ();
-- 2 affected
SELECT COUNT(DISTINCT id) ids, MIN(UUID_TO_BIN(spelled, 1) = id) same, MIN(note) note, MIN(area) area FROM token;
-- ids | same | note | area
-- 2 | 1 | it's | 16

# An index may read a generated column, or one that a query makes.
CREATE TABLE doubled (n INT, twice INT AS (n * 2) STORED, UNIQUE ((twice + 1)));
CREATE TRIGGER by_row BEFORE INSERT ON doubled FOR EACH ROW SET NEW.n = ABS(NEW.n);
INSERT INTO doubled (n) VALUES (1), (2), (-2) ON DUPLICATE KEY UPDATE n = n + 10;
-- 4 affected
CREATE TABLE made (UNIQUE KEY last_digit ((n % 10))) SELECT n FROM doubled;
INSERT INTO made VALUES (22);
-- error 1062 (23000)
SHOW COLUMNS FROM made;
-- Field | Type | Null | Key | Default | Extra
-- n | int | YES | "" | NULL | ""

# A backslash in a definition keeps its meaning.
CREATE TABLE folder (name VARCHAR(9) CHECK (name <> _utf8mb4'\\d' AND name <> _utf8mb4'\\e' COLLATE utf8mb4_bin AND name <> _binary'\\f'));
INSERT INTO folder VALUES ('d'), ('e'), ('f');
-- 3 affected
INSERT IGNORE INTO folder VALUES ('\\d'), ('\\e'), ('\\f'), ('\\g');
-- 1 affected

# The server shows a definition in the way of the sql_mode, which must not matter.
SET sql_mode = 'ANSI_QUOTES,NO_BACKSLASH_ESCAPES';
CREATE TABLE "path" ("name" VARCHAR(9) CHECK ("name" <> '\') NOT ENFORCED, "n" INT INVISIBLE DEFAULT 0, UNIQUE ((REPLACE("name", '\', '/'))));
INSERT INTO "path" VALUES ('a'), ('b\');
-- 2 affected
CREATE TRIGGER path_by_row BEFORE INSERT ON "path" FOR EACH ROW SET NEW."n" = 1;
INSERT INTO "path" VALUES ('b/') ON DUPLICATE KEY UPDATE "n" = 5;
-- 2 affected
ALTER TABLE "path" ALTER "n" SET VISIBLE, ALTER CHECK path_chk_1 ENFORCED;
INSERT INTO "path" VALUES ('\', 0);
-- error 3819 (HY000)
SELECT "n" FROM "path" ORDER BY "name";
-- n
-- 0
-- 5
