package interop

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestFillSaysWhatItAssumesAndIgnores(t *testing.T) {
	log, _ := motorLog()
	inFolderWith(t, map[string]string{"log.csv": log})
	r := succeed(t, "decoder", "fill", "log.csv", "-o", "-", "--input", "volts", "--method", "open-loop")
	assert.Contains(t, r.stderr, "identified from the data: give yours with --model")

	succeed(t, "encoder", "log.csv", "--lossless", "-o", "log.nutc")
	for _, command := range []string{"fill", "smooth"} {
		r = succeed(t, "decoder", command, "log.nutc", "-o", "-", "--missing", "0")
		assert.Contains(t, r.stderr, "log.nutc: ignoring --missing")
	}
}
