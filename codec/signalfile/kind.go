package signalfile

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/internal/signalfile/origin"
	"github.com/nutc/nutc/internal/signalfile/pcm"
)

// A Kind is a file format.
type Kind string

// The kinds of file.
const (
	WAV  Kind = "wav"
	FLAC Kind = "flac"
	Raw  Kind = "raw" // bare samples
	CSV  Kind = "csv" // a table in text, whatever its delimiter
	EDF  Kind = "edf" // a recording in the European Data Format, or in EDF+
	BDF  Kind = "bdf" // the same with 24-bit samples

	G726    Kind = "g726"    // bare G.726 codes, which fill each byte from its highest bit
	G726LE  Kind = "g726le"  // the same from the lowest bit, as in RTP
	G726WAV Kind = "g726wav" // G726 in a WAV file
)

// Extension returns the usual ending of such a file's name, with its dot.
func (k Kind) Extension() string {
	if k == G726WAV {
		k = WAV
	}
	return "." + string(k)
}

// KindOf returns the kind of file that gives a signal back as it was read. If
// nothing says, that is CSV for a table and WAV for the rest.
func KindOf(f codec.Format) Kind {
	o, _ := origin.Of(f)
	return Kind(o.Kind)
}

// KindOfPath returns the kind that a file's extension stands for.
func KindOfPath(path string) (Kind, bool) {
	kind := endingOf(path).kind
	return kind, kind != ""
}

// An ending is what the extension of a file's name says about it.
type ending struct {
	kind   Kind
	layout string  // of raw samples
	rate   float64 // of raw samples, which are then mono
	bits   int     // of G.726 codes
}

// endings has the names that Asterisk and RTP tools use, after the common ones.
var endings = map[string]ending{
	"wav": {kind: WAV}, "wave": {kind: WAV}, "rf64": {kind: WAV}, "bwf": {kind: WAV}, "amb": {kind: WAV},
	"flac": {kind: FLAC},
	"csv":  {kind: CSV}, "tsv": {kind: CSV}, "txt": {kind: CSV},
	"edf": {kind: EDF}, "bdf": {kind: BDF},
	"raw": {kind: Raw}, "pcm": {kind: Raw},
	"g726": {kind: G726}, "g726le": {kind: G726LE},

	"wav16":   {kind: WAV},
	"g726-16": {kind: G726LE, bits: 2}, "g726-24": {kind: G726LE, bits: 3},
	"g726-32": {kind: G726LE, bits: 4}, "g726-40": {kind: G726LE, bits: 5},
	"ul": muLaw, "ulaw": muLaw, "ulw": muLaw, "mu": muLaw, "mulaw": muLaw, "pcmu": muLaw, "g711u": muLaw,
	"al": aLaw, "alaw": aLaw, "alw": aLaw, "pcma": aLaw, "g711a": aLaw,
	"sln": linear(8000), "slin": linear(8000), "sln12": linear(12000), "sln16": linear(16000), "slin16": linear(16000),
	"sln24": linear(24000), "sln32": linear(32000), "sln44": linear(44100), "sln48": linear(48000),
	"sln96": linear(96000), "sln192": linear(192000),
}

var muLaw, aLaw = ending{kind: Raw, layout: "mulaw", rate: 8000}, ending{kind: Raw, layout: "alaw", rate: 8000}

func linear(rate float64) ending { return ending{kind: Raw, layout: "s16le", rate: rate} }

func endingOf(path string) ending {
	name := extension(path)
	if e, known := endings[name]; known || !slices.Contains(pcm.Names, name) {
		return e
	}
	return ending{kind: Raw, layout: name}
}

func extension(path string) string {
	return strings.ToLower(strings.TrimPrefix(filepath.Ext(path), "."))
}

// foreignExtensions promise a format that no Kind is.
const foreignExtensions = " " +
	"3g2 3gp 8svx aac ac3 adts adx aif aifc aiff alac amr ape aptx au avi avr awb c2 caf cdda cdr codec2 cvs cvsd dff " +
	"dsf dts eac3 flv g719 g721 g722 g723 g723sf g728 g729 gsm htk ilbc ima ircam lbc lpc lpc10 m4a m4b m4r mka mkv " +
	"mlp mmf mov mp1 mp2 mp3 mp4 mpa mpc nist oga ofr ogg ogx opus paf qoa ra rm sb sbc sd2 sf shn silk siren14 " +
	"siren7 snd sox speex sph spx sw tak thd tta ub uw voc vox w64 wav49 webm wma wv wve " + // audio
	"arrow cfg db feather gdf h5 hdf5 hea json mat miniseed mseed nc npy npz ods parquet sac sqlite tdms xls xlsx " + // data
	"7z bz2 gz lz4 tar xz zip zst " // archives

// refuseForeign fails if a file of any Kind would not be what its name says.
func refuseForeign(path string) error {
	if name := extension(path); strings.Contains(foreignExtensions, " "+name+" ") {
		return fmt.Errorf(".%s files are not written here: write .wav, .flac, .csv or .raw, and convert that", name)
	}
	return nil
}
