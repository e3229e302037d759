package rtp_test

import (
	"errors"
	"math"
	"slices"
	"strconv"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/codec/rtp"
	"github.com/nutc/nutc/internal/dev/synth"
	"github.com/nutc/nutc/internal/lossy"
)

func over(line lossy.Line) func([]byte) []time.Duration {
	fates := line.Fates()
	return func([]byte) []time.Duration { return fates() }
}

func TestWhatArrivesOverABadLineKeepsItsBound(t *testing.T) {
	x := speech(20)
	for fec, leastExact := range map[float64]float64{0: 0.93, 0.25: 0.98, 0.5: 0.99} {
		synctest.Test(t, func(t *testing.T) {
			s, start := listen(t, rtp.ReceiverOptions{}), time.Now()
			w := &wire{to: s.port, fate: over(lossy.Line{Seed: 1, Loss: 0.05, Doubling: 0.05, Jitter: 25 * time.Millisecond})}
			w.speak(t, rtp.SenderOptions{Coding: within30, FEC: fec}, x)
			h := s.only(t)
			h.requireFaithful(t, x, 30)
			assert.Len(t, h.samples, len(x))
			assert.True(t, h.Ended)
			assert.GreaterOrEqual(t, float64(h.Packets)/1000, leastExact)
			assert.Equal(t, 160*(h.Lost-h.Recovered), h.ConcealedFrames)
			assert.Positive(t, h.Duplicates)
			assert.Equal(t, h.Lost, s.Stats().Lost)
			for i, span := range h.spans {
				recorded := start.Add(time.Duration(span.Frame) * time.Second / 8000)
				require.LessOrEqual(t, h.times[i].Sub(recorded), 120*time.Millisecond, "frame %d", span.Frame)
			}
		})
	}
}

func TestParityRebuildsExactly(t *testing.T) {
	x := speech(0.45) // 22 packets and a half
	for _, c := range []struct {
		fec             float64
		lose            []int
		lost, recovered int64
	}{
		{0.25, []int{0, 8, 14}, 2, 2}, // 14 is parity
		{0.25, []int{5, 6}, 2, 0},
		{0.25, []int{27}, 1, 1}, // in the last group, which is short
		{0.5, []int{6, 9, 12, 16}, 3, 3},
		{1, []int{8, 9, 10, 11}, 4, 4},
		{0.1, []int{1, 11}, 2, 2}, // a group outlasts the delay
	} {
		synctest.Test(t, func(t *testing.T) {
			s := listen(t, rtp.ReceiverOptions{})
			(&wire{to: s.port, fate: losing(c.lose...)}).speak(t, rtp.SenderOptions{Coding: codec.Options{Target: codec.Lossless()}, FEC: c.fec}, x)
			h := s.only(t)
			h.requireFaithful(t, x, 0)
			assert.Equal(t, []int64{c.lost, c.recovered, 160 * (c.lost - c.recovered)}, []int64{h.Lost, h.Recovered, h.ConcealedFrames}, c)
		})
	}
}

func TestTheDelaySettlesWhatIsLate(t *testing.T) {
	x := speech(1)
	for delay, late := range map[time.Duration]int64{0: 1, 99 * time.Millisecond: 1, 101 * time.Millisecond: 0} {
		synctest.Test(t, func(t *testing.T) {
			s := listen(t, rtp.ReceiverOptions{JitterBuffer: delay})
			slow := func(d []byte) []time.Duration {
				if losing(7)(d) == nil {
					return []time.Duration{100 * time.Millisecond}
				}
				return atOnce
			}
			(&wire{to: s.port, fate: slow}).speak(t, rtp.SenderOptions{Coding: within30}, x)
			h := s.only(t)
			h.requireFaithful(t, x, 30)
			assert.Equal(t, []int64{late, late, 160 * late}, []int64{h.Late, h.Lost, h.ConcealedFrames})
		})
	}
}

