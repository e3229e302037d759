package bench

import (
	"context"
	"encoding/binary"
	"os"
	"path/filepath"

	"github.com/nutc/nutc/internal/lossy"
)

// opusOverALine decodes with libopus, for the sake of its concealment.
func opusOverALine(ctx context.Context, s *Signal, dir string) (int64, func(lossy.Line) ([]float64, error), error) {
	p := peer{
		packed: "packed.opus",
		encode: words(ffmpeg+" -i in.wav -c:a libopus -application voip -vbr off -frame_duration 20 -b:a %dk packed.opus", lossKbps),
		decode: words(ffmpeg+" -c:a libopus -i packed.opus -ar %.0f out.wav", s.Rate),
	}
	if _, err := p.roundTrip(ctx, s, dir); err != nil {
		return 0, nil, err
	}
	path := filepath.Join(dir, p.packed)
	ogg, err := os.ReadFile(path)
	return opusPayload(ogg), func(line lossy.Line) ([]float64, error) {
		if err := os.WriteFile(path, loseOpusPackets(ogg, line), 0o600); err != nil {
			return nil, err
		}
		if _, err := run(ctx, dir, p.decode, false); err != nil {
			return nil, err
		}
		heard, err := loadWAV(filepath.Join(dir, "out.wav"), s.Format)
		return aligned(s, heard), err
	}, err
}

// loseOpusPackets cuts each lost packet of an Ogg stream down to its first byte. That
// is a frame of no length, which tells a decoder to conceal (RFC 6716, section 3.2.1).
// Every packet of sound must be shorter than 255 bytes, and so one segment.
func loseOpusPackets(ogg []byte, line lossy.Line) (left []byte) {
	const fixedHeader, checksumAt, headerPages, frameCountBits = 27, 22, 2, 3
	fates := line.Fates()
	for number := 0; len(ogg) >= fixedHeader; number++ {
		header := fixedHeader + int(ogg[fixedHeader-1])
		page, rest := append([]byte(nil), ogg[:header]...), ogg[header:]
		for i, size := range ogg[fixedHeader:header] {
			segment := rest[:size]
			if rest = rest[size:]; number >= headerPages && size > 0 && fates() == nil {
				segment, page[fixedHeader+i] = []byte{segment[0] &^ frameCountBits}, 1
			}
			page = append(page, segment...)
		}
		clear(page[checksumAt:][:4])
		binary.LittleEndian.PutUint32(page[checksumAt:], oggChecksum(page))
		left, ogg = append(left, page...), rest
	}
	return left
}

// oggChecksum is a CRC-32 from the highest bit down, which hash/crc32 lacks.
func oggChecksum(page []byte) (sum uint32) {
	for _, b := range page {
		sum ^= uint32(b) << 24
		for range 8 {
			sum = sum<<1 ^ 0x04C11DB7*(sum>>31)
		}
	}
	return sum
}
