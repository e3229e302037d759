package interop

import (
	"bytes"
	"cmp"
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"flag"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/nutc/nutc/adpcm"
	"github.com/nutc/nutc/bitstream"
	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/internal/dev/shared"
	"github.com/nutc/nutc/internal/dev/synth"
)

// A stream that a release wrote must open in every later one. So streams are
// stored, with the hash of their samples, and never made again.
var store = flag.Bool("store", false, "store a stream for each recipe that has none yet")

const hashList = "samples.sha256"

func storedFolder(t *testing.T) string { return filepath.Join(shared.Root(t), "testdata", "streams") }

// A recipe is a signal and a way to encode it.
type recipe struct {
	format  codec.Format
	options codec.Options
	samples []float64
	notes   []codec.Note
	packet  int // frames, if the stream is live
	flush   int // frames after which a file's encoder is flushed, if it is
}

func recipes() map[string]recipe {
	voice := func(rate float64, frames, channels, bits int, o codec.Options) recipe {
		f := codec.Format{Rate: rate, Channels: channels, Encoding: codec.Integer, Bits: bits}
		return recipe{format: f, options: o, samples: synth.Voice(frames, channels, bits)}
	}
	speech := func(o codec.Options) recipe { return voice(8000, 1500, 1, 16, o) }
	changed := func(r recipe, encoding codec.Encoding, bits int, change func(i int, x float64) float64) recipe {
		r.format.Encoding, r.format.Bits = encoding, bits
		for i, x := range r.samples {
			r.samples[i] = change(i, x)
		}
		return r
	}
	all := map[string]recipe{}

	for _, preset := range []codec.Preset{codec.DefaultPreset, codec.BestPreset} {
		with := func(target codec.Target) codec.Options { return codec.Options{Preset: preset, Target: target} }
		exact := with(codec.Lossless())
		table := func(target codec.Target) recipe {
			r := changed(voice(100, 300, 3, 12, with(target)), codec.Table, 0, func(i int, x float64) float64 {
				if i%3 != 0 && i%47 < 4 {
					return math.NaN()
				}
				return []float64{float64(i/3*10+i%2) / 1000, (5*x + 101325) / 100, x / 7}[i%3]
			})
			r.format.Timed = true
			return r
		}
		square := speech(with(codec.Bitrate(6)))
		square.samples = synth.Hard["square"](1500, 1, 16)
		for name, r := range map[string]recipe{
			"snr": speech(with(codec.SNR(30))), "seg-snr": speech(with(codec.SegmentalSNR(20))),
			"max-error": speech(with(codec.MaxError(20))), "lossless": speech(exact),
			"bitrate-blocks": voice(8000, 17_000, 1, 16, with(codec.Bitrate(6))), "bitrate-square": square,
			"bitrate-muted": speech(with(codec.Bitrate(0.001))).atLowestBitrate(), "empty": voice(8000, 0, 1, 16, exact),
			"40-channels": voice(2000, 60, 40, 16, with(codec.MaxError(9))),
			"wideband":    voice(16000, 1500, 1, 16, with(codec.SNR(25))),
			"stereo":      voice(44100, 800, 2, 24, exact), "stereo-lossy": voice(44100, 1500, 2, 16, with(codec.SNR(30))),
			"5-channels": voice(500, 400, 5, 32, with(codec.MaxError(2e7))),
			"table":      table(codec.Lossless()), "table-lossy": table(codec.SNR(20)),
			"shifted": changed(speech(with(codec.MaxError(3000))), codec.Integer, 24, func(_ int, x float64) float64 { return 256 * x }),
			"float":   changed(voice(8000, 400, 1, 16, exact), codec.Float, 32, func(_ int, x float64) float64 { return float64(float32(x / 30001)) }),
			"mulaw": changed(speech(exact), codec.MuLaw, 0, func(_ int, x float64) float64 {
				return float64(adpcm.DecodeMuLaw(adpcm.EncodeMuLaw(int16(x))))
			}),
			"alaw": changed(speech(exact), codec.ALaw, 0, func(_ int, x float64) float64 {
				return float64(adpcm.DecodeALaw(adpcm.EncodeALaw(int16(x))))
			}),
		} {
			all[fmt.Sprintf("residual-%s-%s", preset, name)] = r
		}
	}
	for _, predictor := range []codec.Predictor{codec.Lattice, codec.KalmanRLS, codec.RLS} {
		all[fmt.Sprintf("residual-%s", predictor)] = speech(codec.Options{Predictor: predictor, Order: 7, Forgetting: 0.995})
		for _, mode := range []codec.Mode{codec.Flagged, codec.ADPCM} {
			for _, packing := range []codec.Packing{codec.EntropyPacking, codec.FixedPacking} {
				all[fmt.Sprintf("%s-%s-%s", mode, predictor, packing)] = speech(codec.Options{Mode: mode, Predictor: predictor, Packing: packing})
			}
		}
	}
	for bits := 2; bits <= 5; bits++ {
		for _, mode := range []codec.Mode{codec.ADPCM, codec.G726} {
			all[fmt.Sprintf("%s-%d-bits", mode, bits)] = speech(codec.Options{Mode: mode, Bits: bits})
		}
	}
	for _, law := range []codec.Law{codec.MuLawCodes, codec.ALawCodes, codec.LinearCodes} {
		all[fmt.Sprintf("pcm-%s", law)] = speech(codec.Options{Mode: codec.PCM, Law: law, Bits: 5})
		all[fmt.Sprintf("g726-%s", law)] = speech(codec.Options{Mode: codec.G726, Law: law})
		all[fmt.Sprintf("flagged-%s", law)] = speech(codec.Options{Mode: codec.Flagged, Law: law, Target: codec.BeatQuantiser(4)})
	}
	for _, name := range []string{
		"residual-default-bitrate-blocks", "residual-default-seg-snr", "residual-default-table", "residual-best-snr", "residual-rls",
		"flagged-lattice-entropy", "flagged-lattice-fixed", "adpcm-lattice-entropy", "g726-4-bits", "pcm-mulaw",
	} {
		r := all[name]
		r.packet = 130
		all["live-"+name] = r
	}
	for name, refresh := range map[string]int{
		"residual-default-max-error": 1, "residual-default-snr": 400, "residual-default-stereo": 1,
		"residual-default-seg-snr": 1, "residual-default-table": 1, "residual-rls": 1,
	} {
		r := all[name]
		r.packet, r.options.Refresh = 160, refresh
		all["short-"+name] = r
	}
	for name, r := range all { // these were stored before there were sensor streams
		r.options.Baseline = r.options.Refresh == 0 && r.options.Tune == "" && !r.format.Notes
		all[name] = r
	}
	addNotedRecipes(all)
	addSensorRecipes(all)
	addRateRecipes(all)
	addListeningRecipes(all)
	addEdgeRecipes(all)
	return all
}

