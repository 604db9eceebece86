# Queries as routines write them.

CREATE TABLE Customer (CustomerID INT UNSIGNED PRIMARY KEY, Name VARCHAR(20) NOT NULL, `Group` CHAR(1), referrer INT, active BOOL NOT NULL DEFAULT TRUE);
CREATE TABLE invoice (id INT PRIMARY KEY, CustomerID INT UNSIGNED, total DECIMAL(8,2), issued DATETIME, state ENUM('open','paid','lost'), tags SET('rush','gift'));
INSERT INTO Customer VALUES (1, 'anna', 'a', NULL, 1), (2, 'Bert', 'A', 1, 1), (3, 'carl', NULL, 2, 0), (4, 'Dora', 'b', 1, 1);
-- 4 affected
INSERT INTO invoice VALUES (1, 1, 10.10, '2024-01-05 09:00', 'paid', 'rush'), (2, 1, 20.20, '2024-02-06 23:59:59', 'open', 'gift,rush'),
  (3, 2, 0.70, '2024-02-07', 'lost', ''), (4, 3, NULL, NULL, 'open', NULL), (5, NULL, 5, '2024-02-06', 'paid', 'gift');
-- 5 affected

CREATE PROCEDURE search(IN pName VARCHAR(20), IN pIds TEXT, IN pSort VARCHAR(10), IN pOffset INT, IN pLimit INT)
BEGIN
  SELECT SQL_CALC_FOUND_ROWS c.customerid, c.name AS 'Customer name', `group` "Group"
    FROM Customer AS c
   WHERE (pName IS NULL OR c.Name LIKE CONCAT('%', pName, '%'))
     AND (pIds = '' OR FIND_IN_SET(c.CustomerID, pIds))
   ORDER BY CASE WHEN pSort = 'name' THEN c.Name END DESC, CASE pSort WHEN 'group' THEN `Group` ELSE CustomerID END, 1
   LIMIT pLimit OFFSET pOffset;
  SELECT FOUND_ROWS() AS total;
END;
CALL search('R', '', 'NAME', 0, 2);
-- customerid | Customer name | Group
-- 4 | Dora | b
-- 3 | carl | NULL
--
-- total
-- 3
CALL search(NULL, '1,3,4', 'group', 0, 9);
-- customerid | Customer name | Group
-- 3 | carl | NULL
-- 1 | anna | a
-- 4 | Dora | b
--
-- total
-- 3
CALL search('%', '', NULL, 3, 9);
-- customerid | Customer name | Group
-- 4 | Dora | b
--
-- total
-- 4

CREATE PROCEDURE reports(since DATE, until_day DATE)
BEGIN
  SELECT c.Name, c.active, COUNT(i.id) n, IFNULL(SUM(total), 0) AS spent, ROUND(100 * SUM(state = 'paid') / COUNT(*), 1) AS percent
    FROM Customer c LEFT JOIN invoice i USING (CustomerID) GROUP BY c.CustomerID HAVING n > 0 OR c.active ORDER BY spent DESC, Name;
  SELECT DATE_FORMAT(issued, '%Y-%m') AS month, COUNT(*), AVG(total) FROM invoice WHERE issued BETWEEN since AND until_day GROUP BY month;
  SELECT state, SUM(total) FROM invoice GROUP BY state WITH ROLLUP;
  SELECT id, total * 2 AS twice FROM invoice HAVING twice > 15 ORDER BY -twice;
  SELECT UPPER(`Group`) AS g, COUNT(DISTINCT active, referrer) AS kinds FROM Customer GROUP BY `Group` DESC;
  SELECT id FROM invoice WHERE DATE(issued) = until_day AND FIND_IN_SET('gift', tags) AND tags & 2 ORDER BY state, id;
END;
CALL reports('2024-01-01', '2024-02-06');
-- Name | active | n | spent | percent
-- anna | 1 | 2 | 30.30 | 50.0
-- Bert | 1 | 1 | 0.70 | 0.0
-- carl | 0 | 1 | 0.00 | 0.0
-- Dora | 1 | 0 | 0.00 | NULL
--
-- month | COUNT(*) | AVG(total)
-- 2024-01 | 1 | 10.100000
-- 2024-02 | 1 | 5.000000
--
-- state | SUM(total)
-- open | 20.20
-- paid | 15.10
-- lost | 0.70
-- NULL | 36.00
--
-- id | twice
-- 2 | 40.40
-- 1 | 20.20
--
-- g | kinds
-- B | 1
-- A | 1
-- NULL | 1
--
-- id
-- 2
-- 5

CREATE PROCEDURE shapes(wanted INT)
BEGIN
  SELECT COUNT(*) FROM Customer c JOIN invoice i WHERE i.CustomerID = c.CustomerID;
  SELECT COUNT(*) FROM Customer c, invoice i STRAIGHT_JOIN Customer r ON r.CustomerID = i.CustomerID CROSS JOIN (SELECT 1) one WHERE c.referrer = r.CustomerID;
  SELECT * FROM invoice NATURAL JOIN Customer WHERE id = wanted;
  SELECT i.id, Name FROM Customer FORCE INDEX (PRIMARY) RIGHT JOIN invoice i ON i.CustomerID = Customer.CustomerID AND active ORDER BY Name, id;
  (SELECT 'customer' AS kind, Name AS label FROM Customer ORDER BY Name LIMIT 1)
    UNION ALL (SELECT 'invoice', total FROM invoice ORDER BY total DESC LIMIT wanted) UNION SELECT NULL, wanted ORDER BY kind DESC, label;
  SELECT CustomerID FROM Customer EXCEPT SELECT CustomerID FROM invoice;
  SELECT Name, (SELECT MAX(total) FROM invoice WHERE CustomerID = c.CustomerID) AS best, EXISTS (SELECT 1 FROM Customer WHERE referrer = c.CustomerID) AS refers
    FROM Customer c WHERE CustomerID NOT IN (SELECT CustomerID FROM invoice WHERE state = 'lost') ORDER BY best;
  SELECT id FROM invoice WHERE total >= ALL (SELECT total FROM invoice WHERE state = 'paid') OR (CustomerID, state) IN ((3, 'open'), (9, 'paid')) ORDER BY id;
  SELECT wanted FROM DUAL WHERE NOT EXISTS (SELECT * FROM invoice WHERE id = '99');
