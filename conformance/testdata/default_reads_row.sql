# A default may read the other columns of its row.
CREATE TABLE box (
  id INT AUTO_INCREMENT PRIMARY KEY,
  side INT DEFAULT 1,
  lid INT NOT NULL DEFAULT (side * 2),
  token CHAR(36) DEFAULT (UUID()),
  label VARCHAR(60) DEFAULT (CONCAT('it''s \\', lid, ' ', token)));
INSERT INTO box (side) VALUES (2), (3);
-- 2 affected
INSERT INTO box (side, lid) VALUES (4, DEFAULT), (5, 0);
-- 2 affected
INSERT INTO box () VALUES ();
-- 1 affected
INSERT INTO box (side) SELECT side + 10 FROM box WHERE id = 1;
-- 1 affected
SELECT side, lid, REPLACE(label, token, 'token') AS label FROM box ORDER BY id;
-- side | lid | label
-- 2 | 4 | it's \4 token
-- 3 | 6 | it's \6 token
-- 4 | 8 | it's \8 token
-- 5 | 0 | it's \0 token
-- 1 | 2 | it's \2 token
-- 12 | 24 | it's \24 token
INSERT INTO box (side) VALUES (NULL);
-- error 1048 (23000)
UPDATE box SET side = 7, lid = DEFAULT WHERE id = 1;
-- 1 affected
INSERT INTO box (id, side) VALUES (2, 9) ON DUPLICATE KEY UPDATE lid = VALUES(lid);
-- 2 affected
SELECT side, lid, DEFAULT(lid) AS usual FROM box WHERE id <= 2 ORDER BY id;
-- side | lid | usual
-- 7 | 14 | 14
-- 3 | 18 | 6

ALTER TABLE box ADD area INT NOT NULL DEFAULT (side * side) AFTER side;
ALTER TABLE box RENAME COLUMN side TO day;
ALTER TABLE box ADD due DATE DEFAULT ('2024-01-01' + INTERVAL day DAY);
ALTER TABLE box CHANGE day edge INT;
ALTER TABLE box DROP edge;
-- error 1054 (42S22)
CREATE TABLE copy LIKE box;
ALTER TABLE copy ALTER lid SET DEFAULT (edge + 100);
INSERT INTO copy (edge) VALUES (6);
-- 1 affected
SELECT edge, area, lid, due FROM box WHERE id <= 2 UNION ALL SELECT edge, area, lid, due FROM copy ORDER BY 1;
-- edge | area | lid | due
-- 3 | 9 | 18 | 2024-01-04
-- 6 | 36 | 106 | 2024-01-07
-- 7 | 49 | 14 | 2024-01-08
CREATE TABLE wrong (a INT DEFAULT (b + 1));
-- error 1054 (42S22)
