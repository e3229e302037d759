package remote

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"sync"
	"sync/atomic"
	"time"

	"google.golang.org/grpc/codes"

	"github.com/nutc/nutc/bitstream"
	"github.com/nutc/nutc/codec/remote/internal/inorder"
	nutcv1 "github.com/nutc/nutc/proto/nutc/v1"
)

// A session is a receiver's side of a stream: the decoder that mirrors the sender,
// and the journal. With a folder each call builds one from the journal, which
// another process may have added to. Without, one passes from call to call.
type session struct {
	receiver *Receiver
	key
	stream  Stream
	header  []byte
	decoder *inorder.Decoder

	journal  *journal     // nil without a folder, or if an earlier call finished
	frames   atomic.Int64 // taken so far
	complete bool

	times     timeline
	stamp     stamp // the last in times
	lost      int64 // frames that were in a file which is gone
	delivered int64 // frames, some of which may come again for a new file
}

// commitSize is how many bytes of records make a commit due before its time.
const commitSize = 64 << 10

func (r *Receiver) newSession(k key, header []byte) (*session, error) {
	decoder, err := inorder.NewDecoder(header)
	if err != nil {
		return nil, withCode(codes.InvalidArgument, err)
	}
	s := &session{receiver: r, key: k, stream: Stream{Name: k.name, Format: decoder.Format()}, header: header, decoder: decoder}
	if channels, limit := s.stream.Format.Channels, r.options.Limits.Channels; channels > limit {
		return nil, withCode(codes.ResourceExhausted, fmt.Errorf("%d channels are over the limit of %d", channels, limit))
	}
	if r.folder != nil {
		s.stream.Path = r.folder.path(k.journalFile())
	}
	return s, nil
}

// openSession starts or resumes the stream at a place.
func (r *Receiver) openSession(ctx context.Context, p *place, open *nutcv1.Open) (*session, error) {
	if earlier := p.session; earlier != nil && r.folder == nil {
		if !bytes.Equal(earlier.header, open.GetHeader()) {
			return nil, withCode(codes.InvalidArgument, errors.New("the stream began with another header"))
		}
		return earlier, nil
	}
	s, err := r.newSession(p.key, open.GetHeader())
	if err != nil {
		return nil, err
	}
	if r.folder == nil {
		return s, s.admit(r.resumptionOf(open), false)
	}
	return s, localFailure("store the stream", s.openJournal(ctx, r.resumptionOf(open)))
}

// sampleBuffers are shared by all streams, and so stay in the CPU's cache.
var sampleBuffers = sync.Pool{New: func() any { return new([]float64) }}

// take checks, delivers and records the next packet, which was made at some time. It
// returns how many bytes wait for a commit.
func (s *session) take(packet []byte, made time.Time) (waiting int, err error) {
	r, frame := s.receiver, s.frames.Load()
	info, err := s.decoder.Peek(packet)
	if samples, limit := info.Frames*s.stream.Format.Channels, r.options.Limits.PacketSamples; samples > limit {
		return 0, withCode(codes.ResourceExhausted, fmt.Errorf("a packet of %d samples is over the limit of %d", samples, limit))
	}
	var samples []float64
	buffer, _ := sampleBuffers.Get().(*[]float64)
	defer sampleBuffers.Put(buffer)
	if err == nil {
		samples, _, err = s.decoder.NextInto(buffer, packet)
	}
	if err != nil {
		return 0, withCode(codes.DataLoss, fmt.Errorf("at frame %d (%.3f s): %w", frame, float64(frame)/s.stream.Format.Rate, err))
	}
	if r.options.Deliver != nil && frame >= s.delivered {
		stream := s.stream
		stream.Notes = s.decoder.Notes()
		if err := r.options.Deliver(stream, frame, samples); err != nil {
			return 0, localFailure("deliver the samples", err)
		}
	}
	r.counts.packets.Add(1)
	r.counts.bytes.Add(int64(len(packet)))
	r.counts.samples.Add(int64(len(samples)))
	s.frames.Add(int64(info.Frames))

	if s.journal == nil {
		return 0, nil
	}
	s.stamp = s.times.note(s.stamp, stamp{frame, made.UnixMilli()})
	kind := bitstream.Continuation
	if info.StartsBlock {
		kind = bitstream.Block
	}
	waiting, err = s.journal.append(kind, packet, info.Frames)
	return waiting, localFailure("store the stream", err)
}

// commit makes what was taken safe, and returns how many frames that is. It may
// run beside take.
func (s *session) commit() (int64, error) {
	if s.journal == nil {
		return s.frames.Load(), nil
	}
	safe, err := s.journal.commit()
	return safe, localFailure("store the stream", err)
}

// end records that the stream is whole.
func (s *session) end() error {
	if s.journal == nil {
		return nil
	}
	_, err := s.journal.append(bitstream.End, nil, 0)
	return localFailure("store the stream", err)
}

// close ends a call's use of the journal, which must have been committed. A stream
// that failed before its first packet gives its name back.
func (s *session) close(failed bool) {
	if s.journal == nil {
		return
	}
	info, err := s.journal.file.Stat()
	_ = s.journal.file.Close() // whatever was acknowledged has been synced
	if failed && s.frames.Load() == 0 && err == nil && info.Size() <= s.journal.records.Size() {
		_ = s.receiver.folder.release(s.key, false) // the first failure is the one to report
	}
}
