# Cursors as MariaDB has them, FOR over rows, and ROW and anchored types.

CREATE TABLE staff (id INT PRIMARY KEY, boss INT, name VARCHAR(10) NOT NULL, pay DECIMAL(7,2), hired DATE, role ENUM('dev','ops'));
INSERT INTO staff VALUES (1, NULL, 'Ida', 900.50, '2020-01-15', 'ops'), (2, 1, 'Jon', 500, '2021-06-01', 'dev'), (3, 1, 'Kim', NULL, NULL, NULL), (4, 2, 'Lee', 300.25, '2023-12-31', 'dev');
-- 4 affected

# A cursor reads its variables, and its rows, when it is opened.
CREATE PROCEDURE reopening()
BEGIN
  DECLARE done, least, k INT DEFAULT 0;
  DECLARE seen TEXT DEFAULT '';
  DECLARE c CURSOR FOR SELECT id FROM staff WHERE id > least ORDER BY id LIMIT 3;
  DECLARE CONTINUE HANDLER FOR SQLSTATE '02000' SET done = 1;
  WHILE least < 4 DO
    OPEN c;
    SET least = least + 2, done = 0;
    REPEAT
      FETCH c INTO k;
      SET seen = CONCAT(seen, k, IF(done, '. ', ','));
    UNTIL done END REPEAT;
    CLOSE c;
  END WHILE;
  SELECT seen;
END;
CALL reopening();
-- seen
-- "1,2,3,3. 3,4,4. "

CREATE PROCEDURE misuse(how INT)
BEGIN
  DECLARE a, b TINYINT;
  DECLARE c CURSOR FOR SELECT id * 100 FROM staff WHERE id < 3 ORDER BY id;
  DECLARE lost CURSOR FOR SELECT 1 FROM absent;
  CASE how
    WHEN 1 THEN FETCH c INTO a;
    WHEN 2 THEN CLOSE c;
    WHEN 3 THEN OPEN c; OPEN c;
    WHEN 4 THEN OPEN c; FETCH c INTO a, b;
    WHEN 5 THEN OPEN c; FETCH c INTO a; FETCH c INTO a;
    WHEN 6 THEN OPEN lost;
    WHEN 7 THEN OPEN c;
  END CASE;
END;
CALL misuse(1);
-- error 1326 (24000)
CALL misuse(2);
-- error 1326 (24000)
CALL misuse(3);
-- error 1325 (24000)
CALL misuse(4);
-- error 1328 (HY000)
CALL misuse(5);
-- error 1264 (22003)
CALL misuse(6);
-- error 1146 (42S02)
CALL misuse(7);
CALL misuse(7);
BEGIN NOT ATOMIC DECLARE a INT; DECLARE c CURSOR FOR SELECT id FROM staff WHERE 0; OPEN c; FETCH c INTO a; END;
-- error 1329 (02000)

# Each call has its own cursor, and leaving a block closes it.
SET max_sp_recursion_depth = 5;
CREATE PROCEDURE chart(top INT, INOUT text TEXT)
BEGIN
  DECLARE k INT;
  DECLARE who TEXT;
  DECLARE below CURSOR FOR SELECT id, name FROM staff WHERE boss <=> top ORDER BY id;
  DECLARE EXIT HANDLER FOR NOT FOUND SET text = CONCAT(text, ')');
  SET text = CONCAT(text, '(');
  OPEN below;
  LOOP
    FETCH FROM below INTO k, who;
    SET text = CONCAT(text, who);
    CALL chart(k, text);
  END LOOP;
END;
SET @chart = '';
CALL chart(NULL, @chart);
SELECT @chart;
-- @chart
-- (Ida(Jon(Lee())Kim()))

CREATE FUNCTION first_under(wanted INT) RETURNS TEXT
BEGIN
  DECLARE who TEXT;
  DECLARE c CURSOR FOR WITH under AS (SELECT name FROM staff WHERE boss = wanted) SELECT name FROM under UNION SELECT 'zz' ORDER BY 1;
  OPEN c;
  FETCH c INTO who;
  RETURN who;
END;
SELECT id, first_under(id) FROM staff ORDER BY id;
-- id | first_under(id)
-- 1 | Jon
-- 2 | Lee
-- 3 | zz
-- 4 | zz

# A cursor outlives COMMIT and ROLLBACK.
BEGIN NOT ATOMIC
  DECLARE a, b, c INT;
  DECLARE ids CURSOR FOR SELECT id FROM staff ORDER BY id FOR UPDATE;
  START TRANSACTION;
  OPEN ids;
  FETCH ids INTO a;
  DELETE FROM staff;
  FETCH ids INTO b;
  ROLLBACK;
  FETCH ids INTO c;
  SELECT a, b, c;
END;
-- a | b | c
-- 1 | 2 | 3

# Parameters, and FOR.
BEGIN NOT ATOMIC
  DECLARE seen TEXT DEFAULT '';
  DECLARE amount DOUBLE;
  DECLARE team CURSOR (of_boss INT, prefix CHAR(1)) FOR SELECT CONCAT(prefix, name) AS label, pay FROM staff WHERE boss = of_boss ORDER BY id;
  OPEN team('2', '>');
  FETCH team INTO seen, amount;
  CLOSE team;
  FOR chief IN (SELECT id, name FROM staff WHERE id < 3 ORDER BY id) DO
    members: FOR member IN team(chief.id, ' ') DO
      IF member.pay IS NULL THEN ITERATE members; END IF;
      SET seen = CONCAT(seen, member.label, '<', chief.name, ':', member.pay);
    END FOR;
  END FOR;
  SELECT seen, amount;
