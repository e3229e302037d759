//go:build long

package codec_test

import (
	"encoding/json"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/codec/signalfile"
	"github.com/nutc/nutc/internal/dev/shared"
)

// A fieldCase is a recording, a target and the size of its best peer.
type fieldCase struct {
	File, Target string
	PeerBytes    float64 `json:"peer_bytes"`
	Flags        []string
}

// load returns the numbers of a case's recording, and each channel's bound.
func (c *fieldCase) load(t *testing.T, folder string) (f codec.Format, x, bounds []float64) {
	r, err := signalfile.Open(filepath.Join(folder, c.File), signalfile.ReadOptions{})
	require.NoError(t, err)
	x, err = r.ReadAll()
	require.NoError(t, err)
	require.NoError(t, r.Close())
	if f = r.Format(); f.Timed {
		bounds = []float64{0}
	}
	for _, flag := range c.Flags {
		if bound, err := strconv.ParseFloat(flag[strings.LastIndex(flag, "=")+1:], 64); err == nil {
			bounds = append(bounds, bound)
		}
	}
	return f, x, append(bounds, make([]float64, f.Channels-len(bounds))...)
}

func TestLongFieldRecordingsAreSmallerThanEveryPeer(t *testing.T) {
	list := shared.Path(t, "field/peers.json")
	text, err := os.ReadFile(list)
	require.NoError(t, err)
	var cases []fieldCase
	require.NoError(t, json.Unmarshal(text, &cases))

	for preset, most := range map[codec.Preset]map[string]float64{
		codec.DefaultPreset: {"lossless": 0.88, "1%": 0.88, "0.1%": 0.88},
		codec.BestPreset:    {"lossless": 0.78, "1%": 0.75, "0.1%": 0.78},
	} {
		t.Run(string(preset), func(t *testing.T) {
			logs := map[string]float64{}
			for _, c := range cases {
				f, x, bounds := c.load(t, filepath.Dir(list))
				o := codec.Options{Preset: preset, Target: codec.MaxError(bounds...)}
				if c.Target == "lossless" {
					o.Target = codec.Lossless()
				}
				y, stats := viaFile(t, f, o, x)
				for i, bound := range bounds {
					requireWithin(t, column(x, i, f.Channels), column(y, i, f.Channels), bound)
				}
				assert.Less(t, float64(stats.Bytes), c.PeerBytes, "%s, %s", c.File, c.Target)
				logs[c.Target] += math.Log(float64(stats.Bytes) / c.PeerBytes)
				t.Log(c.File, c.Target, stats.Bytes)

				if preset == codec.DefaultPreset && c.Target == "lossless" {
					y, live := viaPackets(100)(t, f, o, x)
					requireSame(t, x, y)
					assert.Less(t, live.Bytes, stats.Bytes*13/10, "%s, live", c.File)
				}
			}
			for target, sum := range logs {
				assert.LessOrEqual(t, math.Exp(sum/float64(len(cases)/len(logs))), most[target], target)
			}
		})
	}
}
