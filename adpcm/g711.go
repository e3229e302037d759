package adpcm

import "math/bits"

// A G.711 code is a tiny floating-point number: a sign, three bits of segment
// (the exponent) and four of step within the segment. Some bits are inverted on
// the wire, so that silence still has transitions to keep a line's clock.
const (
	positiveBit = 0x80
	muLawMask   = 0x7F // the inverted bits
	aLawMask    = 0x55
	muLawBias   = 33 << 2 // moves the ends of µ-law's segments to powers of two
)

// EncodeMuLaw returns the G.711 µ-law code of a sample.
func EncodeMuLaw(sample int16) byte {
	sign, magnitude := fold(sample)
	return sign | muLawLevel(magnitude) ^ muLawMask
}

// DecodeMuLaw returns the sample that a G.711 µ-law code stands for, from
// −32124 to 32124. Both 0xFF and 0x7F are 0.
func DecodeMuLaw(code byte) int16 {
	segment, step := split(code ^ muLawMask)
	return withSign(code, (step<<3+muLawBias)<<segment-muLawBias)
}

// EncodeALaw returns the G.711 A-law code of a sample, as it is on the wire:
// silence is 0xD5.
func EncodeALaw(sample int16) byte {
	sign, magnitude := fold(sample)
	return sign | aLawLevel(magnitude) ^ aLawMask
}

// DecodeALaw returns the sample that a G.711 A-law code stands for, from −32256
// to 32256. No code is 0.
func DecodeALaw(code byte) int16 {
	segment, step := split(code ^ aLawMask)
	middle := step<<4 + 8
	if segment > 0 {
		middle = (middle + 256) << (segment - 1)
	}
	return withSign(code, middle)
}

// fold splits a sample about −½, as the ITU's test sequences do, so that −1
// mirrors 0 and −32768 mirrors 32767.
func fold(sample int16) (sign byte, magnitude uint32) {
	if sample < 0 {
		return 0, uint32(^sample)
	}
	return positiveBit, uint32(sample)
}

// muLawLevel returns which of the 128 µ-law intervals holds a magnitude.
func muLawLevel(magnitude uint32) byte {
	biased := min(magnitude+muLawBias, 1<<15-1)
	segment := bits.Len32(biased >> 8)
	return byte(segment<<4) | byte(biased>>(segment+3)&15)
}

// aLawLevel returns which of the 128 A-law intervals holds a magnitude. The
// first two segments have the same step.
func aLawLevel(magnitude uint32) byte {
	magnitude = min(magnitude, 1<<15-1)
	segment := bits.Len32(magnitude >> 8)
	return byte(segment<<4) | byte(magnitude>>(max(segment, 1)+3)&15)
}

func split(code byte) (segment uint, step int16) {
	return uint(code >> 4 & 7), int16(code & 15)
}

func withSign(code byte, magnitude int16) int16 {
	if code&positiveBit == 0 {
		return -magnitude
	}
	return magnitude
}
