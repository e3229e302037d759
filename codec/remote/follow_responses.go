package remote

import (
	"time"

	nutcv1 "github.com/nutc/nutc/proto/nutc/v1"
)

// section starts a run of packets at a frame.
func (t *tour) section(header []byte, frame int64) error {
	if t.response.GetSection() != nil || t.size > 0 {
		if err := t.flush(); err != nil {
			return err
		}
	}
	t.response.Section = &nutcv1.Section{Header: header, Sequence: uint64(frame), Start: uint64(t.next), Tag: t.tag}
	return nil
}

// add takes a packet that nothing will change.
func (t *tour) add(packet []byte) error {
	t.response.Packets, t.size = append(t.response.Packets, packet), t.size+len(packet)+1
	if t.size < maxBatch {
		return nil
	}
	return t.flush()
}

// flush waits for as long as the follower does not read.
func (t *tour) flush() error {
	err := t.stream.Send(&t.response)
	t.response.Reset()
	if t.size, t.sentAt = 0, time.Now(); err != nil {
		return errLinkLost
	}
	return nil
}

// poll is how often a follower that has caught up looks for more.
const poll = commitPeriod / 10

func (t *tour) keepAlive() error {
	if t.keepalive > 0 && time.Since(t.sentAt) >= t.keepalive-poll {
		return t.flush()
	}
	return nil
}

// pause sends what is ready, or else gives the stream time to grow.
func (t *tour) pause() error {
	if t.response.GetSection() != nil || t.size > 0 {
		return t.flush()
	}
	if err := t.keepAlive(); err != nil {
		return err
	}
	if t.running.Err() != nil { // but not before a last look at what has come
		return errStopping
	}
	if sleep(t.stream.Context(), poll) != nil {
		return errLinkLost
	}
	return nil
}
