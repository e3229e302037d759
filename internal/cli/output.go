package cli

import (
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"golang.org/x/term"
)

// Pipe is the name of standard input or output.
const Pipe = "-"

// An Output is a file that appears whole or not at all. It is written under a
// temporary name, and takes its own at [Output.Commit]. Standard output and
// devices are written directly.
type Output struct {
	*os.File
	path      string // the final name, or empty if File has it already
	replaces  bool   // a file had the name when this was created
	committed bool
}

// Create starts an output. It refuses to replace a file unless told to, and ever
// to replace one of the command's inputs. Defer [Output.Discard] on the result.
func Create(path string, replace bool, inputs ...string) (*Output, error) {
	if path == Pipe {
		return &Output{File: os.Stdout}, nil
	}
	mode, replaces := fs.FileMode(0o666), false
	if existing, err := os.Stat(path); err == nil {
		switch {
		case existing.IsDir():
			return nil, fmt.Errorf("%s is a folder: name a file in it", path)
		case !existing.Mode().IsRegular():
			device, err := os.OpenFile(path, os.O_WRONLY, 0)
			return &Output{File: device}, err
		case isAmong(existing, inputs):
			return nil, fmt.Errorf("%s is the input too: name another output with -o", path)
		case !replace:
			return nil, ErrExists(path)
		}
		if path, err = filepath.EvalSymlinks(path); err != nil {
			return nil, err
		}
		mode, replaces = existing.Mode().Perm(), true
	}
	temporary := filepath.Join(filepath.Dir(path), ".nutc-"+rand.Text()[:10]+".tmp")
	removeOnInterrupt(temporary, true)
	file, err := os.OpenFile(temporary, os.O_RDWR|os.O_CREATE|os.O_EXCL, mode)
	if err != nil {
		return nil, fmt.Errorf("cannot create %s: %w", path, errors.Unwrap(err))
	}
	return &Output{File: file, path: path, replaces: replaces}, nil
}

// ErrExists returns the error for an output that would replace a file.
func ErrExists(path string) error { return fmt.Errorf("%s exists: use -f to replace it", path) }

func isAmong(file fs.FileInfo, paths []string) bool {
	for _, path := range paths {
		other, err := os.Stat(path)
		if path == Pipe {
			other, err = os.Stdin.Stat()
		}
		if err == nil && os.SameFile(file, other) {
			return true
		}
	}
	return false
}

// RefuseTerminal fails if binary data would land on the user's screen.
func (o *Output) RefuseTerminal() error {
	if o.path == "" && isTerminal(o.File) {
		return Usage(errors.New("the output is a terminal: name a file with -o, or use a pipe"))
	}
	return nil
}

func isTerminal(f *os.File) bool { return term.IsTerminal(int(f.Fd())) }

// Commit closes the output and gives it its name.
func (o *Output) Commit() error {
	if o.replaces { // or a power cut could lose both the old file and the new
		if err := o.Sync(); err != nil {
			return err
		}
	}
	if err := o.Close(); err != nil || o.path == "" {
		return err
	}
	// Unlike a rename, a link fails if the name has been taken in the meantime.
	// Not every file system has links.
	if !o.replaces {
		switch err := os.Link(o.Name(), o.path); {
		case err == nil:
			o.Discard()
			return nil
		case errors.Is(err, fs.ErrExist):
			return ErrExists(o.path)
		}
	}
	err := os.Rename(o.Name(), o.path)
	o.committed = err == nil
	return err
}

// Discard removes what was written, unless it has been committed.
func (o *Output) Discard() {
	if o.path != "" && !o.committed {
		_ = o.Close() // it may be closed already
		_ = os.Remove(o.Name())
	}
	removeOnInterrupt(o.Name(), false)
}

// OutputName returns the output that a command writes: the one named, or else
// the input's name with another extension, or a pipe for a pipe.
func OutputName(named, input, extension string) string {
	switch {
	case named != "":
		return named
	case input == Pipe:
		return Pipe
	default:
		return strings.TrimSuffix(input, filepath.Ext(input)) + extension
	}
}

// ReportTo returns where a JSON report goes: standard output, unless the data does.
func ReportTo(output string) *os.File {
	if stdout, err := os.Stdout.Stat(); output == Pipe || err == nil && output != os.DevNull && isAmong(stdout, []string{output}) {
		return os.Stderr
	}
	return os.Stdout
}
