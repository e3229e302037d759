package signalfile_test

import (
	"encoding/binary"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/nutc/nutc/internal/shared"
	"github.com/nutc/nutc/internal/signalfile"
	"github.com/nutc/nutc/internal/signalfile/pcm"
)

func TestSharedWAVVariants(t *testing.T) {
	dir := t.TempDir()
	require.NoError(t, exec.Command(shared.Tool(t, "python3"), shared.Path(t, "tools/make-wav-variants.py"), dir).Run())
	load := func(name string) []byte {
		content, err := os.ReadFile(filepath.Join(dir, name))
		require.NoError(t, err)
		return content
	}
	rows := strings.Split(strings.TrimSpace(string(load("index.tsv"))), "\n")[1:]
	require.Len(t, rows, 73)
	for _, row := range rows {
		fields := strings.Split(row, "\t")
		file, want, expectation := load(fields[0]+".wav"), load(fields[0]+".s32"), fields[5]
		for via, source := range sources {
			t.Run(fields[0]+"/"+via, func(t *testing.T) {
				s, err := tryRead(source(file), signalfile.ReadOptions{})
				if expectation == "refuse" {
					require.ErrorContains(t, err, "PCM")
					return
				}
				require.NoError(t, err)
				layout := pcm.For(s.Format)
				assert.Equal(t, strings.Join(fields[1:5], " "), fmt.Sprint(s.Rate, s.Channels, max(s.Bits, 8), len(s.samples)/s.Channels))
				got := []byte{}
				for _, v := range s.samples {
					got = binary.LittleEndian.AppendUint32(got, uint32(int32(max(-1<<31, min(v/layout.FullScale()*(1<<31), 1<<31-1)))))
				}
				require.Equal(t, want, got)
				if via == "file" || !strings.Contains(s.warnings, "too late in a pipe") {
					assert.Equal(t, expectation == "warn", s.warnings != "", s.warnings)
				}
				written, warnings := write(t, signalfile.WAV, s)
				assert.Empty(t, warnings)
				requireSame(t, s.samples, read(t, written, signalfile.ReadOptions{}).samples)
			})
		}
	}
}
