//go:build js && wasm

// Wasm is the Go half of the npm package. It gives src/runtime.ts one function, which runs
// a job to its end on the caller's thread.
package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"syscall/js"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/internal/optionname"
)

var jobs = map[string]func(*job) error{
	"describe": func(*job) error { return nil },
	"encode":   (*job).encode,
	"decode":   (*job).decode,
	"table":    (*job).table,
	"convert":  (*job).convert,
}

func main() {
	js.Global().Set("run", js.FuncOf(func(_ js.Value, args []js.Value) any {
		name, request, h := args[0].String(), args[1].String(), host{args[2]}
		if err := run(jobs[name], request, h); err != nil {
			h.Call("fail", codeOf(err), optionname.AsJavaScript(err.Error()))
		}
		return nil
	}))
	select {}
}

func run(work func(*job) error, request string, h host) error {
	j, err := open([]byte(request), h)
	if err != nil {
		return err
	}
	if err := h.send("describe", j.source.Describe()); err != nil {
		return err
	}
	return work(j)
}

// codeOf returns one of the ErrorCodes of src/types.ts.
func codeOf(err error) string {
	switch {
	case errors.Is(err, errTooLarge):
		return "too-large"
	case errors.Is(err, codec.ErrOptions), errors.As(err, new(*codec.BitrateError)):
		return "options"
	case errors.As(err, new(*codec.DamageError)):
		return "damaged"
	default:
		return "input"
	}
}

// send calls a method of the host with a value as JSON.
func (h host) send(method string, value any) error {
	text, err := json.Marshal(value)
	if err != nil {
		return fmt.Errorf("%s: %w", method, err)
	}
	h.Call(method, string(text))
	return nil
}
