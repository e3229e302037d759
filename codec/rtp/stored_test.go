package rtp_test

import (
	"encoding/hex"
	"os"
	"strings"
	"testing"
	"testing/synctest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/nutc/nutc/adpcm"
	"github.com/nutc/nutc/codec/rtp"
)

// storedSignal is four packets, the same on every CPU.
func storedSignal() []float64 {
	x := make([]float64, 4*160)
	for i := range x {
		x[i] = float64(i*i%2001 - 1000)
	}
	return x
}

// hearStored gives a receiver the datagrams of a file, one a line. Every release must
// take them, so they are never made again.
func hearStored(t *testing.T, name string, o rtp.ReceiverOptions) *heard {
	text, err := os.ReadFile("testdata/" + name)
	require.NoError(t, err)
	s := listen(t, o)
	for line := range strings.FieldsSeq(string(text)) {
		datagram, err := hex.DecodeString(line)
		require.NoError(t, err)
		s.post(0, datagram)
	}
	return s.only(t)
}

// The stream is lossless, with 50% of parity, and lacks two of its packets.
func TestStoredSRTPWithParity(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		h := hearStored(t, "srtp-parity.hex", rtp.ReceiverOptions{Key: key})
		assert.Equal(t, storedSignal(), h.samples)
		assert.True(t, h.Ended && h.Recovered == 2)
	})
}

func TestStoredG726(t *testing.T) {
	encoder, err := adpcm.NewEncoder(4)
	require.NoError(t, err)
	want := storedSignal()
	for i, x := range want {
		_, decoded := encoder.Encode(int16(x))
		want[i] = float64(decoded)
	}
	synctest.Test(t, func(t *testing.T) {
		assert.Equal(t, want, hearStored(t, "g726.hex", rtp.ReceiverOptions{}).samples)
	})
}