func (r recipe) encode(t *testing.T) []byte {
	var file bytes.Buffer
	if r.packet == 0 {
		e, err := codec.NewEncoder(&file, r.format, r.options)
		require.NoError(t, err)
		e.Annotate(r.notes)
		require.NoError(t, e.Preview(r.samples))
		e.Annotate(r.notes)
		flushed := r.flush * r.format.Channels
		if flushed > 0 {
			require.NoError(t, cmp.Or(e.Write(r.samples[:flushed]), e.Flush()))
		}
		require.NoError(t, cmp.Or(e.Write(r.samples[flushed:]), e.Close()))
		return file.Bytes()
	}
	e, err := codec.NewPacketEncoder(r.format, r.options)
	require.NoError(t, err)
	d, err := codec.NewPacketDecoder(e.Header())
	require.NoError(t, err)
	w, err := bitstream.NewWriter(&file, e.Header())
	require.NoError(t, err)
	for chunk := range slices.Chunk(r.samples, r.packet*r.format.Channels) {
		record := bitstream.Record{Kind: bitstream.Continuation, Position: e.Stats().Frames}
		e.Annotate(r.notesOf(int(record.Position), r.packet))
		record.Payload, err = e.Encode(nil, chunk)
		require.NoError(t, err)
		if info, _ := d.Peek(record.Payload); info.StartsBlock { // d never advances, and knows only those
			record.Kind = bitstream.Block
		}
		require.NoError(t, w.Write(record))
	}
	require.NoError(t, w.Write(bitstream.Record{Kind: bitstream.End, Position: e.Stats().Frames}))
	return file.Bytes()
}

