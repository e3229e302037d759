package signalfile

import (
	"bytes"
	"compress/flate"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/internal/signalfile/csvfile"
	"github.com/nutc/nutc/internal/signalfile/edffile"
	"github.com/nutc/nutc/internal/signalfile/flacfile"
	"github.com/nutc/nutc/internal/signalfile/pcm"
	"github.com/nutc/nutc/internal/signalfile/record"
	"github.com/nutc/nutc/internal/signalfile/wavfile"
)

// An origin is what a file said besides its samples and their codec.Format.
// It travels as the format's Metadata, laid out as docs/format/metadata.md describes.
type origin struct {
	kind       Kind
	raw        string // one of pcm.Names
	extensible bool
	mask       uint32
	ambisonic  bool
	chunks     []wavfile.Chunk
	comments   []string // FLAC's
	blocks     [][]byte // likewise
	table      *csvfile.Layout
	recording  *edffile.Header
	tail       []byte // what followed the header of a recording with no whole record
	attachment []byte // a program's own
}

// The first byte of the metadata is version<<4 | deflated<<3 | kind.
const (
	originVersion  = 0xA
	originDeflated = 1 << 3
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

func (o *origin) marshal() []byte {
	var r record.Record
	r.Uint(fieldRaw, uint64(max(0, slices.Index(pcm.Names, o.raw))))
	if o.extensible {
		r.Uint(fieldMask, uint64(o.mask)+1)
	}
	r.Bool(fieldAmbisonic, o.ambisonic)
	for _, c := range o.chunks {
		r.Bytes(fieldChunk, append([]byte(c.ID), c.Body...))
	}
	for _, comment := range o.comments {
		r.Text(fieldComment, comment)
	}
	for _, block := range o.blocks {
		r.Bytes(fieldBlock, block)
	}
	if o.table != nil {
		r.Bytes(fieldTable, o.table.Marshal())
	}
	if o.recording != nil {
		r.Bytes(fieldRecording, o.recording.Bytes)
		r.Text(fieldTail, string(o.tail))
	}
	r.Text(fieldAttachment, string(o.attachment))
	if o.kind == WAV && len(r) == 0 {
		return nil
	}
	first := byte(originVersion<<4 | slices.Index(kinds, o.kind))
	if packed := deflate(r); len(packed) < len(r) {
		first, r = first|originDeflated, packed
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

// originOf parses f's metadata, which may be damaged or some other program's.
// With an error it returns the origin of a signal that has none.
func originOf(f codec.Format) (origin, error) {
	plain := origin{kind: WAV}
	if f.Encoding == codec.Table {
		plain.kind = CSV
	}
	if len(f.Metadata) == 0 {
		return plain, nil
	}
	var o origin
	if err := o.unmarshal(f.Metadata); err != nil {
		return plain, err
	}
	if t := o.table; t != nil && (f.Encoding != codec.Table || len(t.Channels()) != f.Channels || (t.Time != 0) != f.Timed) {
		return plain, errors.New("it describes another table")
	}
	if h := o.recording; h == nil && (o.kind == EDF || o.kind == BDF) || h != nil && (o.table != nil || o.kind != kindOfRecording(h) || !h.Describes(f)) {
		return plain, errors.New("it describes another recording")
	}
	return o, nil
}

func (o *origin) unmarshal(data []byte) error {
	first, fields := data[0], data[1:]
	kind := int(first & (originDeflated - 1))
	if first>>4 != originVersion || kind >= len(kinds) {
		return errors.New("it is another program's, or a later version's")
	}
	if o.kind = kinds[kind]; o.kind == Raw {
		o.raw = pcm.Names[0]
	}
	if first&originDeflated != 0 {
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

func (o *origin) setField(f record.Field) error {
	valid := true
	switch f.Number {
	case fieldRaw:
		if valid = f.Uint < uint64(len(pcm.Names)); valid {
			o.raw = pcm.Names[f.Uint]
		}
	case fieldMask:
		o.extensible, o.mask, valid = true, uint32(f.Uint-1), f.Uint-1 < 1<<32
	case fieldAmbisonic:
		o.ambisonic = true
	case fieldChunk:
		if valid = len(f.Bytes) >= 4 && wavfile.Keepable(string(f.Bytes[:4])); valid {
			o.chunks = append(o.chunks, wavfile.Chunk{ID: string(f.Bytes[:4]), Body: f.Bytes[4:]})
		}
	case fieldComment:
		o.comments = append(o.comments, string(f.Bytes))
	case fieldBlock:
		o.blocks, valid = append(o.blocks, f.Bytes), len(f.Bytes) > 0 && flacfile.Keepable(f.Bytes[0])
	case fieldRecording:
		var err error
		o.recording, err = edffile.ParseHeader(f.Bytes)
		return err
	case fieldTail:
		o.tail = f.Bytes
	case fieldAttachment:
		o.attachment = f.Bytes
	case fieldTable:
		var err error
		o.table, err = csvfile.Unmarshal(f.Bytes)
		return err
	}
	if !valid {
		return fmt.Errorf("field %d is out of range", f.Number)
	}
	return nil
}
