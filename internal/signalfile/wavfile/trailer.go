package wavfile

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"

	"github.com/nutc/nutc/internal/plural"
)

// readTrailer reads what follows the samples: chunks, and ID3 tags that were
// appended without regard for the format.
func (r *Reader) readTrailer(in *bufio.Reader) error {
	for {
		head, err := in.Peek(chunkHeader)
		if len(head) < chunkHeader {
			return ignoreEOF(err)
		}
		id, size := string(head[:4]), int64(r.order.Uint32(head[4:]))
		switch {
		case id[:3] == "ID3" && id[3] < ' ':
			body, err := readBody(in, MaxChunks-r.kept-chunkHeader)
			if err == nil {
				r.lost("ID3", "tags are limited to 960 KiB")
				return nil
			}
			r.keep(Chunk{"id3 ", body})
			return ignoreEOF(err)
		case id[:3] == "TAG":
			tag, _ := in.Peek(id3v1Size + 1)
			if len(tag) == id3v1Size {
				r.keep(FromID3v1(tag))
				return nil
			}
		}
		if id == "data" || id == "RIFF" || !isID([]byte(id)) {
			return r.readExcess(in)
		}
		_, _ = in.Discard(chunkHeader) // it is buffered
		if err := r.takeChunk(in, id, size); errors.Is(err, io.ErrUnexpectedEOF) {
			r.options.Warn.Warnf("the WAV file is damaged: it ends inside a %q chunk after the samples; %s", id, lengthAdvice)
			return nil
		} else if err != nil {
			return err
		}
	}
}

const lengthAdvice = "if the header's length is wrong, ReadOptions.IgnoreLength reads samples to the end"

// readExcess reads bytes that belong to no chunk, and warns unless they are filler.
func (r *Reader) readExcess(in *bufio.Reader) error {
	var count int64
	filler := true
	for buf := make([]byte, 4096); ; {
		n, err := in.Read(buf)
		count += int64(n)
		filler = filler && len(bytes.TrimLeft(buf[:n], "\x00")) == 0
		if err != nil {
			if !filler || count > int64(len(buf)) {
				r.options.Warn.Warnf("leaving out %s after the end of the WAV file's samples; %s", plural.Count(count, "byte"), lengthAdvice)
			}
			return ignoreEOF(err)
		}
	}
}

const id3v1Size = 128

// FromID3v1 returns the fields of an ID3v1 tag as a LIST INFO chunk. A genre is
// its number in brackets, as in ID3v2.
func FromID3v1(tag []byte) Chunk {
	var entries []Chunk
	for _, field := range []Chunk{
		{"INAM", tag[3:33]}, {"IART", tag[33:63]}, {"IPRD", tag[63:93]}, {"ICRD", tag[93:97]}, {"ICMT", tag[97:127]},
	} {
		text, _, _ := bytes.Cut(field.Body, []byte{0})
		if text = bytes.TrimRight(text, " "); len(text) > 0 {
			entries = append(entries, Chunk{field.ID, append(bytes.Clone(text), 0)})
		}
	}
	if track := tag[126]; tag[125] == 0 && track != 0 {
		entries = append(entries, Chunk{"ITRK", fmt.Appendf(nil, "%d\x00", track)})
	}
	if genre := tag[127]; genre != 0 && genre != 0xFF { // taggers write either for none
		entries = append(entries, Chunk{"IGNR", fmt.Appendf(nil, "(%d)\x00", genre)})
	}
	return Info(entries)
}
