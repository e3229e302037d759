package rtp_test

import (
	"encoding/binary"
	"errors"
	"net"
	"slices"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/codec/rtp"
)

func TestSendersShareAPort(t *testing.T) {
	x := speech(0.5)
	synctest.Test(t, func(t *testing.T) {
		s := listen(t, rtp.ReceiverOptions{Limits: rtp.Limits{Streams: 3}})
		var senders sync.WaitGroup
		for i := range 4 {
			senders.Go(func() { (&wire{to: s.port, from: i % 2}).speak(t, rtp.SenderOptions{Coding: within30}, x) })
		}
		senders.Wait()
		streams := s.finish(t)
		require.Len(t, streams, 3)
		for _, h := range streams {
			h.requireFaithful(t, x, 30)
		}
		assert.NotEqual(t, streams[0].ID, streams[1].ID)
		assert.Equal(t, []int64{0, 3, 1}, []int64{s.Stats().Active, s.Stats().Finished, s.Stats().Refused})
	})
}

func TestAReceiverCanRestart(t *testing.T) {
	x := speech(4)
	synctest.Test(t, func(t *testing.T) {
		first := listen(t, rtp.ReceiverOptions{Key: key})
		var second *station
		w := &wire{to: first.port}
		w.fate = func([]byte) []time.Duration {
			if len(w.sent) == 90 {
				first.stop()
				second = listen(t, rtp.ReceiverOptions{Key: key})
				w.to = second.port
			}
			return atOnce
		}
		w.speak(t, rtp.SenderOptions{Coding: within30, Key: key}, x)
		before, after := first.only(t), second.only(t)
		after.requireFaithful(t, x, 30)
		assert.Equal(t, before.ID, after.ID)
		assert.Len(t, after.samples, len(x)-len(before.samples), "the packets before the description were kept")
		assert.Less(t, after.times[0].Sub(w.times[89]), time.Second)
	})
}

func TestASendersAddressMayChange(t *testing.T) {
	x := speech(2)
	synctest.Test(t, func(t *testing.T) {
		s := listen(t, rtp.ReceiverOptions{})
		w := &wire{to: s.port}
		w.fate = func([]byte) []time.Duration {
			w.from = len(w.sent) / 60
			return atOnce
		}
		w.speak(t, rtp.SenderOptions{Coding: within30}, x)
		h := s.only(t)
		h.requireFaithful(t, x, 30)
		assert.Zero(t, h.ConcealedFrames)
	})
}

func TestAStreamThatWasGivenUpStartsAgain(t *testing.T) {
	x := speech(0.1)
	synctest.Test(t, func(t *testing.T) {
		s := listen(t, rtp.ReceiverOptions{Key: key})
		(&wire{to: s.port}).send(t, telephone, rtp.SenderOptions{Coding: within30, Key: key}, x, 160, 3*time.Minute)
		var frames []int64
		for _, h := range s.finish(t) {
			for _, span := range h.spans {
				frames = append(frames, span.Frame)
			}
		}
		assert.Equal(t, []int64{0, 160, 320, 480, 640}, frames)
	})
}

func TestForgedAndReplayedDatagramsAreDropped(t *testing.T) {
	x := speech(0.5)
	synctest.Test(t, func(t *testing.T) {
		s := listen(t, rtp.ReceiverOptions{Key: key})
		(&wire{to: s.port}).speak(t, rtp.SenderOptions{Coding: within30}, x[:160])
		(&wire{to: s.port}).speak(t, rtp.SenderOptions{Coding: within30, Key: []byte("another key, as long")}, x[:160])
		synctest.Wait()
		strangers := s.Stats().Forged
		assert.EqualValues(t, 2*(3+4), strangers, "descriptions and ends")

		w := &wire{to: s.port}
		w.fate = func(d []byte) []time.Duration {
			if changed := slices.Clone(d); !isControl(d) {
				changed[14] ^= 1
				s.post(0, changed)
			}
			return atOnce
		}
		w.speak(t, rtp.SenderOptions{Coding: within30, Key: key}, x)
		time.Sleep(time.Minute)
		for _, d := range w.sent {
			s.post(7, d)
		}
		s.post(0, append(w.sent[1], make([]byte, 1472)...))
		h := s.only(t)
		h.requireFaithful(t, x, 30)
		assert.Zero(t, h.ConcealedFrames)
		assert.EqualValues(t, 25, s.Stats().Forged-strangers)
		assert.EqualValues(t, 1, s.Stats().Oversized)
		assert.GreaterOrEqual(t, s.Stats().Duplicates, int64(25))
	})
}

func TestStrayDatagramsDoNoHarm(t *testing.T) {
	x := speech(0.5)
	synctest.Test(t, func(t *testing.T) {
		s := listen(t, rtp.ReceiverOptions{Once: true})
		w := &wire{to: s.port}
		w.fate = func(d []byte) []time.Duration {
			if len(w.sent) != 10 {
				return atOnce
			}
			changed := func(at int, value uint32) []byte {
				return slices.Concat(d[:at], binary.BigEndian.AppendUint32(nil, value), d[at+4:])
			}
			for ssrc := range uint32(1000) {
				s.post(0, changed(8, ssrc))
			}
			for _, stray := range [][]byte{nil, []byte("GET / HTTP/1.1\r\n"), d[:11], changed(0, 0x80604000), changed(0, 0x80600064)[:14]} {
				s.post(0, stray)
			}
			return atOnce
		}
		w.speak(t, rtp.SenderOptions{Coding: within30}, x)
		h := s.only(t)
		h.requireFaithful(t, x, 30)
		assert.Zero(t, h.ConcealedFrames)
		assert.EqualValues(t, 1005, s.Stats().Stray)
	})
}

type failingSink struct{ heard }

