package remote

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"google.golang.org/grpc/codes"

	"github.com/nutc/nutc/codec/remote/internal/spool"
	nutcv1 "github.com/nutc/nutc/proto/nutc/v1"
)

// A backlog holds the packets that no receiver has yet acknowledged. One goroutine
// adds to it, and one call after another sends from it.
//
// It also holds those before them in their block. Without these, neither a receiver
// that has lost its file nor a file of what was not delivered could be decoded.
type backlog struct {
	limit int

	mu      sync.Mutex
	changed sync.Cond
	packets []heldPacket
	first   int64 // the frame at which packets[0] starts
	acked   int   // how many of them are acknowledged
	sent    int   // how many of them the present call has taken, or need not
	size    int   // of those that are not acknowledged
	offered int64 // no receiver can have a frame beyond this one
	ending  ending
	err     error // why no more will be sent
}

type heldPacket struct {
	spool.Packet
	end int64 // the frame that follows it
}

// size is the memory that p takes, which for a single sample is mostly p itself.
func (p heldPacket) size() int { return len(p.Data) + 56 }

// An ending says what follows the last packet in a backlog.
type ending int

const (
	undecided ending = iota
	finished
	abandoned
)

var errEnded = errors.New("the stream has ended")

// newBacklog returns one that starts at a frame. An earlier process may have sent
// the frames up to offered.
func newBacklog(limit int, first, offered int64) *backlog {
	b := &backlog{limit: limit, first: first, offered: offered}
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

// wakeWhenDone must be in force for a context that is given to another method.
func (b *backlog) wakeWhenDone(ctx context.Context) (stop func() bool) {
	return context.AfterFunc(ctx, func() { b.update(func() {}) })
}

// add appends a packet, once there is room. After a failure it is kept all the same,
// to be saved with the rest.
func (b *backlog) add(p spool.Packet) error {
	b.mu.Lock()
	defer b.mu.Unlock()
	for b.size >= b.limit && b.err == nil {
		b.changed.Wait()
	}
	if b.ending != undecided {
		return cmp.Or(b.err, errEnded)
	}
	held := heldPacket{p, b.startOf(len(b.packets)) + int64(p.Frames)}
	b.packets, b.size = append(b.packets, held), b.size+held.size()
	b.changed.Broadcast()
	return b.err
}

func (b *backlog) startOf(i int) int64 {
	if i == 0 {
		return b.first
	}
	return b.packets[i-1].end
}

func (b *backlog) end(how ending) { b.update(func() { b.ending = cmp.Or(b.ending, how) }) }
func (b *backlog) fail(err error) { b.update(func() { b.err = cmp.Or(b.err, err) }) }

// A backlogState is where a backlog stands.
type backlogState struct {
	earliest, safe int64 // the first frame that is held, and that is not acknowledged
	waiting        int   // packets that are not acknowledged
	ending         ending
	err            error
}

func (b *backlog) state() backlogState {
	b.mu.Lock()
	defer b.mu.Unlock()
	return backlogState{b.first, b.startOf(b.acked), len(b.packets) - b.acked, b.ending, b.err}
}

// resume makes a new call start at a frame. That may be one that was acknowledged,
// or one that is yet to be loaded from a spool.
func (b *backlog) resume(ctx context.Context, frame int64) error {
	b.mu.Lock()
	defer b.mu.Unlock()
	for b.startOf(len(b.packets)) < frame && frame <= b.offered {
		if err := cmp.Or(context.Cause(ctx), b.err); err != nil {
			return err
		}
		b.moveTo(len(b.packets))
		b.changed.Wait()
	}
	i, err := b.find(frame)
	if err == nil {
		b.moveTo(i)
		b.sent = b.acked
	}
	return err
}

// acknowledge lets go of the packets before a frame.
func (b *backlog) acknowledge(frame int64) error {
	b.mu.Lock()
	defer b.mu.Unlock()
	i, err := b.find(frame)
	if err == nil && i > b.acked {
		b.moveTo(i)
	}
	return err
}

// find returns how many packets lie before a frame.
func (b *backlog) find(frame int64) (int, error) {
	if frame == b.first {
		return 0, nil
	}
	last, found := slices.BinarySearchFunc(b.packets, frame, func(p heldPacket, frame int64) int { return cmp.Compare(p.end, frame) })
	if !found || frame > b.offered {
		return 0, withCode(codes.DataLoss, fmt.Errorf("the receiver stands at frame %d, and the sender has sent no packet that ends there", frame))
	}
	return last + 1, nil
}

// moveTo makes the first n packets the acknowledged ones, and drops whole blocks.
func (b *backlog) moveTo(n int) {
	for ; b.acked > n; b.acked-- {
		b.size += b.packets[b.acked-1].size()
	}
	block := 0
	for ; b.acked < n; b.acked++ {
		if b.size -= b.packets[b.acked].size(); b.packets[b.acked].StartsBlock {
			block = b.acked
		}
	}
	b.first, b.acked, b.sent = b.startOf(block), n-block, max(b.sent, n)-block
	b.packets = slices.Delete(b.packets, 0, block)
	b.changed.Broadcast()
}

// await returns once there is something to tell a receiver.
func (b *backlog) await(ctx context.Context) {
	b.mu.Lock()
	defer b.mu.Unlock()
	for b.acked == len(b.packets) && b.ending == undecided && ctx.Err() == nil {
		b.changed.Wait()
	}
}

// next waits for a packet that the present call has not sent, and puts it in request
// with as many more as are ready and fit in room bytes. So a sender that keeps up
// delays nothing, and one that is behind spends little on framing. After the last
// packet it says how the stream ends.
func (b *backlog) next(ctx context.Context, request *nutcv1.TransmitRequest, room int) (ending, error) {
	const requestFraming, packetFraming = 32, 5
	b.mu.Lock()
	defer b.mu.Unlock()
	for b.sent == len(b.packets) && b.ending == undecided && ctx.Err() == nil {
		b.changed.Wait()
	}
	from := b.sent
	request.Sequence, request.Packets = uint64(b.startOf(from)), request.Packets[:0]
	room -= requestFraming
	for _, p := range b.packets[from:] {
		if room -= len(p.Data) + packetFraming; room < 0 && b.sent > from {
			break
		}
		request.Packets = append(request.Packets, p.Data)
		b.sent++
	}
	request.WaitedSeconds = appendWaits(request.WaitedSeconds[:0], b.packets[from:b.sent], time.Now().Unix())
	if b.offered = max(b.offered, b.startOf(b.sent)); b.sent < len(b.packets) {
		return undecided, ctx.Err()
	}
	request.End = b.ending == finished
	return b.ending, ctx.Err()
}

// appendWaits dates some packets, unless they have only just been made.
func appendWaits(waits []uint32, packets []heldPacket, now int64) []uint32 {
	if len(packets) == 0 || now-packets[0].Made < 2 {
		return waits
	}
	waits = append(waits, uint32(now-packets[0].Made))
	for i, p := range packets[1:] {
		waits = append(waits, uint32(max(0, p.Made-packets[i].Made)))
	}
	for waits[len(waits)-1] == 0 && len(waits) > 1 {
		waits = waits[:len(waits)-1]
	}
	return waits
}

// complete acknowledges every packet.
func (b *backlog) complete() { b.update(func() { b.moveTo(len(b.packets)) }) }
