package rtp_test

import (
	"bytes"
	"math"
	"net/netip"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/nutc/nutc/adpcm"
	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/codec/rtp"
)

func TestSendingIsPaced(t *testing.T) {
	slow := codec.Format{Rate: 1, Channels: 1, Encoding: codec.Table}
	for _, c := range []struct {
		format   codec.Format
		linkRate float64
		seconds  func(wireBytes, datagrams int64) float64
	}{
		{telephone, 0, func(_, _ int64) float64 { return 2 / 1.05 }},
		{slow, 0, func(_, _ int64) float64 { return 100.0 / 200 }},
		{telephone, 9.6, func(bytes, datagrams int64) float64 { return float64(8*(bytes+28*datagrams)) / 9600 }},
	} {
		synctest.Test(t, func(t *testing.T) {
			w := new(wire)
			stats := w.send(t, c.format, rtp.SenderOptions{LinkRate: c.linkRate}, speech(2), 160, 0).Stats()
			assert.InDelta(t, c.seconds(stats.WireSent, stats.Datagrams), time.Since(w.times[0]).Seconds(), 0.1)
		})
	}
}

func TestTheBitrateIncludesParityAndDescriptions(t *testing.T) {
	x := speech(10)
	for _, fec := range []float64{0, 0.25, 1} {
		synctest.Test(t, func(t *testing.T) {
			w := new(wire)
			stats := w.speak(t, rtp.SenderOptions{Coding: codec.Options{Target: codec.Bitrate(24)}, FEC: fec}, x).Stats()
			kbps := float64(8*(stats.WireSent-12*stats.Datagrams)) / 10_000
			assert.True(t, 21 < kbps && kbps <= 24, "%g kbit/s at %g", kbps, fec)
			assert.GreaterOrEqual(t, float64(stats.ParityBytes), fec*float64(stats.Coding.Bytes))
		})
	}
}

func TestARestartedSenderHasANewKeyStream(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		o := rtp.SenderOptions{Coding: codec.Options{Mode: codec.G726}, Key: key}
		var keys [2]string
		for i := range keys {
			w := new(wire)
			sdp, err := w.speak(t, o, speech(0.02)).SDP(netip.MustParseAddrPort("127.0.0.1:7726"))
			require.NoError(t, err)
			require.Contains(t, sdp, "a=crypto:1 AES_CM_128_HMAC_SHA1_80 inline:")
			require.NotContains(t, string(bytes.Join(w.sent, nil)), "talk")
			keys[i] = sdp
		}
		assert.NotEqual(t, keys[0], keys[1], "the master key differs, whatever the SSRC")
	})
}

func TestG726ArrivesAsTheStandardDecodesIt(t *testing.T) {
	x := speech(0.2)[:1595]
	for bits := adpcm.MinBits; bits <= adpcm.MaxBits; bits++ {
		synctest.Test(t, func(t *testing.T) {
			encoder, err := adpcm.NewEncoder(bits)
			require.NoError(t, err)
			want, codes := make([]float64, len(x)), 0
			for i := range x {
				code, y := encoder.Encode(int16(x[i]))
				if want[i] = float64(y); i < 8 {
					codes |= int(code) << (i * bits) & math.MaxUint16
				}
			}
			s := listen(t, rtp.ReceiverOptions{})
			w := &wire{to: s.port, fate: losing(3)}
			w.send(t, telephone, rtp.SenderOptions{Coding: codec.Options{Mode: codec.G726, Bits: bits}, FEC: 0.25}, x, 150, 0)
			assert.Equal(t, want, s.only(t).samples)
			assert.Equal(t, []byte{byte(codes), byte(codes >> 8)}, w.sent[1][12:14], "the first code is in the lowest bits")
		})
	}
}

func TestBadOptionsAreNamed(t *testing.T) {
	for cause, o := range map[string]rtp.SenderOptions{
		"5% to 200%, not 1%": {FEC: 0.01}, "not NaN%": {FEC: math.NaN()},
		"40 to 1452 bytes, not 1500": {MaxDatagram: 1500}, "70 to 1452": {MaxDatagram: 51, Key: key},
		"rate of -1": {LinkRate: -1}, "only the g726 mode": {MatchFFmpeg: true},
		"no place for a law": {Coding: codec.Options{Mode: codec.G726, Law: codec.ALawCodes}},
	} {
		_, err := rtp.NewSender(new(wire), "talk", telephone, o)
		assert.ErrorIs(t, err, codec.ErrOptions)
		assert.ErrorContains(t, err, cause)
	}
	_, err := rtp.NewSender(new(wire), "../talk", telephone, rtp.SenderOptions{})
	assert.ErrorContains(t, err, "printable")
}
