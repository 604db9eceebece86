package property

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
)

var routineTables = []string{
	"CREATE TABLE source (id INT PRIMARY KEY, n INT)",
	"INSERT INTO source VALUES (1, 5), (2, NULL), (3, 0)",
	"CREATE TABLE item (id INT PRIMARY KEY, n TINYINT NOT NULL, CHECK (n <> 3))",
}

// steps is the grammar of simple statements. Every routine has the variables a, b and tiny.
// A write has an ORDER BY if two of its rows could fail with different errors, because
// otherwise the order of the rows, which SQL leaves open, would choose between them.
var steps = grammar{
	"variable": {leaves: forms(`a ¦ b`)},
	"number": {forms(`a ¦ b ¦ a ¦ b ¦ tiny ¦ 0 ¦ 1 ¦ 2 ¦ 3`), forms(`
		{number} + {number} ¦ {number} - 1 ¦ a * 100 ¦ ({number}) % 4 ¦ 6 DIV ({number}) ¦ NULLIF({number}, 2) ¦ (SELECT COUNT(*) FROM item)`)},
	"test": {forms(`a > 1 ¦ b = 0 ¦ a < b ¦ TRUE ¦ FALSE ¦ NULL ¦ b IS NULL`), forms(`
		{number} > {number} ¦ {number} = {number} ¦ NOT ({test}) ¦ ({test} AND {test}) ¦ ({test} OR {test})
		EXISTS (SELECT 1 FROM item WHERE id = b) ¦ (SELECT n FROM source WHERE id > a) > 0`)},
	"anywhere": {leaves: forms(`
		SET {variable} = {number} ¦ SET {variable} = {number} ¦ SET a = a + 1 ¦ SET tiny = {number} ¦ SET a = {number}, b = {number} ¦ SET tiny = 'x'
		SELECT n INTO {variable} FROM source WHERE id = {number} ¦ SELECT id INTO {variable} FROM source WHERE id > 5 ¦ SELECT COUNT(*), MAX(id) INTO a, b FROM item
		INSERT INTO item VALUES (IFNULL(a, 0), b) ¦ INSERT IGNORE INTO item VALUES (IFNULL(a, 0), 1)
		INSERT INTO item VALUES (IFNULL(b, 0), 0) ON DUPLICATE KEY UPDATE n = n + 1
		UPDATE item SET n = n + a WHERE id = 1 ¦ DELETE FROM item WHERE id = b
		INSERT INTO item VALUES (7, 1), (IFNULL(b, 0), 2) ¦ INSERT INTO item SELECT id + 10, n FROM source WHERE id <= a ORDER BY id
		UPDATE item SET n = n + 1 ORDER BY id ¦ UPDATE item SET n = n + 1 WHERE n < 100 ¦ UPDATE item SET n = n + 1 WHERE n <> 2
		UPDATE item SET n = 2 WHERE id <= a; SET b = ROW_COUNT()
		SIGNAL SQLSTATE '45000' ¦ SIGNAL SQLSTATE '45001' SET MYSQL_ERRNO = 5001 ¦ SIGNAL SQLSTATE '01000' ¦ SIGNAL SQLSTATE '02000'`)},
	"procedure": {leaves: forms(`
		DELETE FROM missing ¦ SELECT a, b, tiny ¦ SELECT id, n FROM item ORDER BY id ¦ SET {variable} = f({variable} + 1) ¦ IF f(a) > 1 THEN SET b = 0; END IF`)},
	"top": {leaves: forms(`
		CALL q({number}, a, b) ¦ CALL q(b, tiny, a) ¦ CALL q({number}, b, a) ¦ START TRANSACTION ¦ COMMIT ¦ ROLLBACK
		SELECT id, f(id) AS ` + alwaysOneRow + ` FROM source WHERE id = 1`)},
	// After RESIGNAL SET MYSQL_ERRNO, MariaDB still lists the old number first.
	"resignal":  {leaves: forms(`RESIGNAL ¦ RESIGNAL SET MESSAGE_TEXT = 'again'`)},
	"function":  {leaves: forms(`RETURN {number}`)},
	"condition": {leaves: forms(`SQLEXCEPTION ¦ SQLEXCEPTION ¦ SQLEXCEPTION ¦ SQLWARNING ¦ NOT FOUND ¦ 1062 ¦ 1264 ¦ 5001 ¦ SQLSTATE '23000' ¦ SQLSTATE '45000'`)},
}

