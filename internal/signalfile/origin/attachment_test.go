package origin_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/codec/signalfile"
	"github.com/nutc/nutc/internal/signalfile/origin"
)

func TestAnAttachmentTravelsInSilence(t *testing.T) {
	plain := codec.Format{Rate: 0.5, Channels: 1, Encoding: codec.Integer, Bits: 16}
	f, err := origin.Attach(plain, origin.CSV, []byte("mine"))
	require.NoError(t, err)
	o, err := origin.Of(f)
	require.NoError(t, err)
	assert.Equal(t, "mine", string(o.Attachment))
	assert.Equal(t, signalfile.CSV, signalfile.KindOf(f))
	_, err = signalfile.NewWriter(new(strings.Builder), signalfile.CSV, f, signalfile.WriteOptions{Warn: func(m string) { t.Error(m) }})
	require.NoError(t, err)

	first, _ := origin.Attach(plain, origin.WAV, []byte("one"))
	second, _ := origin.Attach(plain, origin.WAV, []byte("other"))
	assert.True(t, origin.Joins(first, first))
	assert.False(t, origin.Joins(first, second))

	_, err = origin.Attach(plain, origin.WAV, make([]byte, codec.MaxMetadata))
	assert.ErrorContains(t, err, "more than 1 MiB")
	_, err = origin.Attach(plain, origin.EDF, nil)
	assert.ErrorContains(t, err, "cannot be of the kind")
}
