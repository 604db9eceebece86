# Documents in stored programs.
#! unconfirmed the manual's chapter The JSON Data Type, and MySQL 5.7 for what 8.0 did not change

CREATE TABLE line (id INT PRIMARY KEY AUTO_INCREMENT, sku VARCHAR(10), quantity INT, price DECIMAL(6,2), gift BOOLEAN, options JSON);
CREATE TABLE audit (id INT PRIMARY KEY AUTO_INCREMENT, entry JSON);
CREATE TRIGGER noted AFTER UPDATE ON line FOR EACH ROW
BEGIN
  IF NOT OLD.options <=> NEW.options OR OLD.price <> NEW.price THEN
    INSERT INTO audit (entry) VALUES (JSON_OBJECT('old', JSON_OBJECT('price', OLD.price, 'options', OLD.options),
      'new', JSON_OBJECT('price', NEW.price, 'options', NEW.options), 'cheaper', NEW.price < OLD.price));
  END IF;
END;
CREATE TRIGGER stamped BEFORE INSERT ON line FOR EACH ROW SET NEW.options = JSON_INSERT(IFNULL(NEW.options, '{}'), '$.v', 1);
CREATE PROCEDURE place(cart JSON, OUT reply JSON)
BEGIN
  DECLARE i INT DEFAULT 0;
  DECLARE item JSON;
  DECLARE skipped JSON DEFAULT '[]';
  WHILE i < JSON_LENGTH(cart, '$.items') DO
    SET item = JSON_EXTRACT(cart, CONCAT('$.items[', i, ']'));
    IF JSON_EXTRACT(item, '$.state') = 'saved' OR JSON_EXTRACT(item, '$.n') < 1 OR JSON_EXTRACT(item, '$.hidden') = TRUE THEN
      SET skipped = JSON_ARRAY_APPEND(skipped, '$', JSON_EXTRACT(item, '$.sku'));
    ELSE
      INSERT INTO line (sku, quantity, price, gift, options) VALUES (JSON_UNQUOTE(JSON_EXTRACT(item, '$.sku')),
        JSON_EXTRACT(item, '$.n'), JSON_EXTRACT(item, '$.price'), JSON_EXTRACT(item, '$.gift'), JSON_EXTRACT(item, '$.options'));
    END IF;
    SET i = i + 1;
  END WHILE;
  SET reply = JSON_OBJECT('skipped', skipped, 'lines', (SELECT JSON_ARRAYAGG(JSON_OBJECT('sku', sku, 'total', quantity * price)) FROM line));
END;
CALL place('{"items": [{"sku": "a", "n": 2, "price": 1.5, "gift": true, "options": {"size":"L"}}, {"sku": "b", "n": 0}, {"sku": "c", "state": "saved"},
  {"sku": "d", "n": "3", "price": "0.25", "hidden": 1}, {"sku": "e", "hidden": true}]}', @reply);
SELECT @reply, JSON_ARRAY(@reply) = JSON_ARRAY(CONCAT(@reply)) AS is_text;
-- @reply | is_text
-- {"lines": [{"sku": "a", "total": 3.00}, {"sku": "d", "total": 0.75}], "skipped": ["b", "c", "e"]} | 1
SELECT sku, quantity, price, gift, options FROM line ORDER BY id;
-- sku | quantity | price | gift | options
-- a | 2 | 1.50 | 1 | {"v": 1, "size": "L"}
-- d | 3 | 0.25 | NULL | {"v": 1}
CALL place('{"items": [{"sku": "f", "n": "many"}]}', @reply);
-- error 3156 (22018)
CALL place('{"items": ', @reply);
-- error 3140 (22032)
CALL place(7, @reply);
-- error 3140 (22032)

# A trigger compares and nests its rows' documents.
UPDATE line SET options = '{"size": "L", "v": 1.0}' WHERE sku = 'a';
-- 1 affected
UPDATE line SET price = 1.20, options = JSON_REMOVE(options, '$.v') WHERE sku = 'a';
-- 1 affected
SELECT entry FROM audit;
-- entry
-- {"new": {"price": 1.20, "options": {"size": "L"}}, "old": {"price": 1.50, "options": {"v": 1.0, "size": "L"}}, "cheaper": true}

# Variables, cursors and results of functions.
CREATE FUNCTION options_of(wanted VARCHAR(10)) RETURNS JSON READS SQL DATA RETURN (SELECT options FROM line WHERE sku = wanted);
CREATE FUNCTION boxed(doc JSON) RETURNS JSON DETERMINISTIC RETURN JSON_ARRAY(doc);
SELECT sku, JSON_OBJECT('boxed', boxed(options)) AS doc FROM line WHERE boxed(options) <> JSON_ARRAY(options_of('d'));
-- sku | doc
-- a | {"boxed": [{"size": "L"}]}
CREATE PROCEDURE kinds()
BEGIN
  DECLARE doc, fetched JSON;
  DECLARE words TEXT;
  DECLARE n INT;
  DECLARE flag BOOLEAN DEFAULT TRUE;
  DECLARE lines_of CURSOR FOR SELECT options FROM line ORDER BY id;
  SET doc = JSON_OBJECT('price', 1.25, 'day', DATE '2024-01-31', 'flag', flag);
  SET words = JSON_EXTRACT(doc, '$.day');
  SELECT doc, words, JSON_TYPE(JSON_EXTRACT(doc, '$.price')) AS price, JSON_EXTRACT(doc, '$.day') = DATE '2024-01-31' AS same_day;
  OPEN lines_of;
  FETCH lines_of INTO fetched;
  SELECT options->'$.v' INTO n FROM line WHERE sku = 'd';
  SELECT JSON_ARRAY(fetched, n) AS doc, (SELECT COUNT(*) FROM line WHERE options = fetched) AS copies;
END;
CALL kinds();
-- doc | words | price | same_day
-- {"day": "2024-01-31", "flag": 1, "price": 1.25} | "2024-01-31" | DECIMAL | 1
--
-- doc | copies
-- [{"size": "L"}, 1] | 1

# A handler knows the errors by their numbers.
CREATE FUNCTION fault_in(doc TEXT, path TEXT) RETURNS INT DETERMINISTIC
BEGIN
  DECLARE EXIT HANDLER FOR 3141 RETURN 3141;
  DECLARE EXIT HANDLER FOR 3143 RETURN 3143;
  RETURN JSON_EXTRACT(doc, path);
END;
SELECT fault_in('[7]', '$[0]') AS none, fault_in('[7', '$[0]') AS doc, fault_in('[7]', '[0]') AS path;
-- none | doc | path
-- 7 | 3141 | 3143
