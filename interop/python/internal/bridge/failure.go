package bridge

import (
	"errors"
	"syscall"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/internal/optionname"
)

// A failure is an error, with what Python needs to choose an exception.
type failure struct {
	Kind    string  `json:"kind"`
	Message string  `json:"message"`
	Errno   int     `json:"errno"`
	Offset  int64   `json:"offset"`
	Seconds float64 `json:"seconds"`
}

func failureOf(err error) *failure {
	f := &failure{Message: optionname.AsPython(err.Error())}
	if errno, ok := errors.AsType[syscall.Errno](err); ok {
		f.Kind, f.Errno = "system", int(errno)
	} else if damage, ok := errors.AsType[*codec.DamageError](err); ok {
		f.Kind, f.Offset, f.Seconds = "damage", damage.Offset, damage.Seconds
	} else if errors.Is(err, codec.ErrOptions) || errors.As(err, new(*codec.BitrateError)) {
		f.Kind = "options"
	} else if errors.Is(err, errMemory) {
		f.Kind = "memory"
	}
	return f
}
