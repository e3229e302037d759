package bench

import (
	"context"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/nutc/nutc/codec"
)

const (
	ffmpegG726Family = "ffmpeg G.726"
	opusFamily       = "Opus"
	hybridFamily     = "WavPack hybrid"
	wavpackFamily    = "WavPack"
	flacFamily       = "FLAC"
)

func absentTools() []string {
	return slices.DeleteFunc([]string{"ffmpeg", "wavpack", "wvunpack", "flac"}, installed)
}

func installed(tool string) bool {
	_, err := exec.LookPath(tool)
	return err == nil
}

// A peer is another program, which runs in a scratch folder. It encodes in.wav
// into the packed file, and decodes that into out.wav.
type peer struct {
	family, setting string
	packed          string
	encode, decode  []string
}

func words(format string, args ...any) []string { return strings.Fields(fmt.Sprintf(format, args...)) }

const ffmpeg = "ffmpeg -nostdin -v error -y -threads 1"

func ffmpegG726(bits int) peer {
	return peer{
		ffmpegG726Family, fmt.Sprint(8*bits, " kbit/s"), "packed.g726",
		words(ffmpeg+" -i in.wav -c:a g726 -code_size %d -b:a %dk -f g726 packed.g726", bits, 8*bits),
		words(ffmpeg+" -f g726 -code_size %d -sample_rate 8000 -i packed.g726 out.wav", bits),
	}
}

// opus decodes with ffmpeg's own decoder. In its speech mode libopus delays by a
// fraction of a sample, which no shift undoes and which costs up to 7 dB.
func opus(flags string, bitsPerSecond, rate float64) peer {
	return peer{
		opusFamily, fmt.Sprint(bitsPerSecond/1000, " kbit/s"), "packed.opus",
		words(ffmpeg+" -i in.wav -c:a libopus %s -frame_duration 20 -b:a %.0f packed.opus", flags, bitsPerSecond),
		words(ffmpeg+" -c:a opus -i packed.opus -ar %.0f out.wav", rate),
	}
}

func wavpack(family, flags string) peer {
	return peer{
		family, flags, "packed.wv",
		words("wavpack -q -y %s in.wav -o packed.wv", flags), words("wvunpack -q -y packed.wv -o out.wav"),
	}
}

func flac() peer {
	return peer{
		flacFamily, "-8", "packed.flac",
		words("flac -s -f -8 --no-padding --no-seektable -o packed.flac in.wav"), words("flac -s -f -d -o out.wav packed.flac"),
	}
}

func (p peer) installed() bool { return installed(p.encode[0]) && installed(p.decode[0]) }

// peerSweep lists the systems of the peers that are installed.
func peerSweep() []System { return slices.Concat(lossyPeers(), losslessPeers()) }

func lossyPeers() (systems []System) {
	if installed("ffmpeg") {
		for bits := 2; bits <= 5; bits++ {
			systems = append(systems, g726System(bits))
		}
		for bits := 1; bits <= 5; bits++ {
			systems = append(systems, opusSystem(bits))
		}
		systems = append(systems, forListening(opusVoiceSystem)...)
	}
	for bits := 2; bits <= 5; bits++ {
		systems = append(systems, systemsOf(wavpack(hybridFamily, fmt.Sprint("-hh -x4 -s0 -b", bits)))...)
	}
	return systems
}

func losslessPeers() []System { return systemsOf(flac(), wavpack(wavpackFamily, "-hh -x6")) }

func systemsOf(peers ...peer) (systems []System) {
	for _, p := range peers {
		if p.installed() {
			systems = append(systems, System{Family: p.family, Setting: p.setting, roundTrip: p.roundTrip})
		}
	}
	return systems
}

func g726System(bits int) System {
	p := ffmpegG726(bits)
	return System{Family: p.family, Setting: p.setting, roundTrip: func(ctx context.Context, s *Signal, dir string) (outcome, error) {
		if !s.telephone {
			return outcome{}, unsuitedBecause("G.726 is for 8 kHz mono")
		}
		o, err := p.roundTrip(ctx, s, dir)
		o.decoded = shifted(o.decoded, 0, len(s.Samples)) // the last byte is padded
		return o, err
	}}
}

