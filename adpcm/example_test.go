package adpcm_test

import (
	"fmt"
	"log"
	"math"

	"github.com/nutc/nutc/adpcm"
)

// A 400 Hz tone crosses a 32 kbit/s line.
func Example() {
	encoder, err := adpcm.NewEncoder(4)
	if err != nil {
		log.Fatal(err)
	}
	decoder, err := adpcm.NewDecoder(4)
	if err != nil {
		log.Fatal(err)
	}
	for i := range 804 {
		sample := int16(8000 * math.Sin(2*math.Pi*400*float64(i)/8000))
		code, _ := encoder.Encode(sample)
		if decoded := decoder.Decode(code); i > 800 {
			fmt.Printf("%d → %04b → %d\n", sample, code, decoded)
		}
	}
	// Output:
	// 2472 → 0011 → 2504
	// 4702 → 1101 → 4708
	// 6472 → 0011 → 6472
}

func ExampleEncodeMuLaw() {
	code := adpcm.EncodeMuLaw(1000)
	fmt.Printf("%#x %d\n", code, adpcm.DecodeMuLaw(code))
	// Output: 0xce 988
}