var errFull = errors.New("the disk is full")

func (*failingSink) Write(rtp.Span) error { return errFull }

func TestRefusalsAndFailures(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := listen(t, rtp.ReceiverOptions{Once: true, Limits: rtp.Limits{Channels: 1}, Accept: func(rtp.Stream) (rtp.Sink, error) { return new(failingSink), nil }})
		stereo := codec.Format{Rate: 8000, Channels: 2, Encoding: codec.Integer, Bits: 16}
		(&wire{to: s.port}).send(t, stereo, rtp.SenderOptions{}, speech(0.1), 160, 0)
		(&wire{to: s.port}).speak(t, rtp.SenderOptions{}, speech(0.1))
		require.ErrorIs(t, <-s.served, errFull)
		assert.Equal(t, []int64{1, 1}, []int64{s.Stats().Refused, s.Stats().Failed})
	})
}

// An elsewhere is a link that claims an address beyond loopback, and reaches none.
type elsewhere struct {
	net.Conn
	*port
}

var documentationAddress = &net.UDPAddr{IP: net.IPv4(192, 0, 2, 1), Port: 7726}

func (elsewhere) LocalAddr() net.Addr              { return documentationAddress }
func (elsewhere) RemoteAddr() net.Addr             { return documentationAddress }
func (elsewhere) Close() error                     { return nil }
func (elsewhere) SetDeadline(time.Time) error      { return nil }
func (elsewhere) SetReadDeadline(time.Time) error  { return nil }
func (elsewhere) SetWriteDeadline(time.Time) error { return nil }

func TestBeyondLoopbackAKeyIsNeeded(t *testing.T) {
	accept := func(rtp.Stream) (rtp.Sink, error) { return new(heard), nil }
	for _, c := range []struct {
		key      []byte
		insecure bool
		want     error
	}{{nil, false, rtp.ErrInsecure}, {nil, true, nil}, {key, false, nil}} {
		_, err := rtp.NewSender(elsewhere{}, "talk", telephone, rtp.SenderOptions{Key: c.key, Insecure: c.insecure})
		assert.ErrorIs(t, err, c.want)
		_, err = rtp.NewReceiver(elsewhere{}, rtp.ReceiverOptions{Accept: accept, Key: c.key, Insecure: c.insecure})
		assert.ErrorIs(t, err, c.want)
	}
	_, err := rtp.NewReceiver(elsewhere{}, rtp.ReceiverOptions{Accept: accept, Key: []byte{}})
	assert.ErrorContains(t, err, "at least 16 bytes")
}

// FuzzReceiver plays datagrams, each with its length in front, 5 ms apart.
func FuzzReceiver(f *testing.F) {
	for _, o := range []rtp.SenderOptions{{Coding: within30}, {FEC: 0.5, MaxDatagram: 51}, {Coding: codec.Options{Mode: codec.G726, Bits: 3}}} {
		w := new(wire)
		o.LinkRate = 1e9
		s, err := rtp.NewSender(w, "talk", telephone, o)
		require.NoError(f, err)
		require.NoError(f, errors.Join(s.Send(speech(0.02)), s.Send(speech(0.02)), s.Send(speech(0.0206)), s.Close()))
		var script []byte
		for _, d := range slices.Delete(w.sent, 2, 3) {
			script = append(append(script, byte(len(d))), d...)
		}
		f.Add(script)
	}
	f.Fuzz(func(t *testing.T, script []byte) {
		synctest.Test(t, func(t *testing.T) {
			s := listen(t, rtp.ReceiverOptions{SDP: "a=rtpmap:98 G726-32/8000", Limits: rtp.Limits{Channels: 4, PacketSamples: 2000}})
			for len(script) > 0 {
				n := min(int(script[0])+1, len(script))
				s.post(0, script[1:n])
				script = script[n:]
				time.Sleep(5 * time.Millisecond)
			}
			for _, h := range s.finish(t) {
				for i := 1; i < len(h.spans); i++ {
					require.Equal(t, h.spans[i-1].Frame+int64(len(h.spans[i-1].Samples)/h.Format.Channels), h.spans[i].Frame)
				}
			}
		})
	})
}

func TestG726FromAnotherProgram(t *testing.T) {
	x := speech(0.2)
	synctest.Test(t, func(t *testing.T) {
		ours, w := listen(t, rtp.ReceiverOptions{}), new(wire)
		w.to = ours.port
		w.speak(t, rtp.SenderOptions{Coding: codec.Options{Mode: codec.G726}}, x)

		s := listen(t, rtp.ReceiverOptions{Once: true, SDP: "v=0\r\nm=audio 7726 RTP/AVP 97\r\na=rtpmap:97 G726-32/8000/1\r\n"})
		packets := slices.DeleteFunc(w.sent, isControl)
		packets[0], packets[1] = packets[1], packets[0]
		for _, d := range packets { // with a payload type of its own, and counts that start anywhere and wrap
			binary.BigEndian.PutUint16(d[2:], binary.BigEndian.Uint16(d[2:])-4)
			binary.BigEndian.PutUint32(d[4:], binary.BigEndian.Uint32(d[4:])-1000)
			d[1] = 97
			s.post(0, d)
		}
		s.post(1, append([]byte{0x81, 203, 0, 1}, packets[0][8:12]...))
		require.NoError(t, <-s.served, "it ends at the BYE")
		s.streams[0].requireFaithful(t, ours.only(t).samples, 0)
		assert.Zero(t, s.streams[0].spans[0].Frame)
	})
	_, err := rtp.NewReceiver(new(port), rtp.ReceiverOptions{SDP: "a=rtpmap:111 opus/48000/2"})
	assert.ErrorContains(t, err, "no a=rtpmap line for mono G.726")
}
