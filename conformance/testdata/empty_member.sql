# An ENUM's empty member is not the value that stands for a bad one.

CREATE TABLE answer (id INT PRIMARY KEY, said ENUM('yes', '', 'no'));
INSERT INTO answer VALUES (1, ''), (2, 2);
-- 2 affected
SELECT id, said + 0 AS position FROM answer ORDER BY id;
-- id | position
-- 1 | 2
-- 2 | 2
INSERT INTO answer VALUES (3, 'maybe');
-- error 1265 (01000)

#! refused sqlite postgres
INSERT IGNORE INTO answer VALUES (3, 'maybe');
-- 1 affected

#! refused sqlite postgres
UPDATE IGNORE answer SET said = CONCAT('maybe', id) WHERE id = 1;
-- 1 affected
