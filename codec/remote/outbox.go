package remote

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/nutc/nutc/codec/remote/internal/spool"
)

// An outbox is a stream on its way to a receiver.
type outbox struct {
	key
	header      []byte
	backlog     *backlog
	delayedAcks bool // acknowledgements may wait for a keepalive

	spool   *spool.Spool // nil unless the backlog is loaded from one
	spooled *spool.Stream
	renamed bool

	known    bool         // a receiver has accepted it
	fallback *outbox      // if set, goes instead to a receiver that cannot read this
	accepted atomic.Int64 // calls
	lost     int64        // frames that the receiver acknowledged, and no longer has
}

var errIncomplete = errors.New("the receiver's output is not whole")

// errUnused ends the one of a stream's two codings that is not needed.
var errUnused = errors.New("the receiver gets the other coding")

func newOutbox(name string, header []byte, o *SenderOptions) *outbox {
	box := &outbox{key: key{name: name}, header: header, backlog: newBacklog(o.Buffer, 0, 0), delayedAcks: o.delayedAcks()}
	rand.Read(box.id[:])
	return box
}

// spoolWindow is how much of a spool is in memory at a time.
const spoolWindow = 1 << 20

func spooledOutbox(s *spool.Spool, st *spool.Stream) *outbox {
	from, to, _ := s.Extent(st)
	return &outbox{
		key: key{st.Name, st.ID}, header: st.Header, backlog: newBacklog(spoolWindow, from, to),
		spool: s, spooled: st, known: st.Accepted,
	}
}

// deliver returns nil once the stream has ended as its backlog asks.
func (o *outbox) deliver(parent context.Context, l *link) error {
	ctx, cancel := context.WithCancelCause(parent)
	defer cancel(nil)
	defer o.backlog.wakeWhenDone(ctx)()
	var loader sync.WaitGroup
	if o.spool != nil {
		loader.Go(func() { o.load(ctx, cancel) })
	}
	err := o.persist(ctx, l)
	o.backlog.fail(cmp.Or(err, errEnded))
	cancel(nil)
	loader.Wait()
	return err
}

// load keeps the backlog filled from the spool.
func (o *outbox) load(ctx context.Context, fail context.CancelCauseFunc) {
	if err := o.spool.Load(ctx, o.spooled, o.backlog.state().earliest, o.backlog.add); err != nil {
		fail(fmt.Errorf("cannot read the spool: %w", err))
	} else if o.isFinished() {
		o.backlog.end(finished)
	} else {
		o.backlog.end(abandoned)
	}
}

func (o *outbox) isFinished() bool {
	if o.spool == nil {
		return o.backlog.state().ending == finished
	}
	_, _, ended := o.spool.Extent(o.spooled)
	return ended
}

// persist makes one call after another until the stream has ended, or is refused,
// or has got nowhere for too long.
func (o *outbox) persist(ctx context.Context, l *link) error {
	for retries := (retrier{link: l}); ; {
		a := attempt{outbox: o}
		err := a.run(ctx, l)
		switch code := status.Code(err); {
		case err == nil && o.lost > 0 && o.isFinished():
			return withCode(codes.DataLoss, fmt.Errorf("%w: %d frames were in a file that was removed or damaged there", errIncomplete, o.lost))
		case err == nil:
			return nil
		case code == codes.InvalidArgument && !o.known && o.fallback != nil:
			return errUnused
		case code == codes.InvalidArgument && strings.Contains(err.Error(), "this version knows"):
			return withCode(code, fmt.Errorf("the receiver is too old for this stream: %w", err))
		case code == codes.AlreadyExists && o.followsAnother():
			if err := o.rename(l); err != nil {
				return err
			}
		case code == codes.DeadlineExceeded && a.admitted && (a.progressed || o.backlog.state().waiting == 0):
			l.log.Info("hung up on, until there is more to send", "cause", err)
			o.backlog.await(ctx)
			retries = retrier{link: l}
		default:
			if err := retries.wait(ctx, outcome{err, o.known, a.admitted, a.progressed}); err != nil {
				return err
			}
		}
	}
}

// followsAnother reports whether the name may be held by an earlier stream of the
// same spool, which the receiver has made a file of.
func (o *outbox) followsAnother() bool {
	return o.spool != nil && o.spooled.Number > 0 && !o.known && !o.renamed
}

// rename puts the time after the stream's name.
func (o *outbox) rename(l *link) error {
	const longest = 100
	taken := o.name
	o.name = strings.ToValidUTF8(taken[:min(len(taken), longest)], "") + time.Now().UTC().Format("-"+timeInNames)
	o.renamed = true
	l.log.Warn("the receiver has a finished stream of this name", "name", taken, "going_on_as", o.name)
	return o.spool.Update(func() { o.spooled.Name = o.name })
}

// admit notes that a receiver has accepted the stream.
func (o *outbox) admit() error {
	if o.accepted.Add(1); o.known {
		return nil
	}
	if o.known = true; o.fallback != nil {
		o.fallback.backlog.fail(errUnused)
	}
	if o.spool == nil {
		return nil
	}
	return localFailure("write to the spool", o.spool.Update(func() { o.spooled.Accepted = true }))
}

// release frees the disk of what the backlog has let go of.
func (o *outbox) release() {
	if o.spool != nil {
		o.spool.Release(o.spooled, o.backlog.state().earliest)
	}
}

// complete notes that the receiver has the whole stream.
func (o *outbox) complete() error {
	if !o.isFinished() {
		return withCode(codes.DataLoss, errors.New("the receiver calls the stream complete before its end"))
	}
	if o.backlog.complete(); o.spool == nil {
		return nil
	}
	return localFailure("write to the spool", o.spool.Remove(o.spooled))
}