// Packet 30 never comes, and those after it are held up.
func TestLatePacketsAfterAHoleDoNotPutItOff(t *testing.T) {
	x := speech(1)
	for lag, wait := range map[time.Duration]time.Duration{
		15 * time.Millisecond: 80 * time.Millisecond,
		time.Second:           1080 * time.Millisecond, // as when the sender pauses
	} {
		synctest.Test(t, func(t *testing.T) {
			s, start, delays := listen(t, rtp.ReceiverOptions{}), time.Now(), atOnce
			fate := func(d []byte) []time.Duration {
				if losing(30)(d) == nil {
					delays = []time.Duration{lag}
					return nil
				}
				return delays
			}
			(&wire{to: s.port, fate: fate}).speak(t, rtp.SenderOptions{Coding: within30}, x)
			h := s.only(t)
			require.True(t, h.spans[30].Concealed)
			assert.InDelta(t, wait, h.times[30].Sub(start)-31*20*time.Millisecond, float64(time.Microsecond))
		})
	}
}

func TestASendersClockMayDrift(t *testing.T) {
	x := speech(10)
	for _, period := range []time.Duration{19500 * time.Microsecond, 20500 * time.Microsecond} {
		synctest.Test(t, func(t *testing.T) {
			s := listen(t, rtp.ReceiverOptions{})
			w := &wire{to: s.port, fate: over(lossy.Line{Jitter: 60 * time.Millisecond})}
			w.send(t, telephone, rtp.SenderOptions{Coding: within30}, x, 160, period)
			h := s.only(t)
			h.requireFaithful(t, x, 30)
			assert.Zero(t, h.ConcealedFrames)
			assert.Less(t, h.times[len(h.times)-1].Sub(w.times[0]), 500*period+60*time.Millisecond, "no delay has built up")
		})
	}
}

func TestLossAtTheEdges(t *testing.T) {
	x := speech(1)
	synctest.Test(t, func(t *testing.T) {
		s, count := listen(t, rtp.ReceiverOptions{}), 0
		fate := func(d []byte) []time.Duration {
			if count++; count <= 12 { // with all the early descriptions
				return nil
			}
			return losing(48, 49)(d)
		}
		(&wire{to: s.port, fate: fate}).speak(t, rtp.SenderOptions{Coding: within30}, x)
		h := s.only(t)
		h.requireFaithful(t, x, 30)
		assert.Len(t, h.samples, len(x))
		assert.EqualValues(t, 10+2, h.Lost)
	})
}

func TestALostFirstDescriptionHoldsUpTwoPackets(t *testing.T) {
	for _, fec := range []float64{0, 0.1, 0.25} {
		synctest.Test(t, func(t *testing.T) {
			s, start := listen(t, rtp.ReceiverOptions{}), time.Now()
			w := &wire{to: s.port}
			w.fate = func([]byte) []time.Duration { return atOnce[:min(1, len(w.sent)-1)] }
			w.speak(t, rtp.SenderOptions{Coding: within30, FEC: fec}, speech(0.3))
			assert.Less(t, s.only(t).times[0].Sub(start), 61*time.Millisecond)
		})
	}
}

func TestIdlenessCoversALostEnd(t *testing.T) {
	x := speech(0.2)
	synctest.Test(t, func(t *testing.T) {
		s, start := listen(t, rtp.ReceiverOptions{Once: true, Limits: rtp.Limits{Idle: 5 * time.Second}}), time.Now()
		noEnd := func(d []byte) []time.Duration {
			if isControl(d) && d[0]&0x1F == 1 {
				return nil
			}
			return atOnce
		}
		(&wire{to: s.port, fate: noEnd}).speak(t, rtp.SenderOptions{Coding: within30}, x)
		require.NoError(t, <-s.served)
		assert.Equal(t, 5200*time.Millisecond, time.Since(start))
		s.streams[0].requireFaithful(t, x, 30)
		assert.False(t, s.streams[0].Ended)
	})
}

func TestCarriedStateResumesAtTheNextRefresh(t *testing.T) {
	x, o := speech(1), within30
	o.Refresh = 1600
	synctest.Test(t, func(t *testing.T) {
		s := listen(t, rtp.ReceiverOptions{})
		(&wire{to: s.port, fate: losing(13)}).speak(t, rtp.SenderOptions{Coding: o}, x)
		h := s.only(t)
		h.requireFaithful(t, x, 30)
		assert.EqualValues(t, 7*160, h.ConcealedFrames)
	})
}