END;
CALL shapes(2);
-- COUNT(*)
-- 4
--
-- COUNT(*)
-- 5
--
-- CustomerID | id | total | issued | state | tags | Name | Group | referrer | active
-- 1 | 2 | 20.20 | 2024-02-06 23:59:59 | open | rush,gift | anna | a | NULL | 1
--
-- id | Name
-- 4 | NULL
-- 5 | NULL
-- 1 | anna
-- 2 | anna
-- 3 | Bert
--
-- kind | label
-- invoice | 10.10
-- invoice | 20.20
-- customer | anna
-- NULL | 2
--
-- CustomerID
-- 4
--
-- Name | best | refers
-- carl | NULL | 0
-- Dora | NULL | 0
-- anna | 20.20 | 1
--
-- id
-- 1
-- 2
-- 4
--
-- wanted
-- 2

CREATE PROCEDURE modern(root INT)
BEGIN
  WITH RECURSIVE chain AS (
    SELECT CustomerID AS id, CAST(Name AS CHAR(100)) AS route, 0 AS depth FROM Customer WHERE CustomerID = root
    UNION ALL
    SELECT c.CustomerID, CONCAT(route, '>', c.Name), depth + 1 FROM chain JOIN Customer c ON c.referrer = chain.id)
  SELECT route, depth FROM chain ORDER BY route;
  WITH RECURSIVE days (day) AS (SELECT DATE '2024-02-05' UNION ALL SELECT day + INTERVAL root DAY FROM days WHERE day < '2024-02-07')
  SELECT day, COUNT(id) FROM days LEFT JOIN invoice ON DATE(issued) = day GROUP BY day;
  SELECT id, ROW_NUMBER() OVER (PARTITION BY state ORDER BY total) AS place, SUM(total) OVER w AS running, LAG(total) OVER w AS previous, RANK() OVER (ORDER BY state) AS stage
    FROM invoice WINDOW w AS (ORDER BY id) ORDER BY id;
  SELECT id, @place := @place + 1 AS place FROM invoice, (SELECT @place := 0) start ORDER BY id DESC LIMIT 2;
END;
CALL modern(1);
-- route | depth
-- anna | 0
-- anna>Bert | 1
-- anna>Bert>carl | 2
-- anna>Dora | 1
--
-- day | COUNT(id)
-- 2024-02-05 | 0
-- 2024-02-06 | 2
-- 2024-02-07 | 1
--
-- id | place | running | previous | stage
-- 1 | 2 | 10.10 | NULL | 3
-- 2 | 2 | 30.30 | 10.10 | 1
-- 3 | 1 | 31.00 | 20.20 | 5
-- 4 | 1 | 31.00 | 0.70 | 1
-- 5 | 1 | 36.00 | NULL | 3
--
-- id | place
-- 5 | 1
-- 4 | 2

# Session state.
CREATE PROCEDURE settings()
BEGIN
  DECLARE was INT DEFAULT @@foreign_key_checks;
  SET @@session.group_concat_max_len = 1024 * 1024, sql_log_bin = 0, SQL_SAFE_UPDATES = 0;
  SET foreign_key_checks = OFF;
  SELECT was, @@foreign_key_checks, @@group_concat_max_len, @@autocommit;
  SET foreign_key_checks = was;
END;
CALL settings();
-- was | @@foreign_key_checks | @@group_concat_max_len | @@autocommit
-- 1 | 0 | 1048576 | 1
SELECT @@no_such_variable;
-- error 1193 (HY000)
SET autocommit = 7;
-- error 1231 (42000)
SHOW VARIABLES LIKE 'foreign_key_checks';
-- Variable_name | Value
-- foreign_key_checks | ON

#! session A lock belongs to its session.
CREATE PROCEDURE exclusively()
BEGIN
  DECLARE name VARCHAR(64) DEFAULT 'scratch_db.job';
  IF GET_LOCK(name, 1) THEN
    SELECT IS_USED_LOCK(name) = CONNECTION_ID() AS mine, IS_FREE_LOCK(name) AS free;
    DO RELEASE_LOCK(name);
  END IF;
  SELECT IS_USED_LOCK(name) AS holder, RELEASE_LOCK(name) AS again;
END;
CALL exclusively();
-- mine | free
-- 1 | 0
--
-- holder | again
-- NULL | NULL

# Time zones.
SET time_zone = '+02:00';
CREATE TABLE moment (wall DATETIME);
INSERT INTO moment VALUES (FROM_UNIXTIME(86400));
-- 1 affected
SET time_zone = '-01:00';
SELECT wall, UNIX_TIMESTAMP(wall), FROM_UNIXTIME(86400) FROM moment;
-- wall | UNIX_TIMESTAMP(wall) | FROM_UNIXTIME(86400)
-- 1970-01-02 02:00:00 | 97200 | 1970-01-01 23:00:00

#! refused postgres sqlite
SELECT ST_AsText(POINT(CustomerID, 2)) AS place FROM Customer WHERE CustomerID = 1;
-- place
-- POINT(1 2)
