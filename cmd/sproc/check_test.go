package main

import "testing"

func TestCheckGoesOn(t *testing.T) {
	const script = `CREATE PROCEDURE a() BEGIN
  SELEC 1;
  SELECT 2;
END;
CREATE PROCEDURE b() BEGIN SET @x = later(); EXECUTE IMMEDIATE @x; END;
CREATE FUNCTION later() RETURNS INT RETURN 1;
SET GLOBAL sql_mode = 0;
SET sql_mode = 'ANSI_QUOTES';
CREATE PROCEDURE "c"() SELECT 1;
`
	expect(t, exitFailure, `FAIL  procedure a (<stdin>:1)
<stdin>:2:3: Error 1064 (42000): You have an error in your SQL syntax near 'SELEC 1;'
    2 |   SELEC 1;
      |   ^
ok    procedure b (<stdin>:5)
      its dynamic SQL is not checked
ok    function later (<stdin>:6)
FAIL  statement (<stdin>:7)
<stdin>:7:...SET GLOBAL...
ok    procedure c (<stdin>:9)
Portable to sqlite: 3 of 4 routines
Not portable outside routines: 1 statement
`, script, "check", "--target", "sqlite", "-")
}
