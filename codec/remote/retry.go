package remote

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"time"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
)

// Forever is the Retry option that never gives up on a link.
const Forever time.Duration = math.MaxInt64

const (
	firstPause   = 20 * time.Millisecond
	longestPause = 2 * time.Second
)

// A gatewayError is a refusal by something between the two ends, such as a proxy whose
// backend is away, or a captive portal.
type gatewayError struct{ error }

func (e gatewayError) Unwrap() error { return e.error }

// An outcome is how a call failed.
type outcome struct {
	err error
	// known means that some call of this stream has been let in, so the address
	// and the credentials are right. admitted means that this one was.
	known, admitted bool
	// progressed means that something got through, or that nothing had to.
	progressed bool
}

// A retrier decides whether to call again, and when.
type retrier struct {
	*link
	failingSince time.Time
	pause        time.Duration
	told         codes.Code
}

// worthRetrying tells what may pass from what will last.
func (r *retrier) worthRetrying(o outcome) bool {
	forever := r.retry == Forever
	switch code := status.Code(o.err); {
	case errors.As(o.err, new(gatewayError)):
		return o.known || forever && code == codes.Unimplemented
	case code == codes.ResourceExhausted: // a full receiver, or a full disk
		return forever || o.known && !o.admitted
	case code == codes.FailedPrecondition:
		return forever && o.known
	}
	return transient(o.err)
}

// wait returns nil when it is time for the next call, and else why there is none.
func (r *retrier) wait(ctx context.Context, o outcome) error {
	switch {
	case ctx.Err() != nil:
		return context.Cause(ctx)
	case !r.worthRetrying(o):
		return o.err
	}
	if r.pause = min(2*r.pause, longestPause); r.pause == 0 || o.admitted && transient(o.err) {
		r.pause = firstPause
	}
	if o.progressed || r.failingSince.IsZero() {
		r.failingSince, r.told = time.Now(), codes.OK
	}
	left := max(r.retry, 0) - time.Since(r.failingSince)
	if left <= 0 {
		return withCode(status.Code(o.err), fmt.Errorf("gave up on %s after %v: %w", r.address, max(0, r.retry), o.err))
	}
	if code := status.Code(o.err); code != r.told {
		r.told = code
		r.log.Warn("no link to the receiver", "retry_for", r.limit(), "cause", o.err)
	}
	return sleep(ctx, min(left, r.pause/2+rand.N(r.pause/2))) // the jitter spreads out those that one failure cut off
}

func (r *retrier) limit() string {
	if r.retry == Forever {
		return "ever"
	}
	return r.retry.String()
}
