# The update of an upsert may read the columns that a SELECT DISTINCT gives.
CREATE TABLE sighting (star INT, shine INT);
INSERT INTO sighting VALUES (1, 5), (1, 5), (2, 7), (2, 7);
-- 4 affected
CREATE TABLE latest (id INT PRIMARY KEY, light INT, changes INT NOT NULL DEFAULT 0);
INSERT INTO latest (id, light) VALUES (1, 0);
-- 1 affected
INSERT INTO latest (id, light) (SELECT DISTINCT s.star, s.shine FROM sighting s) ON DUPLICATE KEY UPDATE light = shine + 1, changes = changes + 1;
-- 3 affected
SELECT * FROM latest ORDER BY id;
-- id | light | changes
-- 1 | 6 | 1
-- 2 | 7 | 0
INSERT INTO latest (id, light) SELECT DISTINCT * FROM sighting ON DUPLICATE KEY UPDATE light = sighting.shine * 2, changes = changes + 1;
-- 4 affected
SELECT * FROM latest ORDER BY id;
-- id | light | changes
-- 1 | 10 | 2
-- 2 | 14 | 1
