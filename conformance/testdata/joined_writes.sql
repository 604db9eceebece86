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
