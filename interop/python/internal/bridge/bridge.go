// Package bridge carries out the Python package's requests. Each is one call that leaves
// no state behind: JSON and blocks of samples go in, and JSON and blocks come out. The
// other side is nutc/_native.py.
package bridge

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"sync/atomic"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/codec/repair"
	"github.com/nutc/nutc/internal/optionname"
	"github.com/nutc/nutc/internal/signalfile/origin"
	"github.com/nutc/nutc/internal/table"
	"github.com/nutc/nutc/interop/internal/binding"
)

// A request takes a signal from an Array or a Table and encodes, fills or smooths it, or
// else opens one and decodes it.
type request struct {
	Array *array
	Table *dataFrame
	// Kind and Attachment go in the signal's metadata.
	Kind       origin.Kind
	Attachment string

	Encode *binding.Options
	Fill   *repair.FillOptions
	Smooth *repair.SmoothOptions

	// Open is for the first block, which is a file's content, or with Path its name.
	Open *binding.OpenOptions
	Path bool
	// Describe leaves out the samples.
	Describe bool
}

type reply struct {
	Failure  *failure `json:"failure,omitempty"`
	Warnings []string `json:"warnings,omitempty"`

	Description *binding.Description `json:"description,omitempty"`
	Annotations []table.Annotation   `json:"annotations,omitempty"`
	Attachment  []byte               `json:"attachment,omitempty"`
	// Start is the number of frames before the first.
	Start int64 `json:"start"`

	// The samples are an array of a NumPy Type, or else Columns.
	Type    string   `json:"type,omitempty"`
	Columns []column `json:"columns,omitempty"`
}

// A call is a request under way.
type call struct {
	reply
	heap    Heap
	stop    *atomic.Int32
	outputs []*block
}

// Call takes a request and its blocks. It returns a reply and its blocks, all from the heap,
// or nothing if that has no room for a reply. It ends early once stop is not 0.
func Call(inputs [][]byte, heap Heap, stop *atomic.Int32) (outputs [][]byte) {
	c := &call{heap: heap, stop: stop}
	head := c.newBlock()
	if err := c.run(inputs[0], inputs[1:]); err != nil {
		c.reply = reply{Failure: failureOf(err)}
		c.release(1)
	}
	if err := json.NewEncoder(head).Encode(&c.reply); err != nil {
		c.release(0)
	}
	for _, b := range c.outputs {
		outputs = append(outputs, b.trimmed())
	}
	return outputs
}

func (c *call) run(text []byte, blocks [][]byte) (err error) {
	defer func() { // a panic would take the interpreter with it
		if fault := recover(); fault != nil {
			err = fmt.Errorf("internal error: %v", fault)
		}
	}()
	r, err := binding.Parse[request](text)
	if err != nil {
		return err
	}
	if r.Open != nil {
		return c.decode(&r, blocks[0])
	}
	signal, err := r.signal(blocks)
	if err != nil {
		return err
	}
	if r.Encode != nil {
		r.Encode.PreferLossless = true
		_, err := binding.Encode(c.newBlock(), signal, *r.Encode, c.progress)
		return err
	}
	mended, err := r.repair(signal)
	if err != nil {
		return fmt.Errorf("%w: %w", codec.ErrOptions, err)
	}
	return c.collect(mended, int64(signal.frames))
}

// signal returns the request's array or table.
func (r *request) signal(blocks [][]byte) (s *memory, err error) {
	if r.Array != nil {
		s = r.Array.signal(blocks)
	} else if s, err = r.Table.signal(blocks); err != nil {
		return nil, err
	}
	s.format, err = origin.Attach(s.format, r.Kind, []byte(r.Attachment))
	return s, err
}

func (c *call) decode(r *request, input []byte) error {
	var in io.ReadSeeker = bytes.NewReader(input)
	if r.Path {
		file, err := os.Open(string(input))
		if err != nil {
			return err
		}
		defer file.Close() //nolint:errcheck // it is only read
		in, r.Open.File.Path = file, file.Name()
	}
	r.Open.File.Warn = func(message string) { c.Warnings = append(c.Warnings, optionname.AsPython(message)) }
	source, err := binding.Open(in, *r.Open)
	if err != nil {
		return err
	}
	from, _ := origin.Of(source.Format()) // other metadata has no attachment
	c.Description, c.Attachment, c.Start = new(source.Describe()), from.Attachment, source.WriteOptions().Start
	if c.Annotations, err = source.Annotations(); err != nil {
		return err
	}
	if !r.Describe {
		return c.collect(source, source.Frames())
	}
	if c.Description.Frames >= 0 {
		return nil
	}
	c.Description.Frames = 0
	return binding.Each(source, c.progress, func(samples []float64, _ []codec.Note) error {
		c.Description.Frames += int64(len(samples) / len(c.Description.Channels))
		return nil
	})
}

// collect puts a signal in the reply. It makes room for the frames that are expected, if
// that number is above 0.
func (c *call) collect(r table.Reader, expected int64) error {
	switch f := r.Format(); {
	case f.Encoding == codec.Table:
		return c.collectTable(r, expected)
	case f.Encoding == codec.Float && f.Bits == 64:
		return collectArray[float64](c, r, expected)
	case f.Encoding == codec.Float:
		return collectArray[float32](c, r, expected)
	case f.Bits > 16:
		return collectArray[int32](c, r, expected)
	default:
		return collectArray[int16](c, r, expected)
	}
}

func (c *call) progress(int) error {
	if c.stop.Load() != 0 {
		return errors.New("interrupted")
	}
	return nil
}
