package remote

import (
	"context"
	"errors"
	"io/fs"
	"time"
)

// tryRotating rotates an unfinished stream. A failure is logged, since the journal
// keeps everything until a later try.
func (r *Receiver) tryRotating(ctx context.Context, k key) (done int64, next trigger) {
	const pause = 5 * time.Second
	next = never
	err := r.folder.withStream(ctx, k, func() (err error) {
		if !r.folder.has(k.receiptFile()) {
			done, next, err = r.rotate(ctx, k, false)
		}
		return err
	})
	if err == nil {
		return done, next
	}
	if r.disk.note(err); ctx.Err() == nil && !errors.Is(err, fs.ErrNotExist) && !errors.Is(err, errEmpty) {
		r.options.Logger.Error("cannot rotate", "stream", k.name, "cause", err)
	}
	return 0, trigger{never.frame, never.bytes, time.Now().Add(pause)}
}

// keepRotating rotates a session's stream as it grows, and drops from the journal
// what is in parts. It does so beside the call, which a long part does not hold up.
func (s *session) keepRotating(ctx context.Context) {
	next, base := trigger{bytes: never.bytes, time: never.time}, int64(0)
	for s.journal.awaitCommit(ctx, next.time) == nil {
		if frames, bytes := s.journal.committed(); frames > next.frame || bytes-base >= next.bytes || time.Now().After(next.time) {
			var done int64
			done, next = s.receiver.tryRotating(ctx, s.key)
			if err := s.journal.trim(done); err != nil {
				s.receiver.options.Logger.Warn("cannot shorten the stream's file", "stream", s.name, "cause", err)
			}
			s.times.trim(done)
			base = bytes
		}
	}
}

// rotateAbsent finishes the parts whose time runs out while their senders are away.
func (r *Receiver) rotateAbsent() {
	period := time.Minute
	if r.options.Rotate.Every > 0 {
		period = r.options.Rotate.grace() / 2
	}
	for err := error(nil); err == nil; err = sleep(r.running, period) {
		for _, k := range r.folder.streams() {
			if !r.roster.has(k) {
				r.tryRotating(r.running, k)
			}
		}
	}
}