func opusSystem(bitsPerSample int) System {
	return opusSystemWith(opusFamily, "", float64(bitsPerSample))
}

// opusSystemWith is kind to Opus: it leaves out the Ogg container, and takes out
// whatever delay the codec and ffmpeg's resampler add.
func opusSystemWith(family, flags string, bitsPerSample float64) System {
	return System{Family: family, Setting: fmt.Sprint(bitsPerSample, " bit/sample"), roundTrip: func(ctx context.Context, s *Signal, dir string) (outcome, error) {
		if !s.audible() || s.Channels > 2 {
			return outcome{}, unsuitedBecause("Opus is measured on mono and stereo audio")
		}
		p := opus(flags, bitsPerSample*float64(s.Channels)*min(s.Rate, 48000), s.Rate)
		o, err := p.roundTrip(ctx, s, dir)
		if err != nil {
			return o, err
		}
		ogg, err := os.ReadFile(filepath.Join(dir, p.packed))
		o.bytes, o.decoded = opusPayload(ogg), aligned(s, o.decoded)
		return o, err
	}}
}

func (p peer) roundTrip(ctx context.Context, s *Signal, dir string) (o outcome, err error) {
	if s.Format.Encoding == codec.Table || slices.ContainsFunc(s.Samples, math.IsNaN) {
		return o, unsuitedBecause("the peers take neither tables nor missing samples")
	}
	if err := saveWAV(filepath.Join(dir, "in.wav"), s.wavFormat(), s.Samples, s.Frames); err != nil {
		return o, err
	}
	encoding, err := run(ctx, dir, p.encode, false)
	if err != nil {
		return o, unsuited{err}
	}
	packed, err := os.Stat(filepath.Join(dir, p.packed))
	if err != nil {
		return o, err
	}
	decoding, err := run(ctx, dir, p.decode, false)
	if err != nil {
		return o, unsuited{err}
	}
	o = outcome{bytes: packed.Size(), sent: math.NaN(), encode: encoding.cpu, decode: decoding.cpu}
	o.decoded, err = loadWAV(filepath.Join(dir, "out.wav"), s.Format)
	return o, err
}

// opusPayload sums the packets of an Ogg stream, after the two that are headers.
func opusPayload(ogg []byte) (payload int64) {
	const fixedHeader, fullSegment = 27, 255 // the header's last byte counts the segments
	packets := 0
	for len(ogg) >= fixedHeader {
		page := min(fixedHeader+int(ogg[fixedHeader-1]), len(ogg))
		for _, segment := range ogg[fixedHeader:page] {
			if page += int(segment); packets >= 2 {
				payload += int64(segment)
			}
			if segment < fullSegment {
				packets++
			}
		}
		ogg = ogg[min(page, len(ogg)):]
	}
	return payload
}

// aligned returns decoded, moved by up to 10 ms to where it matches s best.
func aligned(s *Signal, decoded []float64) []float64 {
	reach := int(min(s.Rate/100, 1000))
	best, most := 0, 0.0
	for delay := -reach * s.Channels; delay <= reach*s.Channels; delay += s.Channels {
		x, y := s.Samples[min(max(-delay, 0), len(s.Samples)):], decoded[min(max(delay, 0), len(decoded)):]
		n := min(len(x), len(y))
		if match := floats.Dot(x[:n], y[:n]); match > most {
			best, most = delay, match
		}
	}
	return shifted(decoded, best, len(s.Samples))
}

// shifted returns length samples from an offset, with zeros beyond either end.
func shifted(samples []float64, offset, length int) []float64 {
	out := make([]float64, length)
	copy(out[min(max(-offset, 0), length):], samples[min(max(offset, 0), len(samples)):])
	return out
}
