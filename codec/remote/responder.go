package remote

import (
	"context"
	"sync"
	"time"

	nutcv1 "github.com/nutc/nutc/proto/nutc/v1"
)

const (
	// commitPeriod is how often a stream is synced and acknowledged. Waiting risks
	// nothing, since the sender keeps its packets until then.
	commitPeriod = 500 * time.Millisecond
	minKeepalive = 50 * time.Millisecond
)

// A responder syncs a call's journal and sends its responses. It has a goroutine
// of its own, so a slow disk does not delay samples, and a slow callback does not
// look like a dead link.
type responder struct {
	stream nutcv1.ReceiverService_TransmitServer
	fail   context.CancelCauseFunc
	news   chan struct{} // closed to stop
	done   chan struct{}

	committing sync.Mutex
	session    *session // nil when there is nothing to commit

	mu       sync.Mutex // guards what the next response says
	safe     int64
	accepted *nutcv1.Accepted
	finished bool
}

func startResponder(stream nutcv1.ReceiverService_TransmitServer, open *nutcv1.Open, fail context.CancelCauseFunc) *responder {
	r := &responder{stream: stream, fail: fail, news: make(chan struct{}, 1), done: make(chan struct{})}
	period, maxQuiet := commitPeriod, -1 // in periods
	if keepalive := time.Duration(open.GetKeepaliveMillis()) * time.Millisecond; keepalive > 0 {
		period = min(period, max(keepalive, minKeepalive))
		maxQuiet = max(1, int(keepalive/period))
	}
	go r.run(period, maxQuiet, open.GetPatient() && maxQuiet > 0)
	return r
}

// run tells a patient sender of the periodic commits only with a keepalive.
func (r *responder) run(period time.Duration, maxQuiet int, patient bool) {
	defer close(r.done)
	ticker := time.NewTicker(period)
	defer ticker.Stop()
	var told uint64
	for quiet, running := 0, true; running; {
		select {
		case _, running = <-r.news:
		case <-ticker.C:
			quiet++
			if err := r.sync(); err != nil {
				r.fail(err)
			}
			if patient && quiet < maxQuiet {
				continue
			}
		}
		response := r.next()
		if response.Safe == told && response.Accepted == nil && !response.Complete && quiet != maxQuiet {
			continue
		}
		if told, quiet = response.Safe, 0; r.stream.Send(response) != nil {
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

func (r *responder) sync() error {
	r.committing.Lock()
	defer r.committing.Unlock()
	if r.session == nil {
		return nil
	}
	safe, err := r.session.commit()
	if err == nil {
		r.set(func() { r.safe = safe })
	}
	return err
}

func (r *responder) wake() {
	select {
	case r.news <- struct{}{}:
	default:
	}
}

// The methods below are for the call's own goroutine.

// accept tells the sender where s stands, and commits it from now on.
func (r *responder) accept(s *session, maxMessage int) {
	r.committing.Lock()
	defer r.committing.Unlock()
	r.session = s
	r.set(func() {
		r.safe, r.accepted = s.frames.Load(), &nutcv1.Accepted{MaxMessageBytes: uint32(maxMessage), LostFrames: uint64(s.lost)}
	})
	r.wake()
}

// commit syncs and acknowledges without waiting for the period to pass.
func (r *responder) commit() error {
	defer r.wake()
	return r.sync()
}

// detach commits for the last time, and lets go of the session.
func (r *responder) detach() error {
	err := r.commit()
	r.committing.Lock()
	defer r.committing.Unlock()
	r.session = nil
	return err
}

func (r *responder) complete() {
	r.set(func() { r.finished = true })
	r.wake()
}

// stop sends what is left to say.
func (r *responder) stop() {
	close(r.news)
	<-r.done
}