// A place is what a statement may refer to.
type place struct {
	r              *rand.Rand
	names          *int     // how many have been given out
	sorts          []string // of the steps that are allowed
	jumps, cursors []string
	depth          int
	exits          bool // an enclosing block has an EXIT handler
	inHandler      bool
}

// The sorts of the parts that can be left out of a routine.
const (
	statement   = "statement"
	declaration = "declaration"
)

// fill makes a phrase of a form whose holes are {}.
func fill(sort, form string, parts ...phrase) phrase {
	return phrase{sort: sort, texts: strings.Split(form, "{}"), parts: parts}
}

func (p place) name(prefix string) string {
	*p.names++
	return fmt.Sprint(prefix, *p.names)
}

func (p place) step(sort string) phrase { return steps.generate(p.r, sort, 2) }

func (p place) statements() phrase {
	p.depth--
	parts := make([]phrase, 1+p.r.IntN(3))
	for i := range parts {
		parts[i] = p.statement()
	}
	return fill("", strings.Repeat("{}", len(parts)), parts...)
}

func (p place) statement() phrase {
	choices := []func() phrase{p.simple, p.simple, p.simple, p.trace}
	if len(p.jumps) > 0 {
		choices = append(choices, p.jump)
	}
	if len(p.cursors) > 0 {
		choices = append(choices, p.cursorStep, p.cursorStep)
	}
	if p.depth > 0 {
		choices = append(choices, p.block, p.block, p.loop, p.branch)
	}
	return pick(p.r, choices)()
}

func (p place) simple() phrase { return fill(statement, "{}; ", p.step(pick(p.r, p.sorts))) }

func (p place) trace() phrase {
	return fill(statement, "SET @trace = CONCAT(@trace, '"+p.name(" ")+":', IFNULL(a, '')); ")
}

func (p place) jump() phrase {
	return fill(statement, "IF {} THEN "+pick(p.r, p.jumps)+"; END IF; ", p.step("test"))
}

func (p place) cursorStep() phrase {
	form := pick(p.r, forms(`FETCH # INTO a, b; ¦ FETCH # INTO a, b; ¦ FETCH # INTO b, tiny; ¦ CLOSE #; ¦ OPEN #;`))
	return fill(statement, strings.ReplaceAll(form, "#", pick(p.r, p.cursors))+" ")
}

func (p place) branch() phrase {
	switch p.r.IntN(4) {
	case 0:
		return fill(statement, "IF {} THEN {}END IF; ", p.step("test"), p.statements())
	case 1:
		return fill(statement, "IF {} THEN {}ELSEIF {} THEN {}ELSE {}END IF; ", p.step("test"), p.statements(), p.step("test"), p.statements(), p.statements())
	case 2: // with nothing that warns, which MariaDB would list before the missing case
		return fill(statement, "CASE {} % 4 WHEN 1 THEN {}WHEN {} THEN {}END CASE; ", p.step("variable"), p.statements(), p.step("variable"), p.statements())
	default:
		return fill(statement, "CASE WHEN {} THEN {}ELSE {}END CASE; ", p.step("test"), p.statements(), p.statements())
	}
}

// loop makes a loop that its own counter ends.
func (p place) loop() phrase {
	label := p.name("l")
	p.jumps = append(slices.Clip(p.jumps), "LEAVE "+label, "ITERATE "+label)
	const count = "SET #n = #n + 1; IF #n > 3 THEN LEAVE #; END IF; "
	var loop phrase
	switch named := strings.NewReplacer("#", label).Replace; p.r.IntN(4) {
	case 0:
		loop = fill("", named("#: LOOP "+count+"{}END LOOP"), p.statements())
	case 1:
		loop = fill("", named("#: WHILE {} DO "+count+"{}END WHILE"), p.step("test"), p.statements())
	case 2:
		loop = fill("", named("#: REPEAT "+count+"{}UNTIL {} END REPEAT"), p.statements(), p.step("test"))
	default:
		loop = fill("", named("#: FOR #i IN 1 .. 2 DO {}END FOR"), p.statements())
	}
	return fill(statement, "BEGIN DECLARE "+label+"n INT DEFAULT 0; {}; END; ", loop)
}

