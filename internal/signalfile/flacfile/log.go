package flacfile

import (
	"bytes"
	"io"
	"log"
	"sync"
)

var filterLog = sync.OnceFunc(func() { log.SetOutput(withoutPleas{log.Writer()}) })

// silencePleas deals with the two rates at which mewkiz/flac logs a plea for test files
// in every frame. The standard logger is the program's, so at others it is left alone.
func silencePleas(rate uint32) {
	if rate == 24000 || rate == 176400 {
		filterLog()
	}
}

type withoutPleas struct{ io.Writer }

func (w withoutPleas) Write(entry []byte) (int, error) {
	if bytes.Contains(entry, []byte("The flac library test cases")) {
		return len(entry), nil
	}
	return w.Writer.Write(entry)
}