// sampleHash is the SHA-256 of a stream's samples, as little-endian float64.
// Each note follows the samples of its frame, as its key and its quoted text.
func sampleHash(t *testing.T, stream []byte) string {
	d, err := codec.NewDecoder(bytes.NewReader(stream), codec.DecoderOptions{})
	require.NoError(t, err)
	hash, buffer := sha256.New(), make([]float64, 4096)
	for {
		n, err := d.Read(buffer)
		if errors.Is(err, io.EOF) {
			return fmt.Sprintf("%x", hash.Sum(nil))
		}
		require.NoError(t, err)
		done := 0
		for _, note := range d.Notes() {
			next := (note.Frame + 1) * d.Format().Channels
			require.NoError(t, binary.Write(hash, binary.LittleEndian, buffer[done:next]))
			fmt.Fprintf(hash, "%d%q", note.Key, note.Text)
			done = next
		}
		require.NoError(t, binary.Write(hash, binary.LittleEndian, buffer[done:n]))
	}
}

func storedName(recipe string) string { return fmt.Sprintf("v%d/%s.nutc", bitstream.Version, recipe) }

// storedHashes returns the hash of each stored stream's samples, by its path in
// the folder.
func storedHashes(t *testing.T) map[string]string {
	list, err := os.ReadFile(filepath.Join(storedFolder(t), hashList))
	require.NoError(t, err)
	hashes := map[string]string{}
	for line := range strings.Lines(string(list)) {
		hash, name, _ := strings.Cut(strings.TrimSpace(line), "  ")
		hashes[name] = hash
	}
	return hashes
}

func storedStreams(t *testing.T) []string {
	names, err := fs.Glob(os.DirFS(storedFolder(t)), "*/*.nutc")
	require.NoError(t, err)
	return names
}

func storeMissing(t *testing.T) {
	list, err := os.OpenFile(filepath.Join(storedFolder(t), hashList), os.O_WRONLY|os.O_APPEND|os.O_CREATE, 0o666)
	require.NoError(t, err)
	all, hashes := recipes(), storedHashes(t)
	for name, path := range storedFiles(t) {
		all[name] = fileRecipe(t, path)
	}
	for name, r := range all {
		if hashes[storedName(name)] == "" {
			path := filepath.Join(storedFolder(t), storedName(name))
			require.NoError(t, cmp.Or(os.MkdirAll(filepath.Dir(path), 0o777), os.WriteFile(path, r.encode(t), 0o666)))
		}
	}
	for _, name := range storedStreams(t) { // with those that other programs have stored
		if hashes[name] == "" {
			stream, err := os.ReadFile(filepath.Join(storedFolder(t), name))
			require.NoError(t, err)
			fmt.Fprintf(list, "%s  %s\n", sampleHash(t, stream), name)
		}
	}
	require.NoError(t, list.Close())
}

func TestStoredStreamsDecodeAsTheyAlwaysDid(t *testing.T) {
	if *store {
		storeMissing(t)
	}
	hashes := storedHashes(t)
	for name := range recipes() {
		assert.NotEmpty(t, hashes[storedName(name)], "%s has no stored stream: run this test with -store", name)
	}
	assert.ElementsMatch(t, storedStreams(t), slices.Collect(maps.Keys(hashes)), "each stream needs a hash: run this test with -store")
	for name, want := range hashes {
		t.Run(name, func(t *testing.T) {
			stream, err := os.ReadFile(filepath.Join(storedFolder(t), name))
			require.NoError(t, err)
			assert.Equal(t, want, sampleHash(t, stream))
		})
	}
}

// TestWriteRecipes is the half of TestEveryCPUAgrees that runs on each CPU.
func TestWriteRecipes(t *testing.T) {
	t.Parallel()
	folder := cmp.Or(os.Getenv("NUTC_RECIPES"), t.TempDir())
	for name, r := range recipes() {
		stream := r.encode(t)
		require.NotEmpty(t, sampleHash(t, stream), name)
		require.NoError(t, os.WriteFile(filepath.Join(folder, name), stream, 0o666))
	}
}
