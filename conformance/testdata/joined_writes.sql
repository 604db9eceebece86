# Writes that join tables.

CREATE TABLE job (id INT PRIMARY KEY, queue INT, state VARCHAR(8) DEFAULT 'new');
CREATE TABLE queue (id INT PRIMARY KEY, state VARCHAR(8) DEFAULT 'open', rank_ INT);
INSERT INTO job (id, queue) VALUES (1, 1), (2, 2), (3, 2), (4, 1);
-- 4 affected
INSERT INTO queue (id, rank_) VALUES (1, 20), (2, 10);
-- 2 affected

# ORDER BY and LIMIT count the joined rows.
UPDATE job, queue SET job.state = 'taken' WHERE job.queue = queue.id ORDER BY rank_, job.id DESC LIMIT 1;
-- 1 affected
UPDATE IGNORE job j, queue q SET j.state = 'next', q.state = 'busy' WHERE j.queue = q.id AND j.state = 'new' ORDER BY j.id LIMIT 1;
-- 2 affected
SELECT j.id, j.state, q.state FROM job j JOIN queue q ON q.id = j.queue ORDER BY j.id;
-- id | state | state
-- 1 | next | busy
-- 2 | new | open
-- 3 | taken | open
-- 4 | new | busy

# DEFAULT heeds the name of its table.
SELECT DEFAULT(q.state), DEFAULT(j.state) FROM job j, queue q WHERE j.id = 1 AND q.id = 1;
-- DEFAULT(q.state) | DEFAULT(j.state)
-- open | new
SELECT DEFAULT(state) FROM job, queue;
-- error 1052 (23000)
UPDATE job j, queue q SET j.state = DEFAULT(q.state) WHERE j.id = 1 AND q.id = 1;
-- 1 affected
SELECT state FROM job WHERE id = 1;
-- state
-- open

# A CAST that cuts text is no error in strict mode.
UPDATE job SET state = CAST('interrupted' AS CHAR(8)) WHERE id = 2;
-- 1 affected
UPDATE job SET state = CAST(state AS CHAR(5)) WHERE id = 2;
-- 1 affected
SELECT state FROM job WHERE id = 2;
-- state
-- inter

# A table may be written under two names, but then not its primary key.
UPDATE job a JOIN job b ON b.id = a.id SET a.queue = 7, b.state = 'twice' WHERE a.id = 4;
-- 2 affected
UPDATE job a JOIN job b ON b.id = a.id SET a.id = 40, b.state = 'moved' WHERE a.id = 4;
-- error 1706 (HY000)
SELECT * FROM job WHERE id > 3;
-- id | queue | state
-- 4 | 7 | twice
CREATE TABLE pair (x INT, y INT);
INSERT INTO pair VALUES (1, 1);
-- 1 affected

#! only postgres
#! refused postgres
UPDATE pair a, pair b SET a.x = 2, b.y = 2;

# The update of an upsert sees the columns of the query's tables too.
INSERT INTO queue (id, state) SELECT id, state FROM job ON DUPLICATE KEY UPDATE state = CONCAT(state, '!');
-- error 1052 (23000)
INSERT INTO queue (id, state) SELECT id, state FROM job WHERE id < 3 ON DUPLICATE KEY UPDATE state = job.state, rank_ = rank_ + queue;
-- 4 affected
SELECT * FROM queue ORDER BY id;
-- id | state | rank_
-- 1 | open | 21
-- 2 | inter | 12

# An AUTO_INCREMENT column may be declared DEFAULT NULL.
CREATE TABLE ticket (id INT NOT NULL DEFAULT NULL AUTO_INCREMENT PRIMARY KEY, job INT);
INSERT INTO ticket (job) VALUES (4);
-- 1 affected
SELECT * FROM ticket;
-- id | job
-- 1 | 4

# A view's own list of columns may rename two that have one name.
CREATE VIEW placed (job, queue) AS SELECT j.id, q.id FROM job j JOIN queue q ON q.id = j.queue;
SELECT * FROM placed ORDER BY job;
-- job | queue
-- 1 | 1
-- 2 | 2
-- 3 | 2
