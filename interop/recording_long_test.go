//go:build long

package interop

import (
	"bytes"
	"fmt"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/nutc/nutc/internal/demo"
)

func TestLongAKilledRecordingCanBeSalvaged(t *testing.T) {
	t.Parallel()
	var rows strings.Builder
	for i := range 5 {
		fmt.Fprintf(&rows, "%d,%d.5\n", 60*i, 20+i)
	}
	for name, c := range map[string]struct{ flags, as, input string }{
		"audio": {"--raw s16le --rate 8000 --bitrate 16", "--raw s16le", string(demo.WAV[44:20_044])},
		"table": {"--max-error 1", "", "time,t\n" + rows.String()},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			d := newDesk(t)
			for _, partial := range []string{"mic.partial.nutc", "mic.partial-2.nutc"} {
				cmd := nutc(t, "encoder", append([]string{"-", "-o", d.path("mic.nutc")}, strings.Fields(c.flags)...)...)
				source, err := cmd.StdinPipe()
				require.NoError(t, err)
				require.NoError(t, cmd.Start())
				_, err = source.Write([]byte(c.input))
				require.NoError(t, err)
				require.Eventually(t, func() bool {
					saved, _ := os.ReadFile(d.path(partial))
					salvage := nutc(t, "decoder", append([]string{"-", "--salvage"}, strings.Fields(c.as)...)...)
					salvage.Stdin = bytes.NewReader(saved)
					got, _ := salvage.Output()
					return string(got) == c.input
				}, 30*time.Second, 500*time.Millisecond)
				require.NoError(t, cmd.Process.Kill())
				require.Error(t, cmd.Wait())
			}
			require.Equal(t, []string{"mic.partial-2.nutc", "mic.partial.nutc", "talk.wav"}, d.files())
			require.True(t, c.input == d.do(3, "decoder mic.partial.nutc --salvage -o - "+c.as).stdout)
		})
	}
}
