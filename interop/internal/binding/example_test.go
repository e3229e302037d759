package binding_test

import (
	"bytes"
	"log"
	"os"
	"strings"

	"github.com/nutc/nutc/codec/signalfile"
	"github.com/nutc/nutc/interop/internal/binding"
)

const table = `time,level,state
2024-03-01T10:00:00,1.5,idle
2024-03-01T10:01:00,2.5,busy
2024-03-01T10:02:00,2.0,idle
2024-03-01T10:03:00,1.0,idle
`

func must[T any](value T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return value
}

// A file becomes a stream, and two minutes of that become a file again.
func Example() {
	file := must(binding.Open(strings.NewReader(table), binding.OpenOptions{}))
	var stream bytes.Buffer
	must(binding.Encode(&stream, file, must(binding.Parse[binding.Options]([]byte(`{"max_error": {"level": 0.1}}`))), nil))

	stretch := must(binding.Parse[binding.OpenOptions]([]byte(`{"timestamp": "2024-03-01T10:01", "duration": 120}`)))
	source := must(binding.Open(bytes.NewReader(stream.Bytes()), stretch))
	if err := binding.Export(os.Stdout, source, signalfile.CSV, source.WriteOptions(), nil); err != nil {
		log.Fatal(err)
	}
	// Output:
	// time,level,state
	// 2024-03-01T10:01:00,2.5,busy
	// 2024-03-01T10:02:00,2.0,idle
}