func TestAnOutageKeepsTheTiming(t *testing.T) {
	x := speech(14)
	synctest.Test(t, func(t *testing.T) {
		s, lost := listen(t, rtp.ReceiverOptions{}), make([]int, 600)
		for i := range lost {
			lost[i] = 50 + i
		}
		(&wire{to: s.port, fate: losing(lost...)}).speak(t, rtp.SenderOptions{Coding: within30}, x)
		h := s.only(t)
		h.requireFaithful(t, x, 30)
		assert.EqualValues(t, 600*160, h.ConcealedFrames)
	})
}

func TestATableCrossesInSmallDatagrams(t *testing.T) {
	f := codec.Format{Rate: 1.0 / 60, Channels: 5, Encoding: codec.Table, Timed: true, Metadata: slices.Repeat([]byte("a long name "), 40)}
	x := synth.Voice(600, 5, 12)
	for i := 0; i < len(x); i += 5 {
		x[i] = float64(1e9 + 12*i)
	}
	for _, o := range []rtp.SenderOptions{{MaxDatagram: 222}, {MaxDatagram: 222, FEC: 0.5, Key: key}, {MaxDatagram: 70}} {
		synctest.Test(t, func(t *testing.T) {
			s := listen(t, rtp.ReceiverOptions{Key: o.Key})
			w := &wire{to: s.port, fate: losing(1, 2, 3)}
			o.Coding.Target = codec.Lossless()
			w.send(t, f, o, x, 600, 0)
			h := s.only(t)
			h.requireFaithful(t, x, 0)
			assert.Equal(t, f, h.Format)
			assert.LessOrEqual(t, len(slices.MaxFunc(w.sent, func(a, b []byte) int { return len(a) - len(b) })), o.MaxDatagram)
			require.Positive(t, h.ConcealedFrames, "%d datagrams", len(w.sent))
			lost := h.spans[slices.IndexFunc(h.spans, func(s rtp.Span) bool { return s.Concealed })]
			assert.Equal(t, x[5*lost.Frame], lost.Samples[0])
			assert.True(t, math.IsNaN(lost.Samples[1]))
		})
	}
}

func TestNotesTravelWithTheirFrames(t *testing.T) {
	f := codec.Format{Rate: 1, Channels: 1, Encoding: codec.Table, Notes: true}
	x, notes := make([]float64, 100), make([]codec.Note, 100)
	for i := range x {
		x[i], notes[i] = float64(i), codec.Note{Frame: i, Text: strconv.Itoa(i * i * 7919)}
	}
	synctest.Test(t, func(t *testing.T) {
		s := listen(t, rtp.ReceiverOptions{})
		sender, err := rtp.NewSender(&wire{to: s.port, fate: losing(1)}, "log", f, rtp.SenderOptions{Coding: codec.Options{Target: codec.Lossless()}, MaxDatagram: 80})
		require.NoError(t, err)
		sender.Annotate(notes)
		require.NoError(t, errors.Join(sender.Send(x), sender.Close()))
		h := s.only(t)
		require.Positive(t, h.ConcealedFrames)
		for _, span := range h.spans {
			require.Equal(t, span.Concealed, len(span.Notes) == 0)
			for i, n := range span.Notes {
				require.Equal(t, codec.Note{Frame: i, Text: notes[int(span.Frame)+i].Text}, n)
			}
		}
	})
}

func TestAPacketThatParityOvertakesIsNotLost(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := listen(t, rtp.ReceiverOptions{})
		w := &wire{to: s.port, fate: over(lossy.Line{Jitter: 50 * time.Millisecond})}
		w.speak(t, rtp.SenderOptions{Coding: within30, FEC: 0.5}, speech(1))
		h := s.only(t)
		assert.Equal(t, rtp.Counts{Packets: 50, PayloadBytes: h.PayloadBytes, Samples: 8000}, h.Counts)
	})
}
