package remote

import (
	"errors"
	"io"
	"io/fs"
	"iter"
	"math"
	"os"

	"github.com/nutc/nutc/bitstream"
	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/codec/remote/internal/excerpt"
	"github.com/nutc/nutc/codec/remote/internal/inorder"
	"github.com/nutc/nutc/internal/background"
)

// A journalReader reads a journal as it was when it was opened.
type journalReader struct {
	*bitstream.Reader
	file       *os.File
	info       fs.FileInfo
	format     codec.Format
	options    codec.Options
	headerSize int64
	first      int64 // the frame at which it starts, or −1 if it has no record
}

var errEmpty = errors.New("the stream's file is empty")

func newJournalReader(file *os.File) (s *journalReader, err error) {
	s = &journalReader{file: file, first: -1}
	if s.info, err = file.Stat(); err != nil {
		return nil, err
	}
	if s.Reader, err = bitstream.NewReader(io.NewSectionReader(file, 0, s.info.Size())); err != nil {
		if s.info.Size() == 0 || errors.Is(err, bitstream.ErrTruncated) {
			err = errEmpty
		}
		return nil, err
	}
	decoder, err := codec.NewPacketDecoder(s.Header())
	if err != nil {
		return nil, err
	}
	s.format, s.options, s.headerSize = decoder.Format(), decoder.Options(), s.Offset()
	record, err := s.Next()
	if err == nil {
		s.first = record.Position
	}
	return s, diskFailure(err)
}

// diskFailure returns err if it is the disk's. Any other only says where the intact
// records end.
func diskFailure(err error) error {
	if errors.As(err, new(*fs.PathError)) {
		return err
	}
	return nil
}

// read opens a stream's journal.
func (f *folder) read(k key) (*journalReader, error) {
	file, err := f.root.Open(k.journalFile())
	if err != nil {
		return nil, err
	}
	s, err := newJournalReader(file)
	if err == nil && !f.owns(k) {
		err = fs.ErrNotExist
	}
	if err != nil {
		return nil, errors.Join(err, file.Close())
	}
	return s, nil
}

func (s *journalReader) close() { _ = s.file.Close() } // it is only read

// records yields the intact records, from the block that holds a frame.
func (s *journalReader) records(frame int64) iter.Seq2[bitstream.Record, error] {
	return func(yield func(bitstream.Record, error) bool) {
		_, err := s.Find(frame)
		for err == nil {
			var record bitstream.Record
			if record, err = s.Next(); err == nil && !yield(record, nil) {
				return
			}
		}
		if diskFailure(err) != nil {
			yield(bitstream.Record{}, err)
		}
	}
}

// end returns the frame that follows the last intact packet.
func (s *journalReader) end() (frame int64, err error) {
	if frame, err = s.Length(); err == nil {
		return frame, nil
	}
	decoder, err := inorder.NewDecoder(s.Header())
	if err != nil {
		return 0, err
	}
	var frames int
	frame = 0
	for record, err := range s.records(math.MaxInt64) {
		if err == nil {
			_, frames, err = decoder.Next(record.Payload)
		}
		if err != nil {
			return 0, err
		}
		frame = record.Position + int64(frames)
	}
	return frame, nil
}

// withExcerpt does a job with some of the frames, in the background.
func (s *journalReader) withExcerpt(from, to int64, job func(excerpt.Excerpt) error) error {
	return background.Run(func(giveWay func()) error {
		records := func(yield func(bitstream.Record, error) bool) {
			for record, err := range s.records(from) {
				if giveWay(); !yield(record, err) {
					return
				}
			}
		}
		return job(excerpt.Excerpt{Header: s.Header(), From: from, To: to, Records: records})
	})
}
