package transfer

import (
	"github.com/sproc/sproc/internal/scan"
	"github.com/sproc/sproc/internal/value"
	"github.com/sproc/sproc/routines/compile"
)

// Compile compiles p under its own sql_mode. The flavour is that of its database's backend.
func (p *Program) Compile(compat value.Compat, flavour scan.Flavour) (*compile.Program, error) {
	if p.Err != nil {
		return nil, p.Err
	}
	mode, err := value.ParseMode(p.mode)
	if err != nil {
		return nil, err
	}
	return compile.Routine("CREATE "+p.definition, compile.Options{Mode: mode.Under(compat), Flavour: flavour})
}
