package remote

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"sync/atomic"
	"time"

	"google.golang.org/grpc/codes"
)

// A roster lists the streams at one receiver. It keeps them within the limit, and
// gives each to one call at a time.
type roster struct {
	options *ReceiverOptions
	stop    func(outcome error) // stops a receiver that takes only one

	mu     sync.Mutex
	places map[key]*place
	closed bool
}

// A place is a stream's entry in the roster.
type place struct {
	key
	session    *session     // the latest, or nil until a call is accepted; its holder's to use
	lastPacket atomic.Int64 // in Unix milliseconds

	evict   context.CancelCauseFunc // ends the call that holds it; nil if none does
	vacated chan struct{}
	expiry  *time.Timer // runs while it waits for its sender
}

var errSuperseded = withCode(codes.Aborted, errors.New("a newer call has taken over the stream"))

func newRoster(o *ReceiverOptions, stop func(error)) *roster {
	return &roster{options: o, stop: stop, places: map[key]*place{}}
}

func (r *roster) size() int {
	r.mu.Lock()
	defer r.mu.Unlock()
	return len(r.places)
}

func (r *roster) has(k key) bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.places[k] != nil
}

func (r *roster) lastPackets() map[string]time.Time {
	r.mu.Lock()
	defer r.mu.Unlock()
	times := map[string]time.Time{}
	for k, p := range r.places {
		if at := p.lastPacket.Load(); at != 0 {
			times[k.name] = time.UnixMilli(at)
		}
	}
	return times
}

// enter gives a call its stream's place. A sender only calls again once it has
// given up on its last call, so if that still holds the place it is evicted.
func (r *roster) enter(ctx context.Context, k key, evict context.CancelCauseFunc) (*place, error) {
	for ctx.Err() == nil {
		p, vacated, err := r.try(k, evict)
		if vacated == nil {
			return p, err
		}
		select {
		case <-vacated:
		case <-ctx.Done():
		}
	}
	return nil, context.Cause(ctx)
}

func (r *roster) try(k key, evict context.CancelCauseFunc) (_ *place, wait <-chan struct{}, err error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	p := r.places[k]
	switch {
	case r.closed:
		return nil, nil, errStopping
	case p == nil:
		if err := r.room(k.name); err != nil {
			return nil, nil, err
		}
		p = &place{key: k}
		r.places[k] = p
	case p.evict != nil:
		p.evict(errSuperseded)
		return nil, p.vacated, nil
	default:
		p.expiry.Stop()
	}
	p.evict, p.vacated = evict, make(chan struct{})
	return p, nil, nil
}

func (r *roster) room(name string) error {
	if r.options.Dir == "" { // else the folder settles who has a name
		for k := range r.places {
			if k.name == name {
				return errTaken(name)
			}
		}
	}
	switch limit := r.options.Limits.Streams; {
	case r.options.Once && len(r.places) > 0:
		return withCode(codes.ResourceExhausted, errors.New("the receiver takes only one stream, and has it"))
	case len(r.places) >= limit:
		return withCode(codes.ResourceExhausted, fmt.Errorf("the receiver is at its limit on streams, %d", limit))
	}
	return nil
}

// leave ends a call's hold on a place. If the sender may return, the place waits
// for it, unless the folder remembers all that is needed.
func (r *roster) leave(p *place, outcome error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	p.evict = nil
	close(p.vacated)
	switch mayReturn := outcome != nil && transient(outcome); {
	case p.session == nil || r.options.Dir != "" && !r.options.Once:
		delete(r.places, p.key)
	case mayReturn:
		vacated := p.vacated
		p.expiry = time.AfterFunc(r.options.Limits.Idle, func() { r.expire(p, vacated) })
	default:
		r.remove(p, outcome)
	}
}

// expire gives up on a sender, if no call has come since the one that vacated p.
func (r *roster) expire(p *place, vacated chan struct{}) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if p.vacated != vacated || r.closed {
		return
	}
	outcome := fmt.Errorf("the sender has been away for %v", r.options.Limits.Idle)
	if !p.session.complete {
		r.options.Logger.Warn("given up", "stream", p.name, "cause", outcome)
	}
	r.remove(p, outcome)
}

func (r *roster) remove(p *place, outcome error) {
	delete(r.places, p.key)
	if !r.options.Once {
		return
	}
	if r.closed = true; p.session.complete {
		r.stop(nil)
	} else {
		r.stop(fmt.Errorf("the stream %q is unfinished: %w", p.name, outcome))
	}
}

// close drops the places that wait for a sender. No call may be running.
func (r *roster) close() {
	r.mu.Lock()
	defer r.mu.Unlock()
	for _, p := range r.places {
		p.expiry.Stop()
	}
	r.closed = true
	clear(r.places)
}
