# SHOW … CODE.
#! unrecorded Only a debug build of MariaDB has it.

CREATE FUNCTION halvings(n INT) RETURNS INT
BEGIN
  DECLARE steps INT DEFAULT 0;
  WHILE n > 1 DO
    SET n = n DIV 2, steps = steps + 1;
  END WHILE;
  RETURN steps;
  SET steps = -1;
END;
SHOW FUNCTION CODE halvings;
-- Pos | Instruction
-- 0 | set steps@1 0
-- 1 | jump_if_not 5(5) (n@0 > 1)
-- 2 | set n@0 (n@0 div 2)
-- 3 | set steps@1 (steps@1 + 1)
-- 4 | jump 1
-- 5 | freturn 3 steps@1

CREATE PROCEDURE first_id(OUT id INT)
BEGIN
  DECLARE c CURSOR FOR SELECT 1;
  DECLARE CONTINUE HANDLER FOR NOT FOUND SET id = 0;
  OPEN c;
  FETCH c INTO id;
  CLOSE c;
END;
SHOW PROCEDURE CODE first_id;
-- Pos | Instruction
-- 0 | cpush c@0
-- 1 | hpush_jump 4 1 CONTINUE
-- 2 | set id@0 0
-- 3 | hreturn 1
-- 4 | copen c@0
-- 5 | cfetch c@0 id@0
-- 6 | cclose c@0
-- 7 | hpop 1
-- 8 | cpop 1
SHOW PROCEDURE CODE halvings;
-- error 1305 (42000)
