package cli

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"github.com/nutc/nutc/internal/plural"
)

// A plan is the tasks of a batch. They are all listed before any starts, so that
// no output is taken for an input, and no two inputs get one output.
type plan struct {
	batch   *Batch
	tasks   []*Task
	weight  int64 // of all the tasks
	workers int

	stems  map[string]*Task
	inputs map[fingerprint][]fs.FileInfo
}

// A fingerprint is the same under every name of a file, and seldom for two files.
type fingerprint struct{ size, modified int64 }

func fingerprintOf(file fs.FileInfo) fingerprint {
	return fingerprint{file.Size(), file.ModTime().UnixNano()}
}

func (b *Batch) isSingle() bool {
	return len(b.Inputs) == 1 && !isFolder(b.Inputs[0]) && (b.Outputs == nil || b.Outputs.OutDir == "")
}

func isFolder(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.IsDir() && path != Pipe
}

func (b *Batch) plan() (*plan, error) {
	if err := b.check(); err != nil {
		return nil, Usage(err)
	}
	p := &plan{batch: b, stems: map[string]*Task{}, inputs: map[fingerprint][]fs.FileInfo{}}
	for _, in := range b.Inputs {
		if isFolder(in) {
			p.addFolder(in)
		} else {
			p.add(in, filepath.Base(in), nil)
		}
	}
	return p, nil
}

func (b *Batch) check() error {
	folder := slices.IndexFunc(b.Inputs, isFolder)
	switch o := b.Outputs; {
	case slices.Contains(b.Inputs, Pipe):
		return errors.New("standard input must be the only input, and its output is named with -o")
	case o == nil:
	case folder >= 0 && o.OutDir == "":
		return fmt.Errorf("%s is a folder: say where its outputs go with --out-dir, which may be the same folder", b.Inputs[folder])
	case o.Output != "":
		return errors.New("-o names one output, and there are several inputs: name a folder with --out-dir")
	case o.OutDir == Pipe:
		return errors.New("--out-dir names a folder: standard output takes one input, with -o -")
	}
	return nil
}

// addFolder adds the files that the command takes, at any depth. It passes over
// what is hidden, and follows no link to a folder.
func (p *plan) addFolder(root string) {
	before, others := len(p.tasks), 0
	_ = filepath.WalkDir(root+string(filepath.Separator), func(path string, entry fs.DirEntry, err error) error {
		name, _ := filepath.Rel(root, path) // it lies in root
		switch hidden := name != "." && strings.HasPrefix(filepath.Base(name), "."); {
		case err != nil:
			p.add(path, name, err)
		case hidden && entry.IsDir():
			return fs.SkipDir
		case hidden || entry.IsDir():
		case p.batch.Takes(path) && !isSpecial(path):
			p.add(path, name, nil)
		default:
			others++
		}
		return nil
	})
	switch {
	case len(p.tasks) == before:
		p.add(root, "", errors.New("the folder holds no file of a kind that this command takes"))
	case others > 0:
		say(fmt.Sprintf("%s: passing over %s of other kinds", root, plural.Count(others, "file")))
	}
}

// isSpecial reports whether a path is a named pipe or the like, which could keep a
// batch waiting for ever.
func isSpecial(path string) bool {
	info, err := os.Stat(path)
	return err == nil && !info.Mode().IsRegular()
}

// add adds an input, whose name within the output folder is given.
func (p *plan) add(in, name string, refusal error) {
	const weightOfAFile = 4096 // bytes that take about as long as opening one
	t := &Task{In: in, batch: p.batch, plan: p, refusal: refusal, weight: weightOfAFile}
	if info, err := os.Stat(in); err == nil {
		t.weight += info.Size()
		p.inputs[fingerprintOf(info)] = append(p.inputs[fingerprintOf(info)], info)
	} else if refusal == nil {
		t.refusal = errors.Unwrap(err)
	}
	if o := p.batch.Outputs; o != nil && t.refusal == nil {
		if t.stem = stemOf(in); o.OutDir != "" {
			t.stem = stemOf(filepath.Join(o.OutDir, name))
		}
		key := canonical(t.stem)
		if other := p.stems[key]; other == nil {
			p.stems[key] = t
		} else if other.In == in {
			return // it was named twice
		} else {
			t.refusal = fmt.Errorf("its output would have the name of %s's: give it one of its own with -o", other.In)
		}
	}
	p.tasks, p.weight = append(p.tasks, t), p.weight+t.weight
}

func stemOf(path string) string { return strings.TrimSuffix(path, filepath.Ext(path)) }

// canonical returns one spelling of a path, whose file need not exist.
func canonical(path string) string {
	if absolute, err := filepath.Abs(path); err == nil {
		path = absolute
	}
	if dir, err := filepath.EvalSymlinks(filepath.Dir(path)); err == nil {
		path = filepath.Join(dir, filepath.Base(path))
	}
	if runtime.GOOS == "darwin" || runtime.GOOS == "windows" {
		return strings.ToLower(path)
	}
	return path
}
