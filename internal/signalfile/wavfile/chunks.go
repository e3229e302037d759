package wavfile

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"io"
)

// MaxChunks is the most that is kept of a file's tags and other chunks, in bytes.
const MaxChunks = 960 << 10

const (
	chunkHeader = 8
	unknownSize = 0xFFFFFFFF
)

// Keepable reports whether a chunk with this ID is carried through a round trip.
// The others are structure, filler, or summaries of samples that may change.
func Keepable(id string) bool {
	switch id {
	case "fmt ", "data", "ds64", "fact", "JUNK", "junk", "JUNQ", "PAD ", "FLLR", "PEAK", "levl", "MD5 ", "RIFF":
		return false
	}
	return isID([]byte(id))
}

func isID(id []byte) bool {
	return len(id) == 4 && id[0] != ' ' && !bytes.ContainsFunc(id, func(r rune) bool { return r < ' ' || r > '~' })
}

func (c Chunk) appendTo(dst []byte) []byte {
	dst = binary.LittleEndian.AppendUint32(append(dst, c.ID...), uint32(len(c.Body)))
	dst = append(dst, c.Body...)
	if len(c.Body)%2 == 1 {
		dst = append(dst, 0)
	}
	return dst
}

// readBody returns the next size bytes. Memory is taken as they arrive, not on
// the word of the size.
func readBody(in *bufio.Reader, size int64) ([]byte, error) {
	body, err := io.ReadAll(io.LimitReader(in, size))
	if err == nil && int64(len(body)) < size {
		err = io.ErrUnexpectedEOF
	}
	return body, err
}

// skipPad passes the byte that follows a chunk of odd size, if it was written.
// Wave64 pads to eight bytes.
func (r *Reader) skipPad(in *bufio.Reader, size int64) {
	if r.wave64 {
		_, _ = in.Discard(int(-size & 7)) // the next read reports a failure
	} else if next, _ := in.Peek(1); size%2 == 1 && len(next) == 1 && next[0] <= ' ' {
		_, _ = in.Discard(1) // it is buffered
	}
}

// takeChunk reads the body of any chunk but the samples'.
func (r *Reader) takeChunk(in *bufio.Reader, id string, size int64) error {
	defer r.skipPad(in, size)
	if id == "fmt " && r.Channels == 0 && size <= MaxChunks {
		body, err := readBody(in, size)
		if err != nil {
			return err
		}
		return r.parseFormat(body, r.order)
	}
	if Keepable(id) {
		switch {
		case r.kept+chunkHeader+size > MaxChunks:
			r.lost(id, "tags are limited to 960 KiB")
		case r.order == binary.BigEndian:
			r.lost(id, "it is big-endian")
		default:
			body, err := readBody(in, size)
			if err == nil {
				r.keep(Chunk{id, body})
			}
			return err
		}
	}
	if _, err := io.CopyN(io.Discard, in, size); !errors.Is(err, io.EOF) {
		return err
	}
	return io.ErrUnexpectedEOF
}

func (r *Reader) keep(c Chunk) {
	switch {
	case c.ID == "LIST" && (len(c.Body) <= 4 || !isID(c.Body[:4])): // filler
	case r.samples != nil:
		r.lost(c.ID, "it comes after the samples, which is too late in a pipe")
	default:
		if c.IsInfo() { // some programs leave out the pad bytes, and others cannot read without
			c = Info(c.Entries())
		}
		r.Chunks = append(r.Chunks, c)
		r.kept += chunkHeader + int64(len(c.Body))
	}
}

// lost warns of the first few chunks that are left out.
func (r *Reader) lost(id, reason string) {
	if r.losses++; r.losses <= 8 && !r.options.NoTags {
		r.options.Warn.Warnf("the WAV file's %q chunk is not kept: %s", id, reason)
	}
}

// IsInfo reports whether c is a LIST INFO chunk, which holds text tags.
func (c Chunk) IsInfo() bool { return c.ID == "LIST" && bytes.HasPrefix(c.Body, []byte("INFO")) }

// Entries returns the chunks within a LIST chunk, with or without their pad bytes.
func (c Chunk) Entries() []Chunk {
	var entries []Chunk
	for rest := c.Body[4:]; len(rest) >= chunkHeader && isID(rest[:4]); {
		size := min(int64(binary.LittleEndian.Uint32(rest[4:])), int64(len(rest)-chunkHeader))
		entries = append(entries, Chunk{string(rest[:4]), rest[chunkHeader:][:size]})
		if rest = rest[chunkHeader+size:]; size%2 == 1 && len(rest) > 0 && rest[0] <= ' ' {
			rest = rest[1:]
		}
	}
	return entries
}

// Info is the reverse of [Chunk.Entries].
func Info(entries []Chunk) Chunk {
	body := []byte("INFO")
	for _, entry := range entries {
		body = entry.appendTo(body)
	}
	return Chunk{"LIST", body}
}

func ignoreEOF(err error) error {
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return nil
	}
	return err
}
