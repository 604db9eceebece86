package vm

import (
	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/vm/internal/eval"
	"github.com/sproc/sproc/vm/internal/registry"
)

// readNativeTimes converts the arguments that the application's native SQL gives
// to a function's temporal parameters. They are in the backend's own form, which
// MySQL's rules might refuse or misread.
func (ip *interpreter) readNativeTimes(c *registry.Routine, args []eval.Operand) {
	if (builtinHost{ip}).ResultCodec() == nil {
		return
	}
	native, ok := ip.conn.Backend.(dialect.NativeValues)
	for i, param := range c.Program.Definition.Params {
		if t := param.Type.Scalar; ok && i < len(args) && t.Kind().IsTemporal() && !args[i].Value.IsNull() {
			args[i].Value = native.FromExact(&dialect.Column{Type: t}, args[i].Value)
		}
	}
}
