package remote

import (
	"cmp"
	"context"
	"math/rand/v2"
	"sync"
	"time"

	nutcv1 "github.com/nutc/nutc/proto/nutc/v1"
)

const (
	// commitPeriod is how often a stream is synced and acknowledged. Waiting risks
	// nothing, since the sender keeps its packets until then.
	commitPeriod = 500 * time.Millisecond
	// commitSpacing lengthens that when there are many streams, so that syncs take a
	// bounded share of the disk and the CPUs.
	commitSpacing = 2 * time.Millisecond
	minKeepalive  = 50 * time.Millisecond
)

// A responder sends a call's responses. It has a goroutine of its own, so neither a
// slow callback nor a slow disk looks like a dead link.
type responder struct {
	stream      nutcv1.ReceiverService_TransmitServer
	fail        context.CancelCauseFunc
	keepalive   time.Duration // or 0 for none
	delayedAcks bool
	news        chan struct{} // closed to stop
	done        chan struct{}
	commitDue   chan struct{} // brings the next commit forward

	mu       sync.Mutex // guards what the next response says
	safe     int64
	accepted *nutcv1.Accepted
	finished bool
}

func startResponder(stream nutcv1.ReceiverService_TransmitServer, open *nutcv1.Open, fail context.CancelCauseFunc) *responder {
	r := &responder{stream: stream, fail: fail, news: make(chan struct{}, 1), done: make(chan struct{}), commitDue: make(chan struct{}, 1)}
	if millis := open.GetKeepaliveMillis(); millis > 0 {
		r.keepalive, r.delayedAcks = max(time.Duration(millis)*time.Millisecond, minKeepalive), open.GetDelayedAcks()
	}
	go r.run()
	return r
}

func (r *responder) run() {
	defer close(r.done)
	silence := time.NewTimer(cmp.Or(r.keepalive, Forever))
	defer silence.Stop()
	var told uint64
	for running := true; running; {
		overdue := false
		select {
		case _, running = <-r.news:
		case <-silence.C:
			overdue = true
		}
		response := r.next()
		if response.Safe == told && response.Accepted == nil && !response.Complete && !overdue {
			continue
		}
		silence.Reset(cmp.Or(r.keepalive, Forever))
		if told = response.Safe; r.stream.Send(response) != nil {
			r.fail(errLinkLost)
			return
		}
	}
}

func (r *responder) next() *nutcv1.TransmitResponse {
	r.mu.Lock()
	defer r.mu.Unlock()
	response := &nutcv1.TransmitResponse{Safe: uint64(r.safe), Accepted: r.accepted, Complete: r.finished}
	r.accepted, r.finished = nil, false
	return response
}

func (r *responder) set(change func()) {
	r.mu.Lock()
	defer r.mu.Unlock()
	change()
}

// accept tells the sender where s stands.
func (r *responder) accept(s *session, maxMessage int) {
	r.set(func() {
		r.safe, r.accepted = s.frames.Load(), &nutcv1.Accepted{MaxMessageBytes: uint32(maxMessage), LostFrames: uint64(s.lost)}
	})
	notify(r.news)
}

// commit makes what s has taken safe. The next response says so, and is sent at
// once if that is asked for.
func (r *responder) commit(s *session, atOnce bool) error {
	safe, err := s.commit()
	if err != nil {
		return err
	}
	if r.set(func() { r.safe = max(r.safe, safe) }); atOnce {
		notify(r.news)
	}
	return nil
}

// keepCommitting commits s periodically, until ctx is done.
func (r *responder) keepCommitting(ctx context.Context, s *session) {
	period := func() time.Duration {
		return min(max(commitPeriod, time.Duration(s.receiver.roster.size())*commitSpacing), cmp.Or(r.keepalive, Forever))
	}
	// Streams that began together, as after a restart, are spread over the period.
	timer := time.NewTimer(period()/2 + rand.N(period()/2))
	defer timer.Stop()
	for {
		var err error
		select {
		case <-timer.C:
			timer.Reset(period())
			err = r.commit(s, !r.delayedAcks)
		case <-r.commitDue:
			err = r.commit(s, true)
		case <-ctx.Done():
			return
		}
		if err != nil {
			r.fail(err)
		}
	}
}

// keepUp sees to it that the bytes which wait for a commit stay few. Only if the disk
// is far behind does it hold up the stream.
func (r *responder) keepUp(s *session, waiting int) error {
	switch {
	case waiting >= 4*commitSize:
		return r.commit(s, true)
	case waiting >= commitSize:
		notify(r.commitDue)
	}
	return nil
}

func (r *responder) complete() {
	r.set(func() { r.finished = true })
	notify(r.news)
}

// stop sends what is left to say.
func (r *responder) stop() {
	close(r.news)
	<-r.done
}
