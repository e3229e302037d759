package remote

import (
	"bytes"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/nutc/nutc/codec"
)

func TestAForwarderSendsOnlyPacketsThatPassTheirCheck(t *testing.T) {
	t.Parallel()
	dir, talk := t.TempDir(), newScript(t, "talk", 3)
	s := start(t, ReceiverOptions{Dir: dir})
	forwarder, err := NewForwarder(t.Context(), s.address(), "talk", talk.open.GetHeader(), SenderOptions{})
	require.NoError(t, err)
	require.ErrorContains(t, forwarder.Send(talk.samples), "takes no samples")
	for _, packet := range talk.packets[:2] {
		frames, err := forwarder.Forward(packet)
		require.NoError(t, err)
		assert.Equal(t, packetFrames, frames)
	}
	damaged := bytes.Clone(talk.packets[2])
	damaged[len(damaged)/2]++
	frames, err := forwarder.Forward(damaged)
	require.Error(t, err)
	assert.Zero(t, frames)
	require.NoError(t, forwarder.Close())
	requireFile(t, filepath.Join(dir, "talk.nutc"), talk.samples[:2*packetFrames])

	encoder := s.sender(t, "other", lossless)
	_, err = encoder.Forward(talk.packets[0])
	require.ErrorContains(t, err, "takes no packets")
	require.NoError(t, encoder.Close())
}

func TestNotesAreDroppedForAnOldReceiverOnlyIfOptional(t *testing.T) {
	table := codec.Format{Rate: 1, Channels: 1, Encoding: codec.Table, Notes: true}
	for optional, want := range map[bool]int{false: 1, true: 2} {
		codings, err := newCodings(table, SenderOptions{Coding: lossless.Coding, OptionalNotes: optional})
		require.NoError(t, err)
		assert.Len(t, codings, want)
	}
}
