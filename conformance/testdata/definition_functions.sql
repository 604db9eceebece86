# Checks, defaults, generated columns and views may use the built-in functions of queries.

# MariaDB dumps every JSON column in this way.
CREATE TABLE audit (id INT PRIMARY KEY, detail LONGTEXT CHARACTER SET utf8mb4 COLLATE utf8mb4_bin CHECK (json_valid(`detail`)));
INSERT INTO audit VALUES (1, '{"a": 1}'), (2, NULL);
-- 2 affected
INSERT INTO audit VALUES (3, '{oops');
-- error 4025 (23000)
SELECT id, JSON_EXTRACT(detail, '$.a') AS a FROM audit ORDER BY id;
-- id | a
-- 1 | 1
-- 2 | NULL

CREATE TABLE voucher (
  id BINARY(16) NOT NULL DEFAULT (UNHEX(REPLACE(UUID(), '-', ''))) PRIMARY KEY,
  serial BIGINT UNSIGNED DEFAULT (UUID_SHORT()),
  made BIGINT DEFAULT (UNIX_TIMESTAMP()),
  maker VARCHAR(200) DEFAULT CURRENT_USER(),
  extras JSON DEFAULT (JSON_OBJECT('tags', JSON_ARRAY())),
  n INT);
INSERT INTO voucher (n) VALUES (1), (2);
-- 2 affected
SELECT COUNT(DISTINCT id) AS ids, COUNT(DISTINCT serial) AS serials, MIN(made) > 0 AS made, MIN(maker = CURRENT_USER()) AS maker, MIN(extras) AS extras FROM voucher;
-- ids | serials | made | maker | extras
-- 2 | 2 | 1 | 1 | {"tags": []}

CREATE TABLE event (
  id INT PRIMARY KEY,
  body JSON,
  at DATETIME,
  kind VARCHAR(20) AS (JSON_UNQUOTE(JSON_EXTRACT(body, '$.kind'))) STORED,
  size INT AS (JSON_VALUE(body, '$.size')) STORED,
  month CHAR(7) AS (DATE_FORMAT(at, '%Y-%m')) VIRTUAL,
  label VARCHAR(60) AS (CONCAT_WS('/', LPAD(id, 4, '0'), kind, month)) VIRTUAL,
  weight ENUM('light', 'heavy') AS (IF(JSON_VALUE(body, '$.kind') = 'crate', 'HEAVY', 'light')) VIRTUAL,
  KEY (kind));
INSERT INTO event (id, body, at) VALUES (1, '{"kind": "crate", "size": 3}', '2024-02-29 10:00:00'), (2, '{}', NULL);
-- 2 affected
INSERT INTO event (id, body) VALUES (3, '{"size": "many"}');
-- error 1366 (22007)
ALTER TABLE event ADD digest CHAR(8) AS (LEFT(SHA1(label), 8)) VIRTUAL;
SELECT id, kind, size, month, label, weight, digest FROM event ORDER BY id;
-- id | kind | size | month | label | weight | digest
-- 1 | crate | 3 | 2024-02 | 0001/crate/2024-02 | heavy | ca9397e5
-- 2 | NULL | NULL | NULL | 0002 | light | c5e87546

# A warning fails the write in a check or a stored column, and not in a virtual one.
CREATE TABLE checked (doc TEXT, CHECK (JSON_LENGTH(doc) > 0));
INSERT INTO checked VALUES ('{x');
-- error 4038 (HY000)
CREATE TABLE stored_share (n INT, share INT AS (100 / n) STORED);
INSERT INTO stored_share (n) VALUES (0);
-- error 1365 (22012)
CREATE TABLE virtual_share (n INT, doc TEXT, share INT AS (100 / n) VIRTUAL, a TEXT AS (JSON_EXTRACT(doc, '$.a')) VIRTUAL);
INSERT INTO virtual_share (n, doc) VALUES (0, '{x');
-- 1 affected
SELECT share, a FROM virtual_share;
-- share | a
-- NULL | NULL

CREATE TABLE contact (mail VARCHAR(40), CHECK (mail REGEXP '^[a-z.]+@\\w+'));
INSERT INTO contact VALUES ('Ann.Lee@example.org');
-- 1 affected
INSERT INTO contact VALUES ('@example.org');
-- error 4025 (23000)

#! needs CHECK constraints
CREATE VIEW host AS SELECT REGEXP_REPLACE(mail, '^[^@]*@(\\w+)', '\\1') AS host, CONV(CRC32(mail), 10, 36) AS code, FORMAT(CRC32(mail) / 7, 2) AS amount FROM contact;
SELECT * FROM host;
-- host | code | amount
-- example.org | 1MXPP0B | 509,094,906.71

CREATE TABLE scratch (session BIGINT, v INT);
CREATE VIEW my_scratch AS SELECT v FROM scratch WHERE session = CONNECTION_ID();
#! session CONNECTION_ID() is that of the server's session
INSERT INTO scratch VALUES (CONNECTION_ID(), 1), (0, 2);
-- 2 affected
SELECT * FROM my_scratch;
-- v
-- 1

# Its value would be that of the day on which the row was written.
#! refused postgres sqlite
CREATE TABLE person (born DATE, age INT AS (TIMESTAMPDIFF(YEAR, born, CURDATE())) VIRTUAL);

CREATE TABLE login (name VARCHAR(20), folded VARCHAR(20) COLLATE utf8mb4_bin AS (LOWER(name)) STORED, n INT, twice INT AS (n * 2));
INSERT INTO login (name, n) VALUES ('ÉMILE', 1);
-- 1 affected
ALTER TABLE login MODIFY n INT NOT NULL DEFAULT 0;
SELECT folded, twice FROM login;
-- folded | twice
-- émile | 2

# A default tells the time in the session's zone.
CREATE TABLE visit (zone INT, at DATETIME DEFAULT CURRENT_TIMESTAMP, due DATETIME DEFAULT (NOW() + INTERVAL 1 DAY), day DATE DEFAULT (CURDATE()));
#! session it sets time_zone
SET time_zone = '+13:00';
INSERT INTO visit (zone) VALUES (13);
-- 1 affected
SET time_zone = '-12:00';
INSERT INTO visit (zone) VALUES (-12);
-- 1 affected
SELECT TIMESTAMPDIFF(HOUR, MIN(at), MAX(at) + INTERVAL 30 MINUTE) AS at, TIMESTAMPDIFF(HOUR, MIN(due), MAX(due) + INTERVAL 30 MINUTE) AS due, COUNT(DISTINCT day) AS days FROM visit;
-- at | due | days
-- 25 | 25 | 2

# A unique key on a generated column finds the row that an upsert changes.
CREATE TABLE link (id INT PRIMARY KEY, url TEXT, hits INT DEFAULT 1, host VARCHAR(30) AS (SUBSTRING_INDEX(url, '/', 1)), digest BINARY(20) AS (UNHEX(SHA1(host))) STORED UNIQUE);
INSERT INTO link (id, url) VALUES (1, 'a.org/x'), (2, 'b.org/x');
-- 2 affected
INSERT INTO link (id, url) VALUES (3, 'a.org/y') ON DUPLICATE KEY UPDATE hits = hits + 1;
-- 2 affected
REPLACE INTO link (id, url) VALUES (4, 'b.org/z');
-- 2 affected
CREATE VIEW digests AS SELECT GROUP_CONCAT(id, ':', hits, ':', CRC32(digest) ORDER BY id) AS list FROM link;
SELECT * FROM digests;
-- list
-- 1:2:327938332,4:1:4023773522
