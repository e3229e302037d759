package remote

import (
	"time"

	nutcv1 "github.com/nutc/nutc/proto/nutc/v1"
)

// section starts a run of packets at a frame.
func (c *followCall) section(header []byte, frame int64) error {
	if c.response.GetSection() != nil || c.size > 0 {
		if err := c.flush(); err != nil {
			return err
		}
	}
	c.response.Section = &nutcv1.Section{Header: header, Sequence: uint64(frame), Start: uint64(c.next), Tag: c.tag}
	return nil
}

// add takes a packet that nothing will change.
func (c *followCall) add(packet []byte) error {
	c.response.Packets, c.size = append(c.response.Packets, packet), c.size+len(packet)+1
	if c.size < maxBatch {
		return nil
	}
	return c.flush()
}

// flush waits for as long as the follower does not read.
func (c *followCall) flush() error {
	err := c.stream.Send(&c.response)
	c.response.Reset()
	if c.size, c.sentAt = 0, time.Now(); err != nil {
		return errLinkLost
	}
	return nil
}

// poll is how often a follower that has caught up looks for more.
const poll = commitPeriod / 10

func (c *followCall) keepAlive() error {
	if c.keepalive > 0 && time.Since(c.sentAt) >= c.keepalive-poll {
		return c.flush()
	}
	return nil
}

// pause sends what is ready, or else gives the stream time to grow.
func (c *followCall) pause() error {
	if c.response.GetSection() != nil || c.size > 0 {
		return c.flush()
	}
	if err := c.keepAlive(); err != nil {
		return err
	}
	if c.running.Err() != nil { // but not before a last look at what has come
		return errStopping
	}
	if sleep(c.stream.Context(), poll) != nil {
		return errLinkLost
	}
	return nil
}
