package sqlparse

import (
	"github.com/sproc/sproc/internal/scan"
	"github.com/sproc/sproc/internal/skim"
)

// reserved are the words that neither MySQL nor MariaDB takes as a name.
var reserved = scan.Words(`accessible add all alter analyze and as asc asensitive before between bigint binary blob
	both by call cascade case change char character check collate column condition constraint continue convert create
	cross current_date current_time current_timestamp current_user cursor databases day_hour day_microsecond
	day_minute day_second dec decimal declare default delayed delete desc describe deterministic distinct distinctrow
	div double drop dual each else elseif enclosed escaped except exists exit explain false fetch float float4 float8
	for force foreign from fulltext grant group having high_priority hour_microsecond hour_minute hour_second if
	ignore in index infile inner inout insensitive insert int int1 int2 int3 int4 int8 integer intersect interval
	into is iterate join key keys kill leading leave left like limit linear lines load localtime localtimestamp lock
	long longblob longtext loop low_priority match maxvalue mediumblob mediumint mediumtext middleint
	minute_microsecond minute_second mod modifies natural no_write_to_binlog not null numeric on optimize optionally
	or order out outer outfile over partition precision primary procedure purge range read read_write reads real
	recursive references regexp release rename repeat replace require resignal restrict return revoke right rlike
	rows schemas second_microsecond select sensitive separator set show signal smallint spatial specific sql
	sql_big_result sql_calc_found_rows sql_small_result sqlexception sqlstate sqlwarning ssl starting straight_join
	table terminated then tinyblob tinyint tinytext to trailing trigger true undo union unique unlock unsigned update
	usage use using utc_date utc_time utc_timestamp values varbinary varchar varcharacter varying when where while
	with write xor year_month zerofill`)

// Reserved reports whether t is a word that cannot be a name unless it is quoted.
func Reserved(t scan.Token) bool { return reserved.Has(t) }

// IsIdentifier reports whether t can be a name.
func IsIdentifier(t scan.Token) bool { return t.IsName() && !reserved.Has(t) }

const compoundUnits = ` day_hour day_microsecond day_minute day_second hour_microsecond hour_minute hour_second
	minute_microsecond minute_second second_microsecond year_month `

// Units are the units of an interval.
var Units = scan.Words(compoundUnits + `microsecond second minute hour day week month quarter year sql_tsi_second
	sql_tsi_minute sql_tsi_hour sql_tsi_day sql_tsi_week sql_tsi_month sql_tsi_quarter sql_tsi_year`)

var (
	// closingWords are the reserved words with which an operand can end.
	closingWords = scan.Words(compoundUnits + `null true false default current_date current_time current_timestamp
		current_user localtime localtimestamp utc_date utc_time utc_timestamp
		bigint binary char character decimal float int integer numeric precision real smallint varchar varying`)
	// infixWords are operators after an operand, and names anywhere else.
	infixWords = scan.Words(`escape ilike glob returning offset zone`)
	// selectOptions are the options of SELECT that are not reserved.
	selectOptions = scan.Words(`sql_cache sql_no_cache sql_buffer_result`)
)

// afterOperand reports whether an operand ends just before tokens[i], so that
// tokens[i] is an operator, an alias or the start of a clause.
func afterOperand(tokens []scan.Token, i int) bool {
	if i > 0 && infixWords.Has(tokens[i-1]) && !skim.AfterDot(tokens, i-1) {
		return !endsOperand(tokens, i-2)
	}
	return endsOperand(tokens, i-1)
}

func endsOperand(tokens []scan.Token, i int) bool {
	if i < 0 {
		return false
	}
	switch t := tokens[i]; {
	case t.Kind == scan.Punct:
		return t.IsAny(")", "]", "}")
	case t.Kind != scan.Word || skim.AfterDot(tokens, i):
		return true
	case t.Is("binary"):
		return i > 0 && tokens[i-1].IsAny("collate", "::")
	case reserved.Has(t):
		return closingWords.Has(t)
	default:
		return !selectOptions.Has(t)
	}
}
