package gapmark

import (
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/nutc/nutc/codec/signalfile"
	"github.com/nutc/nutc/internal/cli"
	"github.com/nutc/nutc/internal/plural"
)

// A mask is the file of --mask, read a frame at a time. A nil one marks nothing.
type mask struct {
	path           string
	file           *os.File
	reader         *signalfile.Reader
	width, first   int // its channels, and the first that is not a time
	buffer, unread []float64
	frames         int64
}

// openMask opens the mask of a signal with so many channels, apart from its time.
func openMask(path string, channels int) (*mask, error) {
	file, err := cli.Open(path)
	if err != nil {
		return nil, err
	}
	m := &mask{path: path, file: file}
	// A row such as 0,1 is two marks, never a decimal fraction.
	if m.reader, err = signalfile.NewReader(file, signalfile.ReadOptions{CSV: signalfile.CSVOptions{Decimal: "point"}}); err != nil {
		m.close()
		return nil, cli.In(path, err)
	}
	m.width, m.first = m.reader.Format().Channels, cli.FirstChannel(m.reader.Format())
	if have := m.width - m.first; have != 1 && have != channels {
		m.close()
		return nil, fmt.Errorf("%s has %s, and the input has %d: a mask needs as many, or 1", cli.Label(path), plural.Count(have, "channel"), channels)
	}
	m.buffer = make([]float64, 1024*m.width)
	return m, nil
}

// next returns the marks of one frame.
func (m *mask) next() ([]float64, error) {
	if m == nil {
		return nil, nil
	}
	switch err := m.refill(); {
	case errors.Is(err, io.EOF):
		return nil, fmt.Errorf("%s ends after %s, before the input does", cli.Label(m.path), plural.Count(m.frames, "sample"))
	case err != nil:
		return nil, cli.In(m.path, err)
	}
	marks := m.unread[m.first:m.width]
	m.unread = m.unread[m.width:]
	m.frames++
	return marks, nil
}

func (m *mask) refill() error {
	for len(m.unread) == 0 {
		n, err := m.reader.Read(m.buffer)
		if m.unread = m.buffer[:n]; n == 0 && err != nil {
			return err
		}
	}
	return nil
}

// finish checks that the mask ends where the input did.
func (m *mask) finish() error {
	if m == nil || errors.Is(m.refill(), io.EOF) {
		return nil
	}
	return fmt.Errorf("%s is longer than the input, which has %s", cli.Label(m.path), plural.Count(m.frames, "sample"))
}

func (m *mask) close() {
	if m != nil {
		_ = m.file.Close() // it is only read
	}
}
