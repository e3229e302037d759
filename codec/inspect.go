package codec

import (
	"errors"
	"io"

	"github.com/nutc/nutc/bitstream"
)

// Info describes a .nutc stream.
type Info struct {
	// Version is the format version.
	Version int
	Format  Format
	// Options says how it was encoded, with the defaults filled in.
	Options Options

	Frames, Blocks, Bytes int64
}

// Inspect reads a whole stream and checks its bytes, without decoding it. With a
// [*DamageError] it returns what precedes the damage. Joined streams whose samples
// are of one kind count together, under the first one's format and options.
func Inspect(r io.Reader) (Info, error) {
	var s scanner
	if err := s.reset(r, DecoderOptions{Joins: func(_, _ Format) bool { return true }}); err != nil {
		return Info{}, err
	}
	info := Info{Version: bitstream.Version, Format: formatOf(s.header), Options: optionsOf(s.header)}
	for {
		e, err := s.next()
		if info.Frames, info.Bytes = s.position, s.container.Offset(); errors.Is(err, io.EOF) {
			return info, nil
		} else if err != nil {
			return info, err
		}
		if e.frames > 0 && e.record.Kind != bitstream.Continuation {
			info.Blocks++
		}
	}
}
