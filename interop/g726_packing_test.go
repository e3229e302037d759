//go:build long

package interop

import (
	"bytes"
	"errors"
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/nutc/nutc/codec/signalfile"
	"github.com/nutc/nutc/internal/dev/shared"
)

// Speech in each packing of G.726 is read as the default one, and as itself.
func TestLongG726PackingIsRecognised(t *testing.T) {
	for _, path := range shared.Glob(t, "corpus/speech8k", "*.wav") {
		format, speech := g726Signal(t, path, signalfile.ReadOptions{})
		for _, kind := range []signalfile.Kind{signalfile.G726, signalfile.G726LE} {
			for bits := 2; bits <= 5; bits++ {
				var file bytes.Buffer
				codes := signalfile.G726Options{Bits: bits, Dialect: "itu"}
				w, err := signalfile.NewWriter(&file, kind, format, signalfile.WriteOptions{G726: codes})
				require.NoError(t, err)
				require.NoError(t, errors.Join(w.Write(speech[:24000]), w.Close()))
				warning := func(o signalfile.ReadOptions) (said string) {
					o.Warn = func(message string) { said += message }
					_, err := signalfile.NewReader(bytes.NewReader(file.Bytes()), o)
					require.NoError(t, err)
					return said
				}
				assert.Empty(t, warning(signalfile.ReadOptions{Kind: kind, G726: codes}), "%s, %s, %d bits", path, kind, bits)

				var advice string
				if kind == signalfile.G726LE {
					advice = " ReadOptions.Kind g726le"
				}
				if bits != 4 {
					advice += fmt.Sprint(" G726Options.Bits ", bits)
				}
				if advice != "" {
					assert.Regexp(t, "try"+advice+"$", warning(signalfile.ReadOptions{Kind: signalfile.G726}), path)
				}
			}
		}
	}
}
