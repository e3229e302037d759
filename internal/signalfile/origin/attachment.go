package origin

import (
	"bytes"
	"fmt"

	"github.com/nutc/nutc/codec"
)

// Attach returns f with a program's own data in its Metadata, such as the shape of an
// array. A signal file leaves that out with no warning. The kind is that of the file
// which the signal is decoded to by default. A recording's cannot be changed.
func Attach(f codec.Format, kind Kind, data []byte) (codec.Format, error) {
	o, err := Of(f)
	if err != nil {
		return f, fmt.Errorf("nothing can be attached to the signal's metadata: %w", err)
	}
	if kind != o.Kind && (o.Recording != nil || !kind.isAudio() && kind != CSV) {
		return f, fmt.Errorf("the signal cannot be of the kind %q", kind)
	}
	o.Kind, o.Attachment = kind, data
	f.Metadata = o.Marshal()
	_, err = Of(f) // it may have grown too large to be read again
	return f, err
}

// Joins serves as [codec.DecoderOptions.Joins]. It lets a stream continue another whose
// tags differ, but not if the metadata gives the samples their meaning, as a table's does.
func Joins(first, next codec.Format) bool {
	a, _ := Of(first)
	b, _ := Of(next)
	return first.Encoding != codec.Table && next.Encoding != codec.Table && a.Kind.isAudio() && b.Kind.isAudio() &&
		bytes.Equal(a.Attachment, b.Attachment)
}

func (k Kind) isAudio() bool { return k == WAV || k == FLAC || k == Raw }
