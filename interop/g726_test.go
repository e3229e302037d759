package interop

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/nutc/nutc/adpcm"
	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/codec/signalfile"
	"github.com/nutc/nutc/internal/dev/shared"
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

// Each variant is encoded by both programs, and each file is decoded by both.
func TestG726FilesCrossWithFFmpeg(t *testing.T) {
	t.Parallel()
	source := shared.Path(t, "corpus/speech8k/itu-p501-en.wav")
	format, speech := g726Signal(t, source, signalfile.ReadOptions{})
	dir := t.TempDir()
	files := map[string]signalfile.ReadOptions{}
	encode := []string{"-i", source}
	var inputs, outputs []string
	for kind, encoder := range map[signalfile.Kind]string{signalfile.G726: "g726", signalfile.G726LE: "g726le", signalfile.G726WAV: "g726"} {
		muxer := kind.Extension()[1:]
		for bits := adpcm.MinBits; bits <= adpcm.MaxBits; bits++ {
			o := signalfile.ReadOptions{Kind: kind, G726: signalfile.G726Options{Bits: bits, Dialect: "ffmpeg"}}
			ours := filepath.Join(dir, fmt.Sprintf("%d.%s", bits, kind))
			theirs, width := ours+".ffmpeg", []string{"-code_size", strconv.Itoa(bits)}
			writeG726(t, ours, kind, format, o.G726, speech)
			encode = append(append(encode, width...), "-c:a", encoder, "-f", muxer, theirs)
			if kind == signalfile.G726WAV { // the header tells both the width and the dialect
				o, width = signalfile.ReadOptions{}, nil
			}
			for _, path := range []string{ours, theirs} {
				inputs = append(append(inputs, width...), "-f", muxer, "-i", path)
				outputs = append(outputs, "-map", strconv.Itoa(len(files)), path+".played.wav")
				files[path] = o
			}
		}
	}
	for _, args := range [][]string{encode, append(inputs, outputs...)} {
		said, err := exec.Command(shared.Tool(t, "ffmpeg"), append([]string{"-v", "error"}, args...)...).CombinedOutput()
		require.NoError(t, err, "%s", said)
	}

	for path, o := range files {
		_, decoded := g726Signal(t, path, o)
		_, played := g726Signal(t, path+".played.wav", signalfile.ReadOptions{})
		require.Len(t, decoded, len(speech), path)
		assert.True(t, slices.Equal(decoded, played), "the decoders differ on %s", path)
		var signal, noise float64
		for i, x := range speech {
			signal, noise = signal+x*x, noise+(x-decoded[i])*(x-decoded[i])
		}
		assert.Greater(t, 10*math.Log10(signal/noise), 12.0, path)
	}
}

func g726Signal(t *testing.T, path string, o signalfile.ReadOptions) (codec.Format, []float64) {
	t.Helper()
	r, err := signalfile.Open(path, o)
	require.NoError(t, err)
	samples, err := r.ReadAll()
	require.NoError(t, errors.Join(err, r.Close()))
	return r.Format(), samples
}

func writeG726(t *testing.T, path string, kind signalfile.Kind, f codec.Format, o signalfile.G726Options, samples []float64) {
	t.Helper()
	file, err := os.Create(path)
	require.NoError(t, err)
	w, err := signalfile.NewWriter(file, kind, f, signalfile.WriteOptions{G726: o})
	require.NoError(t, err)
	require.NoError(t, errors.Join(w.Write(samples), w.Close(), file.Close()))
}
