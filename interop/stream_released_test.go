//go:build long

package interop

import (
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// A version is [nutc] or [released].
type version func(t testing.TB, name string, args ...string) *exec.Cmd

func TestLongStreamsBetweenThisVersionAndTheRelease(t *testing.T) {
	t.Parallel()
	inputs := map[string][]byte{"talk.wav": talkWAV(t, 1), "oven.csv": []byte("time,volts\n0,1.25\n1,1.50\n2,\n3,-7.75\n")}
	for direction, ends := range map[string][2]version{"from the release": {released, nutc}, "to the release": {nutc, released}} {
		t.Run(direction, func(t *testing.T) {
			dir := t.TempDir()
			receiver := listening(t, ends[1](t, "decoder", "serve", "--listen", "127.0.0.1:0", "--dir", dir))
			for name, input := range inputs {
				r := run(t, ends[0](t, "encoder", "send", saveInput(t, name, input), "--to", receiver.address, "--lossless"))
				require.Zero(t, r.status, r.stderr)
				requireReceived(t, input, dir, name)

				piped := launch(t, ends[0](t, "encoder", "send", "-", "--name", "piped-"+name, "--to", receiver.address, "--lossless"))
				piped.writeLast(input)
				piped.exitsWith(0)
				requireReceived(t, input, dir, "piped-"+name+filepath.Ext(name))
			}
		})
	}
}

func TestLongNotesForAReceiverOfTheRelease(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	address := listening(t, released(t, "decoder", "serve", "--listen", "127.0.0.1:0", "--dir", dir)).address
	commented := startSender(t, address)
	commented.writeLast([]byte("time,volts\n0,1.25\n1,1.50\n# tea break\n2,1.75\n"))
	commented.exitsWith(0)
	assert.Contains(t, commented.stderr.String(), "too old for notes")
	requireReceived(t, []byte("time,volts\n0,1.25\n1,1.50\n2,1.75\n"), dir, "talk.csv")

	labelled := run(t, nutc(t, "encoder", "send", saveInput(t, "oven.csv", ovenLog(20, true).table(0, 20)), "--to", address))
	assert.Equal(t, 1, labelled.status)
	assert.Contains(t, labelled.stderr, "the receiver is too old for this stream")
}
