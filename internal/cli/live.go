package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"path/filepath"
	"time"

	"github.com/nutc/nutc/internal/durable"
)

// This file is for a signal that comes down a pipe, which may be its only copy.

// CreatePartial is [Create] with a draft that people can find if the program is
// killed: mic.partial.nutc for mic.nutc. An earlier run's is left alone.
func CreatePartial(path string, replace bool, inputs ...string) (*Output, error) {
	var earlier string
	out, err := create(path, replace, inputs, func(path string, o durable.Options) (*durable.File, error) {
		o.Draft = stemOf(path) + ".partial" + filepath.Ext(path)
		for n := 2; ; n++ {
			file, err := durable.Create(path, o)
			if !errors.Is(err, fs.ErrExist) {
				return file, err
			}
			earlier, o.Draft = o.Draft, fmt.Sprintf("%s.partial-%d%s", stemOf(path), n, filepath.Ext(path))
		}
	})
	if earlier != "" {
		Warn(earlier + " is another run's unfinished recording: `decoder --salvage` reads it")
	}
	return out, err
}

// Keep makes the draft outlast a failure, an interrupt or a power cut.
func (o *Output) Keep() {
	if o.draft != nil && !o.kept {
		o.kept = true
		spareOnInterrupt(o.Name())
		_ = durable.SyncFolder(filepath.Dir(o.Name())) // no reason to stop recording
	}
}

// Live returns a source that calls idle after each second that it has spent waiting
// for its pipe. If it is interruptible, it ends at an interrupt even if the pipe has
// stalled, once what is already on its way has been read.
func Live(source Source, interruptible bool, idle func() error) Source {
	const grace = 200 * time.Millisecond
	s := &liveSource{Source: source, idle: idle, ended: make(chan struct{}), patience: idlePeriod}
	if interruptible {
		context.AfterFunc(Interruptible(), func() { time.AfterFunc(grace, func() { close(s.ended) }) })
	}
	return s
}

const idlePeriod = time.Second

type liveSource struct {
	Source
	ended    chan struct{}
	idle     func() error
	patience time.Duration // the waiting that is left before idle is called
}

// Read may leave a read into dst pending when it fails or returns io.EOF.
func (s *liveSource) Read(dst []float64) (int, error) {
	type outcome struct {
		n   int
		err error
	}
	read := make(chan outcome, 1)
	select {
	case <-s.ended:
	default:
		go func() {
			n, err := s.Source.Read(dst)
			read <- outcome{n, err}
		}()
	}
	for {
		since := time.Now()
		select {
		case o := <-read:
			s.patience -= time.Since(since)
			return o.n, o.err
		case <-s.ended:
			Warn("interrupted: the output ends here")
			return 0, io.EOF
		case <-time.After(s.patience):
			s.patience = idlePeriod
			if err := s.idle(); err != nil {
				return 0, err
			}
		}
	}
}