func (p place) block() phrase {
	label := p.name("b")
	var parts []phrase
	if p.r.IntN(4) == 0 {
		parts = append(parts, fill(declaration, "DECLARE b INT DEFAULT {}; ", fill("", pick(p.r, forms(`a + 1 ¦ 2 ¦ NULL`)))))
	}
	var open string
	// MariaDB may take a cursor for another that is open, in a handler or after an
	// EXIT handler has left the cursor's block.
	if p.r.IntN(3) == 0 && !p.inHandler && !p.exits {
		cursor := p.name("c")
		p.cursors, open = append(slices.Clip(p.cursors), cursor), "OPEN "+cursor+"; "
		parts = append(parts, fill("", "DECLARE "+cursor+" CURSOR FOR SELECT id, n FROM "+pick(p.r, forms(`source ¦ item`))+" WHERE id >= a ORDER BY id; "))
	}
	var caught []string
	for range p.r.IntN(4) {
		if condition := p.step("condition").String(); !slices.Contains(caught, condition) {
			caught, parts = append(caught, condition), append(parts, p.handler(condition))
			p.exits = p.exits || strings.HasPrefix(parts[len(parts)-1].String(), "DECLARE EXIT")
		}
	}
	p.jumps = append(slices.Clip(p.jumps), "LEAVE "+label)
	return fill(statement, label+": BEGIN "+strings.Repeat("{}", len(parts))+open+"{}{}END; ", append(parts, p.statements(), p.statements())...)
}

// readCondition puts the number of a handler's condition in @number. Our diagnostics
// follow MySQL 8, where that is the first condition. MariaDB keeps older warnings
// before it, and adds a note 4094 after it for each routine that it has left.
const readCondition = "GET DIAGNOSTICS @n = NUMBER; REPEAT GET DIAGNOSTICS CONDITION @n @number = MYSQL_ERRNO; SET @n = @n - 1; " +
	"UNTIL @number <> 4094 OR @n < 1 END REPEAT; "

func (p place) handler(condition string) phrase {
	p.jumps, p.inHandler = nil, true
	p.depth--
	head := "DECLARE " + pick(p.r, forms(`CONTINUE ¦ CONTINUE ¦ EXIT`)) + " HANDLER FOR " + condition
	note := fill(statement, readCondition+"SET @trace = CONCAT(@trace, '"+p.name(" h")+":', @number); ")
	switch p.r.IntN(8) {
	case 0: // at once, as after other statements MariaDB has forgotten the handler's own condition
		return fill(declaration, head+" BEGIN {}RESIGNAL SQLSTATE '45002'; END; ", note)
	case 1, 2, 3:
		return fill(declaration, head+" BEGIN {}END; ", note)
	case 4, 5: // last, as MariaDB 10.11 crashes in GET DIAGNOSTICS if one handler resignals twice
		return fill(declaration, head+" BEGIN {}{}{}END; ", note, p.statements(), fill(statement, "{}; ", p.step("resignal")))
	default:
		return fill(declaration, head+" BEGIN {}{}END; ", note, p.statements())
	}
}

// generateRoutines returns a function f, a procedure q that may call it, and a
// procedure p that may call both, one a line.
func generateRoutines(r *rand.Rand) phrase {
	body := func(depth int, sorts ...string) phrase {
		return place{r: r, names: new(int), sorts: append(sorts, "anywhere", "anywhere", "anywhere"), depth: depth}.block()
	}
	const tiny = "BEGIN DECLARE tiny TINYINT DEFAULT 1; "
	return fill("", "CREATE OR REPLACE FUNCTION f(a INT) RETURNS INT "+tiny+"DECLARE b INT DEFAULT 2; {}RETURN a + b; END\n"+
		"CREATE OR REPLACE PROCEDURE q(n0 INT, OUT a INT, INOUT b INT) "+tiny+"SET a = n0; {}END\n"+
		"CREATE OR REPLACE PROCEDURE p(INOUT a INT, OUT b INT) "+tiny+"SET b = 0; BEGIN {}{}END; END",
		body(1, "function"), body(2, "procedure"),
		place{r: r, names: new(int), sorts: []string{"anywhere"}}.handler(pick(r, forms(`SQLEXCEPTION ¦ SQLEXCEPTION ¦ NOT FOUND`))), body(3, "procedure", "top", "top"))
}
