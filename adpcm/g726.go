package adpcm

// An Encoder turns 8 kHz samples into G.726 codes. A copy of the value is an
// independent encoder in the same state.
type Encoder struct {
	mirror Decoder
}

// NewEncoder returns an encoder in the reset state, for codes of [MinBits] to
// [MaxBits] bits.
func NewEncoder(bits int) (*Encoder, error) {
	d, err := NewDecoder(bits)
	if err != nil {
		return nil, err
	}
	return &Encoder{mirror: *d}, nil
}

// MatchFFmpeg makes a new encoder write for ffmpeg's decoder. See
// [Decoder.MatchFFmpeg].
func (e *Encoder) MatchFFmpeg() { e.mirror.MatchFFmpeg() }

// Encode returns the code of a linear sample, and the sample that
// [Decoder.Decode] will make of it. G.726 ignores the two lowest bits.
func (e *Encoder) Encode(sample int16) (code byte, decoded int16) {
	code = e.mirror.codeFor(sample)
	return code, e.mirror.Decode(code)
}

// EncodeMuLaw returns the code of a G.711 µ-law sample.
func (e *Encoder) EncodeMuLaw(sample byte) byte {
	code, _ := e.Encode(DecodeMuLaw(sample))
	return code
}

// EncodeALaw returns the code of a G.711 A-law sample.
func (e *Encoder) EncodeALaw(sample byte) byte {
	code, _ := e.Encode(DecodeALaw(sample))
	return code
}

// A Decoder turns G.726 codes into samples. It reads a code from the low bits
// of a byte and ignores the rest. A copy of the value is an independent decoder
// in the same state.
type Decoder struct {
	quantiser Quantiser
	filter    filter
}

// NewDecoder returns a decoder in the reset state, for codes of [MinBits] to
// [MaxBits] bits.
func NewDecoder(bits int) (*Decoder, error) {
	q, err := NewQuantiser(bits)
	if err != nil {
		return nil, err
	}
	return &Decoder{quantiser: q, filter: newFilter(bits)}, nil
}

// MatchFFmpeg makes a new decoder depart from the standard in the two ways that
// ffmpeg's does: it rounds the scale factor differently, and at 40 kbit/s its
// predictor forgets twice as fast. Between the two dialects, speech loses some
// SNR at the lower rates and is badly distorted at 40 kbit/s.
func (d *Decoder) MatchFFmpeg() {
	d.quantiser.roundsOnce, d.filter.leak = true, usualLeak
}

// Decode returns the linear sample for a code.
func (d *Decoder) Decode(code byte) int16 {
	return int16(min(max(d.step(code), -1<<13), 1<<13-1) << 2) // LIMO
}

// DecodeMuLaw returns the G.711 µ-law sample for a code. It is chosen so that a
// further G.726 encoder gives the same code again, and a chain of them adds no
// noise.
func (d *Decoder) DecodeMuLaw(code byte) byte {
	before := *d
	sample := d.step(code)
	pcm := signBit(sample) | muLawLevel(uint32(abs(sample)&0x7FFF)<<2) ^ muLawMask // COMPRESS
	return nudge(pcm, muLawMask, before.drift(code, DecodeMuLaw(pcm)))
}

// DecodeALaw is [Decoder.DecodeMuLaw] for A-law.
func (d *Decoder) DecodeALaw(code byte) byte {
	before := *d
	sample := d.step(code)
	magnitude := max(abs(sample)&0x7FFF+int32(signOf(sample)), 0)
	pcm := signBit(sample) | aLawLevel(uint32(magnitude)<<2) ^ aLawMask // COMPRESS
	return nudge(pcm, aLawMask, before.drift(code, DecodeALaw(pcm)))
}

// step is the state update that encoder and decoder share. It returns the
// reconstructed sample on the 14-bit scale, which it may exceed.
func (d *Decoder) step(code byte) int32 {
	q := &d.quantiser
	signed := d.signed(code)
	s := signOf(signed)
	level := int(signed ^ int32(s))
	magnitude := int32(q.Magnitude(level))
	transition := d.filter.isTone() && q.isJump(magnitude)
	sample, tone := d.filter.update(s, magnitude, transition)
	q.adapt(level, tone, transition)
	return sample
}

// codeFor quantises the error in predicting a sample. A code is a level in ones'
// complement. Zero is always sent as −0, so that no code is all zeros, except at
// two bits, where none can be spared.
func (d *Decoder) codeFor(sample int16) byte {
	q := &d.quantiser
	difference := int32(sample>>2) - d.filter.estimate // SUBTA
	code := int32(q.Level(uint16(abs(difference)))) ^ int32(signOf(difference))
	if code == 0 && q.bits > MinBits {
		code = -1
	}
	return byte(code) & (1<<q.bits - 1)
}

// signed extends a code's sign bit, which puts the codes in order of value.
func (d *Decoder) signed(code byte) int32 {
	spare := (32 - d.quantiser.bits) & 31
	return int32(code) << spare >> spare
}

// drift returns how many codes above the given one an encoder in d's state would
// put a sample.
func (d *Decoder) drift(code byte, sample int16) int32 {
	return d.signed(d.codeFor(sample)) - d.signed(code)
}

// nudge moves a G.711 code by one level against the drift (SYNC).
func nudge(pcm, mask byte, drift int32) byte {
	level, positive := (pcm^mask)&127, pcm&positiveBit
	switch outwards := (drift < 0) == (positive != 0); {
	case drift == 0:
	case outwards:
		level = min(level+1, 127)
	case level > 0:
		level--
	case mask == muLawMask: // its two zeros are one level
		level, positive = 1, positive^positiveBit
	default:
		positive ^= positiveBit
	}
	return positive | level ^ mask
}

func signBit(sample int32) byte { return positiveBit &^ byte(signOf(sample)) }
