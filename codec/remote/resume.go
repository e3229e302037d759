package remote

import (
	"context"
	"errors"
	"fmt"
	"math"
	"os"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/nutc/nutc/codec/remote/internal/inorder"
	nutcv1 "github.com/nutc/nutc/proto/nutc/v1"
)

// A resumption is where a sender that opens a call says it can go on from.
type resumption struct {
	acknowledged int64
	earliest     int64 // the first frame that it can send
	// canRestart means that a new file may start there, though frames are then lost.
	canRestart bool
	spooled    bool
}

func (r *Receiver) resumptionOf(open *nutcv1.Open) resumption {
	from := resumption{acknowledged: int64(min(open.GetAcknowledged(), math.MaxInt64)), spooled: open.GetSpooled()}
	if from.earliest = from.acknowledged; open.Earliest != nil {
		from.earliest = int64(min(open.GetEarliest(), uint64(from.acknowledged)))
		from.canRestart = r.folder != nil && (from.earliest == 0 || !r.options.Once)
	}
	return from
}

// admit decides on a stream of which there is no file. It is known if it had one here.
func (s *session) admit(from resumption, known bool) error {
	switch accept := s.receiver.options.Accept; {
	case from.acknowledged > 0 && (!from.canRestart || !known && !from.spooled):
		return withCode(codes.NotFound, fmt.Errorf("the stream cannot resume, as this receiver lacks its first %d frames", from.acknowledged))
	case accept != nil && !known:
		return localFailure("take the stream", accept(s.stream))
	}
	return nil
}

// openJournal makes s stand where its file ends. If the sender cannot go on from
// there, the file is set aside, and a new one starts where the sender can.
func (s *session) openJournal(ctx context.Context, from resumption) error {
	f := s.receiver.folder
	file, isNew, err := f.claim(s.key, func(known bool) error { return s.admit(from, known) })
	if errors.Is(err, errDone) {
		return s.handOver(ctx) // it may need tidying up
	} else if err != nil {
		return err
	}
	first, err := s.recover(file, from, isNew)
	if status.Code(err) == codes.DataLoss && from.canRestart {
		_ = file.Close() // nothing was written
		var aside string
		if file, aside, err = f.restart(s.key); err != nil {
			return err
		} else if aside != "" {
			s.receiver.options.Logger.Error("the stream's file is damaged", "stream", s.name, "kept_in", aside)
		}
		first, err = s.recover(file, from, true)
	}
	var p progress
	if err == nil {
		p, err = f.progress(s.key)
	}
	if err != nil {
		return errors.Join(err, file.Close())
	}
	s.lost, s.delivered = max(0, first-p.From), from.acknowledged
	s.times = f.timeline(s.key, s.stream.Format.Rate)
	s.stamp, _ = s.times.last()
	s.frames.Store(s.journal.frames)
	return nil
}

// recover rebuilds the journal and the decoder from a file, and returns the frame
// at which that starts.
func (s *session) recover(file *os.File, from resumption, isNew bool) (first int64, err error) {
	if s.decoder, err = inorder.NewDecoder(s.header); err != nil {
		return 0, err
	}
	if s.journal, err = newJournal(s.receiver.folder, s.key, file, s.header); err != nil {
		return 0, err
	} else if isNew {
		s.journal.frames = from.earliest
		return from.earliest, nil
	}
	first, err = s.journal.recover(from.acknowledged, func(packet []byte) (int, error) {
		_, frames, err := s.decoder.Next(packet)
		return frames, err
	})
	if frames := s.journal.frames; err == nil && (frames < from.earliest || frames == 0 && from.acknowledged > 0) {
		err = withCode(codes.DataLoss, fmt.Errorf("the stream's file is damaged at frame %d, and %d were acknowledged", frames, from.acknowledged))
	}
	return first, err
}
