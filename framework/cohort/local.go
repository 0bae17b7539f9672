package cohort

import (
	"errors"
	"fmt"
	"runtime/debug"

	"github.com/oligo-sim/oligo/framework/game"
)

// Local runs a plugin in this process. A plugin's own process serves the same
// value, which is why the transport cannot change a result.
func Local(plugin game.Plugin) Plugin { return local{plugin} }

// IsLocal says whether a plugin is one that Local made, whose calls cost next to nothing.
func IsLocal(plugin Plugin) bool {
	_, ok := plugin.(local)
	return ok
}

// Panic is a panic in a plugin's code, caught.
type Panic struct {
	Value any
	Stack []byte
}

// Error gives the panic's value, without the stack.
func (p *Panic) Error() string { return fmt.Sprint("panic: ", p.Value) }

func catch(err *error) {
	if value := recover(); value != nil {
		*err = &Panic{value, debug.Stack()}
	}
}

func refusal(err error) error {
	if r, ok := errors.AsType[*game.Refusal](err); ok {
		return r
	}
	return &game.Refusal{Reason: err.Error()}
}

type local struct{ plugin game.Plugin }

func (l local) Describe() game.Description { return l.plugin.Description }

func (local) Close() error { return nil }
