// Package origin keeps what a signal file said besides its samples, so that the file
// can be given back as it was. That travels through the codec as a format's Metadata,
// laid out as docs/format/metadata.md describes.
package origin

import (
	"bytes"
	"compress/flate"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/internal/signalfile/csvfile"
	"github.com/nutc/nutc/internal/signalfile/edffile"
	"github.com/nutc/nutc/internal/signalfile/flacfile"
	"github.com/nutc/nutc/internal/signalfile/pcm"
	"github.com/nutc/nutc/internal/signalfile/record"
	"github.com/nutc/nutc/internal/signalfile/wavfile"
)

// An Origin is what a file said besides its samples and their [codec.Format].
type Origin struct {
	Kind Kind
	Raw  string // one of pcm.Names
	// Extensible says that the file gave the Mask of its speakers' positions.
	Extensible bool
	Mask       uint32
	Ambisonic  bool
	Chunks     []wavfile.Chunk
	Comments   []string // FLAC's
	Blocks     [][]byte // likewise
	Table      *csvfile.Layout
	Recording  *edffile.Header
	Tail       []byte // what followed the header of a recording with no whole record
	Attachment []byte // a program's own
}

// A Kind is a file format, under the name that package signalfile gives it.
type Kind string

// The kinds that metadata can record.
const (
	WAV  Kind = "wav"
	FLAC Kind = "flac"
	Raw  Kind = "raw"
	CSV  Kind = "csv"
	EDF  Kind = "edf"
	BDF  Kind = "bdf"
)

// KindOfRecording tells EDF from BDF.
func KindOfRecording(h *edffile.Header) Kind { return Kind(strings.ToLower(h.Name())) }

// The first byte of the metadata is version<<4 | deflated<<3 | kind.
const (
	version  = 0xA
	deflated = 1 << 3
)

var kinds = []Kind{WAV, FLAC, Raw, CSV, EDF, BDF}

// The numbers of the fields that follow it.
const (
	fieldRaw record.Number = iota + 1
	fieldMask
	fieldAmbisonic
	fieldChunk
	fieldComment
	fieldBlock
	fieldTable
	fieldRecording
	fieldTail
	fieldAttachment
)

// Marshal returns the metadata. A plain WAV file needs none.
func (o *Origin) Marshal() []byte {
	var r record.Record
	r.Uint(fieldRaw, uint64(max(0, slices.Index(pcm.Names, o.Raw))))
	if o.Extensible {
		r.Uint(fieldMask, uint64(o.Mask)+1)
	}
	r.Bool(fieldAmbisonic, o.Ambisonic)
	for _, c := range o.Chunks {
		r.Bytes(fieldChunk, append([]byte(c.ID), c.Body...))
	}
	for _, comment := range o.Comments {
		r.Text(fieldComment, comment)
	}
	for _, block := range o.Blocks {
		r.Bytes(fieldBlock, block)
	}
	if o.Table != nil {
		r.Bytes(fieldTable, o.Table.Marshal())
	}
	if o.Recording != nil {
		r.Bytes(fieldRecording, o.Recording.Bytes)
		r.Text(fieldTail, string(o.Tail))
	}
	r.Text(fieldAttachment, string(o.Attachment))
	if o.Kind == WAV && len(r) == 0 {
		return nil
	}
	first := byte(version<<4 | slices.Index(kinds, o.Kind))
	if packed := deflate(r); len(packed) < len(r) {
		first, r = first|deflated, packed
	}
	return append([]byte{first}, r...)
}

func deflate(plain []byte) []byte {
	if len(plain) < 64 { // too short to gain, and a compressor is slow to set up
		return plain
	}
	// The level is valid and a Buffer takes any write, so nothing here can fail.
	var packed bytes.Buffer
	w, _ := flate.NewWriter(&packed, flate.BestCompression)
	_, _ = w.Write(plain)
	_ = w.Close()
	return packed.Bytes()
}

// Of parses f's metadata, which may be damaged or some other program's.
// With an error it returns the origin of a signal that has none.
func Of(f codec.Format) (Origin, error) {
	plain := Origin{Kind: WAV}
	if f.Encoding == codec.Table {
		plain.Kind = CSV
	}
	if len(f.Metadata) == 0 {
		return plain, nil
	}
	var o Origin
	if err := o.unmarshal(f.Metadata); err != nil {
		return plain, err
	}
	if t := o.Table; t != nil && (f.Encoding != codec.Table || len(t.Channels()) != f.Channels || (t.Time != 0) != f.Timed) {
		return plain, errors.New("it describes another table")
	}
	if h := o.Recording; h == nil && (o.Kind == EDF || o.Kind == BDF) || h != nil && (o.Table != nil || o.Kind != KindOfRecording(h) || !h.Describes(f)) {
		return plain, errors.New("it describes another recording")
	}
	return o, nil
}

func (o *Origin) unmarshal(data []byte) error {
	first, fields := data[0], data[1:]
	kind := int(first & (deflated - 1))
	if first>>4 != version || kind >= len(kinds) {
		return errors.New("it is another program's, or a later version's")
	}
	if o.Kind = kinds[kind]; o.Kind == Raw {
		o.Raw = pcm.Names[0]
	}
	if first&deflated != 0 {
		var err error
		fields, err = io.ReadAll(io.LimitReader(flate.NewReader(bytes.NewReader(fields)), codec.MaxMetadata+1))
		if err != nil {
			return err
		}
	}
	if len(fields) > codec.MaxMetadata {
		return errors.New("it unpacks to more than 1 MiB")
	}
	return record.Record(fields).Each(o.setField)
}

func (o *Origin) setField(f record.Field) error {
	valid := true
	switch f.Number {
	case fieldRaw:
		if valid = f.Uint < uint64(len(pcm.Names)); valid {
			o.Raw = pcm.Names[f.Uint]
		}
	case fieldMask:
		o.Extensible, o.Mask, valid = true, uint32(f.Uint-1), f.Uint-1 < 1<<32
	case fieldAmbisonic:
		o.Ambisonic = true
	case fieldChunk:
		if valid = len(f.Bytes) >= 4 && wavfile.Keepable(string(f.Bytes[:4])); valid {
			o.Chunks = append(o.Chunks, wavfile.Chunk{ID: string(f.Bytes[:4]), Body: f.Bytes[4:]})
		}
	case fieldComment:
		o.Comments = append(o.Comments, string(f.Bytes))
	case fieldBlock:
		o.Blocks, valid = append(o.Blocks, f.Bytes), len(f.Bytes) > 0 && flacfile.Keepable(f.Bytes[0])
	case fieldRecording:
		var err error
		o.Recording, err = edffile.ParseHeader(f.Bytes)
		return err
	case fieldTail:
		o.Tail = f.Bytes
	case fieldAttachment:
		o.Attachment = f.Bytes
	case fieldTable:
		var err error
		o.Table, err = csvfile.Unmarshal(f.Bytes)
		return err
	}
	if !valid {
		return fmt.Errorf("field %d is out of range", f.Number)
	}
	return nil
}
