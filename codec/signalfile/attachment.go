package signalfile

import (
	"bytes"
	"fmt"
	"slices"

	"github.com/nutc/nutc/codec"
)

// Attach returns f with a program's own data in its Metadata, such as the shape of an
// array. A [Writer] passes over that in silence, as it does not over Metadata of another
// form. The kind is what [KindOf] is to say, and only a recording's cannot be changed.
func Attach(f codec.Format, kind Kind, data []byte) (codec.Format, error) {
	o, err := originOf(f)
	if err != nil {
		return f, fmt.Errorf("nothing can be attached to the signal's metadata: %w", err)
	}
	if kind != o.kind && (o.recording != nil || !slices.Contains([]Kind{WAV, FLAC, Raw, CSV}, kind)) {
		return f, fmt.Errorf("the signal cannot be of the kind %q", kind)
	}
	o.kind, o.attachment = kind, data
	f.Metadata = o.marshal()
	_, err = originOf(f) // it may have grown too large to be read again
	return f, err
}

// Attachment returns the data that [Attach] put in f, or nil.
func Attachment(f codec.Format) []byte {
	o, _ := originOf(f)
	return o.attachment
}

// Joins serves as [codec.DecoderOptions.Joins]. It lets a stream continue another whose
// tags differ, but not if the metadata gives the samples their meaning, as a table's does.
func Joins(first, next codec.Format) bool {
	isAudio := func(f codec.Format) bool {
		return f.Encoding != codec.Table && slices.Contains([]Kind{WAV, FLAC, Raw}, KindOf(f))
	}
	return isAudio(first) && isAudio(next) && bytes.Equal(Attachment(first), Attachment(next))
}
