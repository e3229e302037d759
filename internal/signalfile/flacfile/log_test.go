package flacfile

import (
	"bytes"
	"log"
	"os"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestTheStandardLoggerIsLeftAloneAtUsualRates(t *testing.T) {
	silencePleas(48000)
	assert.Equal(t, os.Stderr, log.Writer())
}

func TestOnlyPleasAreDropped(t *testing.T) {
	var out bytes.Buffer
	logger := log.New(withoutPleas{&out}, "", 0)
	logger.Print("parseHeader: The flac library test cases do not yet include any audio files with sample rate 24000.")
	logger.Print("the program's own")
	assert.Equal(t, "the program's own\n", out.String())
}