END;
-- seen | amount
-- >LeeJon<Ida:500.00Lee<Jon:300.25 | 300.25
CREATE PROCEDURE bad() BEGIN DECLARE c CURSOR (a INT) FOR SELECT a; OPEN c(1, 2); END;
-- error 4080 (42000)
BEGIN NOT ATOMIC FOR r IN (SELECT id FROM staff) DO SELECT r.absent; END FOR; END;
-- error 4082 (HY000)
BEGIN NOT ATOMIC
  DECLARE ended INT DEFAULT 0;
  DECLARE CONTINUE HANDLER FOR NOT FOUND SET ended = ended + 1;
  FOR r IN (SELECT * FROM staff WHERE pay > 400) DO UPDATE staff SET pay = r.pay + 1 WHERE id = r.id; END FOR;
  SELECT ended, SUM(pay) FROM staff;
END;
-- ended | SUM(pay)
-- 0 | 1702.75

# ROW variables.
CREATE PROCEDURE swap(INOUT p ROW(x INT, y VARCHAR(3))) BEGIN DECLARE was INT DEFAULT p.x; SET p = ROW(p.y, was); END;
BEGIN NOT ATOMIC
  DECLARE a ROW(x INT, y VARCHAR(3)) DEFAULT ROW(1, '2');
  DECLARE b ROW(m DECIMAL(3,1), n INT);
  SELECT b.m, b.n;
  SET b = a, a.x = a.x + 6;
  CALL swap(a);
  SELECT a.x, a.y, b.m, b.n, a = b, b = ROW(1, 2), a <> (2, '7');
  SELECT id, name INTO a FROM staff WHERE id = 2;
  SELECT boss INTO b.n FROM staff WHERE (id, name) = a;
  SELECT a.x, a.y, b.n;
END;
-- b.m | b.n
-- NULL | NULL
--
-- a.x | a.y | b.m | b.n | a = b | b = ROW(1, 2) | a <> (2, '7')
-- 2 | 7 | 1.0 | 2 | 0 | 1 | 0
--
-- a.x | a.y | b.n
-- 2 | Jon | 1
BEGIN NOT ATOMIC DECLARE a ROW(x INT, y INT); SET a = ROW(1, 2, 3); END;
-- error 1241 (21000)
BEGIN NOT ATOMIC DECLARE a ROW(x INT, y INT); SET a = 1; END;
-- error 1241 (21000)
BEGIN NOT ATOMIC DECLARE a ROW(x INT, y INT); SELECT a; END;
-- error 1241 (21000)
BEGIN NOT ATOMIC DECLARE a ROW(x INT, y INT); SET a.z = 1; END;
-- error 4082 (HY000)
BEGIN NOT ATOMIC DECLARE a ROW(x INT, X INT); END;
-- error 1060 (42S21)

# Anchored types follow their table.
CREATE PROCEDURE anchored(wanted TYPE OF staff.id)
BEGIN
  DECLARE whole ROW TYPE OF staff;
  DECLARE amount TYPE OF staff.pay DEFAULT 1.005;
  DECLARE same TYPE OF amount DEFAULT 2;
  DECLARE c CURSOR FOR SELECT name, pay / 3 AS third FROM staff WHERE id = wanted;
  SELECT * INTO whole FROM staff WHERE id = wanted;
  BEGIN
    DECLARE part ROW TYPE OF c;
    OPEN c;
    FETCH c INTO part;
    SELECT whole.name, whole.hired + INTERVAL 1 DAY AS next_day, whole.role, whole.role + 0, amount, same, part.third;
  END;
END;
CALL anchored('4');
-- whole.name | next_day | whole.role | whole.role + 0 | amount | same | part.third
-- Lee | 2024-01-01 | dev | 1 | 1.01 | 2.00 | 100.083333
ALTER TABLE staff MODIFY pay DECIMAL(9,3);
CALL anchored(4);
-- whole.name | next_day | whole.role | whole.role + 0 | amount | same | part.third
-- Lee | 2024-01-01 | dev | 1 | 1.005 | 2.000 | 100.0833333

#! unrecorded MariaDB keeps the old meaning of * for as long as it happens to cache the procedure.
ALTER TABLE staff ADD extra INT;
CALL anchored(4);
-- whole.name | next_day | whole.role | whole.role + 0 | amount | same | part.third
-- Lee | 2024-01-01 | dev | 1 | 1.005 | 2.000 | 100.0833333

BEGIN NOT ATOMIC DECLARE n TYPE OF staff.name; SET n = 'much too long'; END;
-- error 1406 (22001)
BEGIN NOT ATOMIC DECLARE n TYPE OF staff.absent; END;
-- error 1054 (42S22)
BEGIN NOT ATOMIC DECLARE n ROW TYPE OF absent; END;
-- error 1146 (42S02)
