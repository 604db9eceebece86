# A handler goes on after RESIGNAL of a warning, and max_error_count hides conditions.
#! session it sets max_error_count

CREATE PROCEDURE reword()
BEGIN
  DECLARE CONTINUE HANDLER FOR SQLWARNING
  BEGIN
    RESIGNAL SET MYSQL_ERRNO = 5001, MESSAGE_TEXT = 'second';
    RESIGNAL SET MESSAGE_TEXT = 'third';
  END;
  SIGNAL SQLSTATE '01000' SET MESSAGE_TEXT = 'first';
END;
CALL reword();
SHOW WARNINGS;
-- Level | Code | Message
-- Warning | 5001 | second
-- Warning | 1642 | third
SET @n = nowhere.id;
-- error 1109 (42S02)
SET max_error_count = 'none';
-- error 1232 (42000)
SET max_error_count = 0;
CALL reword();
SHOW WARNINGS;
-- Level | Code | Message
SELECT @@max_error_count;
-- @@max_error_count
-- 0
