package remote

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"

	"google.golang.org/grpc/codes"

	nutcv1 "github.com/nutc/nutc/proto/nutc/v1"
)

// A backlog holds the packets that no receiver has yet acknowledged. The caller
// adds to it, and one call after another sends from it.
type backlog struct {
	limit int

	mu      sync.Mutex
	changed sync.Cond
	packets []heldPacket
	size    int
	safe    int64 // the frame at which packets[0] starts
	sent    int   // how many of them the present call has taken
	ending  ending
	err     error // why no more will be sent
}

type heldPacket struct {
	data []byte
	end  int64 // the frame that follows it
}

// size is the memory that p takes, which for a single sample is mostly p itself.
func (p heldPacket) size() int { return len(p.data) + 32 }

// An ending says what follows the last packet in a backlog.
type ending int

const (
	undecided ending = iota
	finished
	abandoned
)

var errEnded = errors.New("the stream has ended")

func newBacklog(limit int) *backlog {
	b := &backlog{limit: limit}
	b.changed.L = &b.mu
	return b
}

// update makes a change that someone may be waiting for.
func (b *backlog) update(change func()) {
	b.mu.Lock()
	defer b.mu.Unlock()
	change()
	b.changed.Broadcast()
}

// wakeWhenDone must be in force for a context that is given to next or await.
func (b *backlog) wakeWhenDone(ctx context.Context) (stop func() bool) {
	return context.AfterFunc(ctx, func() { b.update(func() {}) })
}

// add appends a packet, once there is room.
func (b *backlog) add(data []byte, frames int) error {
	b.mu.Lock()
	defer b.mu.Unlock()
	for b.size >= b.limit && b.err == nil {
		b.changed.Wait()
	}
	if b.err != nil || b.ending != undecided {
		return cmp.Or(b.err, errEnded)
	}
	p := heldPacket{data, b.startOf(len(b.packets)) + int64(frames)}
	b.packets, b.size = append(b.packets, p), b.size+p.size()
	b.changed.Broadcast()
	return nil
}

func (b *backlog) startOf(i int) int64 {
	if i == 0 {
		return b.safe
	}
	return b.packets[i-1].end
}

func (b *backlog) end(how ending) { b.update(func() { b.ending = cmp.Or(b.ending, how) }) }
func (b *backlog) fail(err error) { b.update(func() { b.err = err }) }
func (b *backlog) rewind()        { b.update(func() { b.sent = 0 }) }

// state returns the frames acknowledged, the packets held, and what follows them.
func (b *backlog) state() (safe int64, held int, how ending) {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.safe, len(b.packets), b.ending
}

// acknowledge drops the packets before a frame.
func (b *backlog) acknowledge(frame int64) error {
	b.mu.Lock()
	defer b.mu.Unlock()
	if frame == b.safe {
		return nil
	}
	last, found := slices.BinarySearchFunc(b.packets, frame, func(p heldPacket, frame int64) int { return cmp.Compare(p.end, frame) })
	if !found {
		return withCode(codes.DataLoss, fmt.Errorf("the receiver stands at frame %d, and the sender holds no packet that ends there", frame))
	}
	for _, p := range b.packets[:last+1] {
		b.size -= p.size()
	}
	b.packets, b.sent, b.safe = slices.Delete(b.packets, 0, last+1), max(0, b.sent-last-1), frame
	b.changed.Broadcast()
	return nil
}

// await returns once there is something to tell a receiver.
func (b *backlog) await(ctx context.Context) {
	b.mu.Lock()
	defer b.mu.Unlock()
	for len(b.packets) == 0 && b.ending == undecided && ctx.Err() == nil {
		b.changed.Wait()
	}
}

// next waits for a packet that the present call has not sent, and puts it in request
// with as many more as are ready and fit in room bytes. So a sender that keeps up
// delays nothing, and one that is behind spends little on framing. After the last
// packet it says how the stream ends.
func (b *backlog) next(ctx context.Context, request *nutcv1.TransmitRequest, room int) (ending, error) {
	const requestFraming, packetFraming = 16, 4
	b.mu.Lock()
	defer b.mu.Unlock()
	for b.sent == len(b.packets) && b.ending == undecided && ctx.Err() == nil {
		b.changed.Wait()
	}
	request.Sequence, request.Packets = uint64(b.startOf(b.sent)), request.Packets[:0]
	room -= requestFraming
	for _, p := range b.packets[b.sent:] {
		if room -= len(p.data) + packetFraming; room < 0 && len(request.Packets) > 0 {
			return undecided, ctx.Err()
		}
		request.Packets = append(request.Packets, p.data)
		b.sent++
	}
	request.End = b.ending == finished
	return b.ending, ctx.Err()
}

// complete drops every packet, if the stream has been finished.
func (b *backlog) complete() bool {
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.ending == finished {
		b.safe, b.packets, b.size, b.sent = b.startOf(len(b.packets)), nil, 0, 0
	}
	return b.ending == finished
}
