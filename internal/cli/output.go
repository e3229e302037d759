package cli

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"golang.org/x/term"

	"github.com/nutc/nutc/internal/durable"
)

// Pipe is the name of standard input or output.
const Pipe = "-"

// An Output is a [durable.File] that an interrupt removes, or else standard output
// or a device, which are written directly.
type Output struct {
	*os.File
	draft *durable.File // nil if written directly
	path  string
	kept  bool // the draft is worth having even if it is never committed
}

// Create starts an output. It refuses to replace a file unless told to, and ever
// to replace one of the command's inputs. Nobody may read it who may not read
// those. Defer [Output.Discard] on the result.
func Create(path string, replace bool, inputs ...string) (*Output, error) {
	return create(path, replace, inputs, durable.Create)
}

func create(path string, replace bool, inputs []string, start func(string, durable.Options) (*durable.File, error)) (*Output, error) {
	if path == Pipe {
		return &Output{File: os.Stdout}, nil
	}
	options, models := durable.Options{}, statAll(inputs)
	if existing, err := os.Stat(path); err == nil {
		switch {
		case existing.IsDir():
			return nil, fmt.Errorf("%s is a folder: name a file in it", path)
		case !existing.Mode().IsRegular():
			device, err := os.OpenFile(path, os.O_WRONLY, 0)
			return &Output{File: device}, err
		case isAmong(existing, models):
			return nil, errIsInput(path)
		case !replace:
			return nil, ErrExists(path)
		}
		if path, err = filepath.EvalSymlinks(path); err != nil {
			return nil, err
		}
		options.Replace, models = true, append(models, existing)
	}
	access := accessLike(models)
	options.Mode = access.initial()

	interrupts.Lock() // so that none comes between making the draft and listing it
	defer interrupts.Unlock()
	draft, err := start(path, options)
	if err != nil {
		return nil, err
	}
	interrupts.unfinished[draft.Name()] = true
	access.admitGroup(draft.File)
	return &Output{File: draft.File, draft: draft, path: path}, nil
}

// ErrExists returns the error for an output that would replace a file. It is an
// [fs.ErrExist].
func ErrExists(path string) error { return existsError(path) }

type existsError string

func (e existsError) Error() string {
	return string(e) + " exists: use -f to replace it, or -o to name another output"
}

func (existsError) Unwrap() error { return fs.ErrExist }

func errIsInput(path string) error {
	return fmt.Errorf("%s is the input too: name another output with -o", path)
}

// statAll describes those of some inputs that exist.
func statAll(paths []string) (files []fs.FileInfo) {
	for _, path := range paths {
		file, err := os.Stat(path)
		if path == Pipe {
			file, err = os.Stdin.Stat()
		}
		if err == nil {
			files = append(files, file)
		}
	}
	return files
}

func isAmong(file fs.FileInfo, others []fs.FileInfo) bool {
	return slices.ContainsFunc(others, func(other fs.FileInfo) bool { return os.SameFile(file, other) })
}

// RefuseTerminal fails if binary data would land on the user's screen.
func (o *Output) RefuseTerminal() error {
	if o.draft == nil && isTerminal(o.File) {
		return Usage(errors.New("the output is a terminal: name a file with -o, or use a pipe"))
	}
	return nil
}

func isTerminal(f *os.File) bool { return term.IsTerminal(int(f.Fd())) }

// Draft returns the output's name until it is committed, or "" if it is written directly.
func (o *Output) Draft() string {
	if o.draft == nil {
		return ""
	}
	return o.Name()
}

// Write writes to the draft, if there is one.
func (o *Output) Write(p []byte) (int, error) {
	if o.draft == nil {
		return o.File.Write(p)
	}
	return o.draft.Write(p)
}

// Commit closes the output and gives it its name.
func (o *Output) Commit() error {
	if o.draft == nil {
		return o.Close()
	}
	err := o.draft.Commit()
	o.kept = o.kept && err != nil
	if errors.Is(err, fs.ErrExist) {
		return ErrExists(o.path)
	}
	return err
}

// Discard removes what was written, unless it has been committed or kept.
func (o *Output) Discard() {
	if o.kept {
		Warn("what was recorded is kept in " + o.Name())
	} else if o.draft != nil {
		o.draft.Discard()
		spareOnInterrupt(o.Name())
	}
}

// ReportTo returns where a JSON report goes: standard output, unless the data does.
func ReportTo(output string) *os.File {
	if stdout, err := os.Stdout.Stat(); output == Pipe || err == nil && output != os.DevNull && isAmong(stdout, statAll([]string{output})) {
		return os.Stderr
	}
	return os.Stdout
}
