package rtp_test

import (
	"bytes"
	"encoding/hex"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"
	"testing/synctest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/codec/rtp"
)

// The datagrams on the format's page are what every release must go on taking.
func TestTheDocumentedStream(t *testing.T) {
	page, err := os.ReadFile("../../docs/format/rtp.md")
	require.NoError(t, err)
	var documented [][]byte
	for _, line := range regexp.MustCompile(`(?m)^(?:description|packet|end): +(.*(?:\n {4,}.*)*)`).FindAllSubmatch(page, -1) {
		datagram, err := hex.DecodeString(strings.Join(strings.Fields(string(line[1])), ""))
		require.NoError(t, err)
		documented = append(documented, datagram)
	}
	x := append(make([]float64, 160), slices.Repeat([]float64{1000}, 160)...)
	synctest.Test(t, func(t *testing.T) {
		w := new(wire)
		sender, err := rtp.NewSender(w, "mic", telephone, rtp.SenderOptions{Coding: within30})
		require.NoError(t, err)
		require.NoError(t, sender.Send(x[:160]))
		require.NoError(t, sender.Send(x[160:]))
		require.NoError(t, sender.Close())
		var sent [][]byte
		for _, i := range []int{0, 1, 2, 4} {
			sent = append(sent, bytes.Replace(w.sent[i], w.sent[0][4:8], []byte{0x11, 0x22, 0x33, 0x44}, 1))
		}
		require.Equal(t, documented, sent, "%x", sent)

		s := listen(t, rtp.ReceiverOptions{})
		for _, datagram := range documented {
			s.post(0, datagram)
		}
		h := s.only(t)
		h.requireFaithful(t, x, 30)
		assert.True(t, h.Ended && h.Name == "mic" && h.ConcealedFrames == 0)
	})
}

// times multiplies in GF(2⁸), the slow and obvious way.
func times(a, b int) (product int) {
	for ; b > 0; b >>= 1 {
		product ^= a * (b & 1)
		a = a<<1 ^ 0x11D*(a>>7)
	}
	return product
}

func TestParityIsTheDocumentedCode(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		w := new(wire)
		w.send(t, telephone, rtp.SenderOptions{Coding: codec.Options{Target: codec.Lossless()}, FEC: 0.5}, speech(0.015), 30, 0)
		const k = 4
		packets := slices.DeleteFunc(w.sent, isControl)
		for i, parity := range packets[k : k+2] {
			want := make([]byte, len(parity)-13)
			for j, signal := range packets[:k] {
				inverse := 1
				for times(inverse, (k+i)^j) != 1 {
					inverse++
				}
				for at, b := range append([]byte{byte(30 * j), byte(len(signal) - 12)}, signal[12:]...) {
					want[at] ^= byte(times(int(b), inverse))
				}
			}
			assert.Equal(t, append([]byte{k}, want...), parity[12:])
		}
	})
}

func TestSequenceNumbersWrap(t *testing.T) {
	const start = 1<<16 - 5
	x := speech(0.5)
	synctest.Test(t, func(t *testing.T) {
		w := new(wire)
		w.speak(t, rtp.SenderOptions{Coding: within30}, x)
		s := listen(t, rtp.ReceiverOptions{})
		s.post(0, w.sent[0])
		packets := slices.DeleteFunc(w.sent, isControl)
		packets[4], packets[5] = packets[5], packets[4]
		for _, d := range packets {
			sequence := start + int(d[3])
			d[2], d[3] = byte(sequence>>8), byte(sequence)
			s.post(0, d)
		}
		h := s.only(t)
		h.requireFaithful(t, x, 30)
		assert.Zero(t, h.ConcealedFrames)
	})
}
