package wavfile

import (
	"bufio"
	"errors"
	"io"
)

// Sony's Wave64 is WAV with a GUID for each chunk's name, and a 64-bit size that
// counts the chunk's own header.
const (
	fileHeader64  = 40
	chunkHeader64 = 24
	// A chunk that WAV has too is named by its four characters and then this.
	guidTail = "\xf3\xac\xd3\x11\x8c\xd1\x00\xc0\x4f\x8e\xdb\x8a"
	// Writers to a pipe put a size of about 2⁶³ or 2⁶⁴.
	unknownSize64 = 1 << 62
)

// findSamples64 is findSamples after the first 12 bytes of a Wave64 file.
func (r *Reader) findSamples64() error {
	r.wave64 = true
	if _, err := r.in.Discard(fileHeader64 - 12); err != nil {
		return err
	}
	for {
		id, size, err := r.nextChunk64(r.in.Reader)
		switch {
		case err != nil:
			return err
		case id == "data":
			if r.size = size; size <= 0 || r.options.IgnoreLength {
				r.size = -1
			}
			return nil
		case size < 0:
			return errors.New("the Wave64 file is damaged: a chunk has an impossible size")
		}
		if err := r.takeChunk(r.in.Reader, id, size); err != nil {
			return err
		}
	}
}

// nextChunk64 reads a chunk's header. It returns the name that WAV has for the
// chunk, or JUNK if there is none, and a negative size if that is impossible.
func (r *Reader) nextChunk64(in *bufio.Reader) (id string, size int64, err error) {
	var head [chunkHeader64]byte
	if _, err := io.ReadFull(in, head[:]); err != nil {
		return "", 0, err
	}
	if id, size = string(head[:4]), -1; r.order.Uint64(head[16:]) < unknownSize64 {
		size = int64(r.order.Uint64(head[16:])) - chunkHeader64
	}
	if string(head[4:16]) != guidTail || !isID(head[:4]) {
		if size >= 0 {
			r.lost(id, "WAV has no place for this part of a Wave64 file")
		}
		id = "JUNK"
	}
	return id, size, nil
}

func (r *Reader) readTrailer64(in *bufio.Reader) error {
	for {
		if _, err := in.Peek(chunkHeader64); err != nil {
			return r.readExcess(in)
		}
		id, size, err := r.nextChunk64(in)
		if err == nil && size >= 0 && id != "data" {
			if err = r.takeChunk(in, id, size); err == nil {
				continue
			}
		}
		if ignoreEOF(err) == nil {
			r.options.Warn.Warnf("leaving out what follows the Wave64 file's samples; %s", lengthAdvice)
		}
		return ignoreEOF(err)
	}
}
