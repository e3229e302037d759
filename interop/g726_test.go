package interop

import (
	"encoding/binary"
	"fmt"
	"os"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/nutc/nutc/adpcm"
	"github.com/nutc/nutc/internal/shared"
)

// ituSequence reads a conformance sequence, which has one value per 16-bit word.
func ituSequence(t *testing.T, name string) []int16 {
	t.Helper()
	data, err := os.ReadFile(shared.Path(t, "itu/"+name))
	require.NoError(t, err)
	words := make([]int16, len(data)/2)
	_, err = binary.Decode(data, binary.LittleEndian, words)
	require.NoError(t, err)
	return words
}

// conforms checks that convert turns one sequence into another, word for word.
func conforms[In, Out byte | int16](t *testing.T, from, to string, convert func(In) Out) {
	t.Helper()
	input, want := ituSequence(t, from), ituSequence(t, to)
	require.NotEmpty(t, input)
	require.Len(t, want, len(input))
	for i, word := range input {
		if got := int16(convert(In(word))); got != want[i] {
			t.Errorf("%s to %s: word %d is %#x, not %#x", from, to, i, got, want[i])
			return
		}
	}
}

func TestG711MatchesTheITUSequences(t *testing.T) {
	conforms(t, "g711/sweep.src", "g711/sweep-r.u", adpcm.EncodeMuLaw)
	conforms(t, "g711/sweep.src", "g711/sweep-r.a", adpcm.EncodeALaw)
	conforms(t, "g711/sweep-r.u", "g711/sweep-r.reu", adpcm.DecodeMuLaw)
	conforms(t, "g711/sweep-r.a", "g711/sweep-r.rea", adpcm.DecodeALaw)
}

func TestG726MatchesTheITUSequences(t *testing.T) {
	for bits := adpcm.MinBits; bits <= adpcm.MaxBits; bits++ {
		encoder := func() *adpcm.Encoder {
			e, err := adpcm.NewEncoder(bits)
			require.NoError(t, err)
			return e
		}
		decoder := func() *adpcm.Decoder {
			d, err := adpcm.NewDecoder(bits)
			require.NoError(t, err)
			return d
		}
		for input, run := range map[string]string{"g726/nrm": "rn", "g726/ovr": "rv"} {
			run = fmt.Sprintf("g726/%s%df", run, 8*bits)
			conforms(t, input+".m", run+"m.i", encoder().EncodeMuLaw)
			conforms(t, input+".a", run+"a.i", encoder().EncodeALaw)
			conforms(t, run+"m.i", run+"m.o", decoder().DecodeMuLaw)
			conforms(t, run+"a.i", run+"a.o", decoder().DecodeALaw)
			conforms(t, run+"a.i", run+"x.o", decoder().DecodeMuLaw)
			conforms(t, run+"m.i", run+"c.o", decoder().DecodeALaw)
		}
		codes, run := fmt.Sprintf("g726/i%d", 8*bits), fmt.Sprintf("g726/ri%df", 8*bits)
		conforms(t, codes, run+"m.o", decoder().DecodeMuLaw)
		conforms(t, codes, run+"a.o", decoder().DecodeALaw)
	}
}
