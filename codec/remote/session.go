package remote

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"math"
	"sync/atomic"

	"google.golang.org/grpc/codes"

	"github.com/nutc/nutc/bitstream"
	"github.com/nutc/nutc/codec"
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
	decoder *codec.PacketDecoder
	samples []float64

	journal  *journal     // nil without a folder, or if an earlier call finished
	frames   atomic.Int64 // taken so far
	complete bool
}

// commitSize is how many bytes of records make a commit due before its time.
const commitSize = 64 << 10

func (r *Receiver) newSession(k key, header []byte) (*session, error) {
	decoder, err := codec.NewPacketDecoder(header)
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
func (r *Receiver) openSession(p *place, open *nutcv1.Open) (*session, error) {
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
	acknowledged := int64(min(open.GetAcknowledged(), math.MaxInt64))
	admit := func() error {
		switch {
		case acknowledged > 0:
			return withCode(codes.NotFound, fmt.Errorf("the stream cannot resume, as this receiver lacks its first %d frames", acknowledged))
		case r.options.Accept != nil:
			return localFailure("take the stream", r.options.Accept(s.stream))
		}
		return nil
	}
	if r.folder == nil {
		return s, admit()
	}
	return s, localFailure("store the stream", s.openJournal(acknowledged, admit))
}

func (s *session) openJournal(acknowledged int64, admit func() error) error {
	file, err := s.receiver.folder.claim(s.key, admit)
	if errors.Is(err, errDone) {
		return s.handOver(context.Background()) // only to tidy up
	} else if err != nil {
		return err
	}
	if s.journal, err = newJournal(file, s.header); err == nil {
		err = s.journal.recover(acknowledged, func(packet []byte) (int, error) {
			err := s.decode(packet)
			return len(s.samples) / s.stream.Format.Channels, err
		})
	}
	if err == nil && s.journal.frames < acknowledged {
		err = withCode(codes.DataLoss, fmt.Errorf("the stream's file is damaged at frame %d, and %d were acknowledged", s.journal.frames, acknowledged))
	}
	if err != nil {
		return errors.Join(err, file.Close())
	}
	s.frames.Store(s.journal.frames)
	return nil
}

func (s *session) decode(packet []byte) (err error) {
	s.samples, err = s.decoder.Decode(s.samples[:0], packet)
	return err
}

// take checks, delivers and records the next packet. It reports whether enough is
// waiting to be worth a commit.
func (s *session) take(packet []byte) (commitDue bool, err error) {
	r, frame := s.receiver, s.frames.Load()
	info, err := s.decoder.Peek(packet)
	if samples, limit := info.Frames*s.stream.Format.Channels, r.options.Limits.PacketSamples; samples > limit {
		return false, withCode(codes.ResourceExhausted, fmt.Errorf("a packet of %d samples is over the limit of %d", samples, limit))
	}
	if err == nil {
		err = s.decode(packet)
	}
	if err != nil {
		return false, withCode(codes.DataLoss, fmt.Errorf("at frame %d (%.3f s): %w", frame, float64(frame)/s.stream.Format.Rate, err))
	}
	if r.options.Deliver != nil {
		if err := r.options.Deliver(s.stream, frame, s.samples); err != nil {
			return false, localFailure("deliver the samples", err)
		}
	}
	r.counts.packets.Add(1)
	r.counts.bytes.Add(int64(len(packet)))
	r.counts.samples.Add(int64(len(s.samples)))
	s.frames.Add(int64(info.Frames))

	if s.journal == nil {
		return false, nil
	}
	kind := bitstream.Continuation
	if info.StartsBlock {
		kind = bitstream.Block
	}
	waiting, err := s.journal.append(kind, packet, info.Frames)
	return waiting >= commitSize, localFailure("store the stream", err)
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

// finish ends the stream.
func (s *session) finish(ctx context.Context) error {
	if s.journal != nil {
		if _, err := s.journal.append(bitstream.End, nil, 0); err != nil {
			return localFailure("store the stream", err)
		}
		if _, err := s.commit(); err != nil {
			return err
		}
	}
	return s.handOver(ctx)
}

// handOver passes a whole stream to the Finish callback, unless that has been done.
func (s *session) handOver(ctx context.Context) (err error) {
	r := s.receiver
	finish := func() error {
		if r.options.Finish != nil {
			if err := r.options.Finish(s.stream); err != nil {
				return err
			}
		}
		r.counts.finished.Add(1)
		r.options.Logger.Info("finished", "stream", s.name, "frames", s.frames.Load())
		return nil
	}
	if r.folder == nil {
		err = finish()
	} else if err = r.folder.finish(ctx, s.key, !r.options.RemoveFinished, finish); errors.Is(err, ctx.Err()) && err != nil {
		return context.Cause(ctx)
	}
	s.complete = err == nil
	return localFailure("finish the stream", err)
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

// finishLeftovers hands over the streams that were whole when a receiver died, as
// their senders may have given up since.
func (r *Receiver) finishLeftovers() {
	if err := r.folder.sweep(); err != nil {
		r.options.Logger.Error("failed", "cause", err)
	}
	for _, k := range r.folder.streams() {
		header, frames, whole := r.folder.inspect(k)
		if !whole || r.running.Err() != nil {
			continue
		}
		s, err := r.newSession(k, header)
		if err == nil {
			err = r.folder.sync(k.journalFile()) // whoever wrote it may not have lived to do so
		}
		if err == nil {
			s.frames.Store(frames)
			err = s.handOver(r.running)
		}
		if err != nil && r.running.Err() == nil && r.folder.owns(k) { // else another receiver was quicker
			r.options.Logger.Error("failed", "stream", k.name, "cause", err)
		}
	}
}
