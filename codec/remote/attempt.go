package remote

import (
	"context"
	"errors"
	"io"
	"math"
	"sync"
	"time"

	nutcv1 "github.com/nutc/nutc/proto/nutc/v1"
)

// maxBatch is the most bytes of packets that share a message. A message is of no use
// until all of it has come, and at 1,200 bit/s this takes 7 s.
const maxBatch = 1 << 10

// An attempt is one call of a sender.
type attempt struct {
	*outbox
	conn   *connection
	call   nutcv1.ReceiverService_TransmitClient
	writer sync.WaitGroup

	admitted   bool // the receiver accepted the stream
	progressed bool // it acknowledged something new, or stayed while there was nothing
}

// run returns nil if the stream has ended as its backlog asks.
func (a *attempt) run(ctx context.Context, l *link) (err error) {
	if a.conn, err = l.connect(ctx); err != nil {
		return err
	}
	defer a.writer.Wait()
	defer a.conn.close()
	a.backlog.wakeWhenDone(a.conn.ctx)

	for err = a.open(); err == nil; {
		var response *nutcv1.TransmitResponse
		if response, err = a.call.Recv(); err != nil {
			break
		}
		if a.conn.heard(); response.GetComplete() {
			return a.conclude()
		}
		err = a.note(response)
	}
	if at := a.backlog.state(); errors.Is(err, io.EOF) && at.ending == abandoned && at.waiting == 0 {
		return nil
	}
	return a.conn.explain(err)
}

func (a *attempt) open() (err error) {
	if a.call, err = nutcv1.NewReceiverServiceClient(a.conn).Transmit(a.conn.ctx); err != nil {
		return err
	}
	at := a.backlog.state()
	_ = a.call.Send(&nutcv1.TransmitRequest{Open: &nutcv1.Open{ // Recv reports a failure, with its status
		Name: a.name, Id: a.id[:], Header: a.header, Acknowledged: uint64(at.safe), Earliest: new(uint64(at.earliest)),
		KeepaliveMillis: a.conn.keepaliveMillis(), Spooled: a.spool != nil, DelayedAcks: a.delayedAcks,
	}})
	return nil
}

// note takes in an acceptance, an acknowledgement or a keepalive.
func (a *attempt) note(response *nutcv1.TransmitResponse) error {
	defer a.release()
	before, safe := a.backlog.state(), int64(min(response.GetSafe(), math.MaxInt64))
	switch {
	case a.admitted:
		a.progressed = a.progressed || safe > before.safe || before.waiting == 0
		return a.backlog.acknowledge(safe)
	case response.GetAccepted() != nil:
		a.progressed = safe > before.safe
		return a.start(response.GetAccepted(), safe)
	}
	return nil
}

// start sends the backlog from where the receiver stands.
func (a *attempt) start(accepted *nutcv1.Accepted, safe int64) error {
	resumed := a.known
	if err := a.admit(); err != nil {
		return err
	}
	if err := a.backlog.resume(a.conn.ctx, safe); err != nil {
		return err
	}
	if a.admitted = true; resumed {
		a.conn.log.Info("resumed", "frame", safe)
	}
	if lost := int64(accepted.GetLostFrames()); lost > a.lost {
		a.lost = lost
		a.conn.log.Error("the receiver's file of the stream was removed or damaged", "lost_frames", lost, "going_on_from", safe)
	}
	a.writer.Go(func() { a.write(int(min(accepted.GetMaxMessageBytes(), maxBatch))) })
	return nil
}

// write sends the backlog until it or the call ends. Failures are for Recv to report.
func (a *attempt) write(room int) {
	request := new(nutcv1.TransmitRequest) // Send is done with it on return, as there is no stats handler
	for {
		how, err := a.backlog.next(a.conn.ctx, request, room)
		if err == nil && (len(request.GetPackets()) > 0 || request.GetEnd()) {
			err = a.call.Send(request)
		}
		if err == nil && how == abandoned {
			_ = a.call.CloseSend()
		}
		if err != nil || how != undecided {
			return
		}
	}
}

// conclude lets the receiver know that its last word was heard, so that it need
// not keep it. The stream is safe whether or not that gets through.
func (a *attempt) conclude() error {
	if err := a.complete(); err != nil {
		return err
	}
	defer time.AfterFunc(hangUpTimeout, func() { a.conn.cancel(nil) }).Stop()
	a.writer.Wait()
	for err := a.call.CloseSend(); err == nil; {
		_, err = a.call.Recv()
	}
	return nil
}
