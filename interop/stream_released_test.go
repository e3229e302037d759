//go:build long

package interop

import (
	"os/exec"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestLongStreamsBetweenThisVersionAndTheRelease(t *testing.T) {
	t.Parallel()
	type version func(t testing.TB, name string, args ...string) *exec.Cmd
	inputs := map[string][]byte{"talk.wav": talkWAV(t, 1), "oven.csv": []byte("time,volts\n0,1.25\n1,1.50\n2,\n3,-7.75\n")}
	for direction, ends := range map[string][2]version{"from the release": {released, nutc}, "to the release": {nutc, released}} {
		t.Run(direction, func(t *testing.T) {
			dir := t.TempDir()
			receiver := listening(t, ends[1](t, "decoder", "serve", "--listen", "127.0.0.1:0", "--dir", dir))
			for name, input := range inputs {
				r := run(t, ends[0](t, "encoder", "send", saveInput(t, name, input), "--to", receiver.address, "--lossless"))
				require.Zero(t, r.status, r.stderr)
				requireReceived(t, input, dir, name)
			}
		})
	}
}
