package bitstream

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"log"
	"slices"
	"testing"
	"testing/iotest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// container returns blocks at positions 0, 100, 200…, each followed by a
// continuation, and an end.
func container(t testing.TB, blocks, payloadSize int) (data []byte, records []Record) {
	r := seeded(6)
	for i := range 2 * blocks {
		payload := make([]byte, 1+r.IntN(payloadSize))
		for j := range payload {
			payload[j] = byte(r.Uint32())
		}
		records = append(records, Record{[]Kind{Block, Continuation}[i%2], int64(50 * i), payload})
	}
	records = append(records, Record{End, int64(100 * blocks), []byte{}})

	var out bytes.Buffer
	w, err := NewWriter(&out, []byte("header"))
	require.NoError(t, err)
	for _, record := range records {
		before := w.Size()
		require.NoError(t, w.Write(record))
		require.EqualValues(t, record.Size(), w.Size()-before)
	}
	return out.Bytes(), records
}

// readAll returns the intact records, and the first error.
func readAll(in io.Reader) (records []Record, first error) {
	r, err := NewReader(in)
	if err != nil {
		return nil, err
	}
	for {
		record, err := r.Next()
		if errors.Is(err, io.EOF) {
			return records, first
		} else if err == nil {
			record.Payload = append([]byte{}, record.Payload...)
			records = append(records, record)
			continue
		}
		if first = errors.Join(first, err); r.Resync() != nil {
			return records, first
		}
	}
}

func TestRecordsComeBackFromAPipe(t *testing.T) {
	data, want := container(t, 5, 300)
	got, err := readAll(iotest.OneByteReader(bytes.NewReader(data)))
	require.NoError(t, err)
	assert.Equal(t, want, got)
}

func TestEveryFlippedBitCostsOneRecord(t *testing.T) {
	data, want := container(t, 2, 20)
	headerSize := len(magic) + 2 + len("header") + crcSize
	for bit := range 8 * len(data) {
		damaged := slices.Clone(data)
		damaged[bit/8] ^= 1 << (bit % 8)
		got, err := readAll(bytes.NewReader(damaged))
		require.Error(t, err, "bit %d", bit)
		if bit/8 >= headerSize {
			require.Len(t, got, len(want)-1, "bit %d", bit)
			require.Subset(t, want, got)
		}
	}
}

func TestRecordOfAnotherStreamIsDamage(t *testing.T) {
	var ours, theirs bytes.Buffer
	_, err := NewWriter(&ours, []byte("a"))
	require.NoError(t, err)
	w, err := NewWriter(&theirs, []byte("b"))
	require.NoError(t, err)
	require.NoError(t, w.Write(Record{Payload: []byte("x")}))
	_, err = readAll(bytes.NewReader(append(ours.Bytes(), theirs.Bytes()[ours.Len():]...)))
	assert.ErrorIs(t, err, ErrDamaged)
}

type countingReader struct {
	*bytes.Reader
	read int
}

func (c *countingReader) Read(p []byte) (int, error) {
	n, err := c.Reader.Read(p)
	c.read += n
	return n, err
}

func TestFindBisects(t *testing.T) {
	data, _ := container(t, 4000, 4000)
	in := &countingReader{Reader: bytes.NewReader(append([]byte("prefix"), data...))}
	_, err := in.Seek(6, io.SeekStart)
	require.NoError(t, err)
	r, err := NewReader(in)
	require.NoError(t, err)
	for _, position := range []int64{250_070, 0, 99, 100, 399_999, 1 << 40, 123_400} {
		in.read = 0
		start, err := r.Find(position)
		require.NoError(t, err)
		assert.Equal(t, min(position/100*100, 399_900), start)
		assert.Less(t, in.read, len(data)/5)

		length, err := r.Length()
		require.NoError(t, err)
		assert.EqualValues(t, 400_000, length)
		record, err := r.Next()
		require.NoError(t, err)
		assert.Equal(t, start, record.Position)
	}
}

func TestSeekingNeedsAWholeFile(t *testing.T) {
	data, _ := container(t, 3, 10)
	r, err := NewReader(bytes.NewBuffer(data))
	require.NoError(t, err)
	_, err = r.Find(1)
	assert.ErrorIs(t, err, ErrNotSeekable)

	r, err = NewReader(bytes.NewReader(data[:len(data)-1]))
	require.NoError(t, err)
	_, err = r.Length()
	assert.ErrorIs(t, err, ErrTruncated)
}

func TestFalseLengthAllocatesLittle(t *testing.T) {
	data, _ := container(t, 0, 1)
	data = binary.AppendUvarint(append(data, recordSync+"\x00\x00"...), MaxPayload)
	r, err := NewReader(bytes.NewReader(data))
	require.NoError(t, err)
	_, _ = r.Next()
	_, err = r.Next()
	assert.ErrorIs(t, err, ErrTruncated)
	assert.Less(t, cap(r.buf), 1<<20)
}

func TestResyncGivesUpOnEndlessFalseRecords(t *testing.T) {
	data, _ := container(t, 0, 1)
	head := binary.AppendUvarint([]byte(recordSync+"\x00\x00"), 1<<20)
	r, err := NewReader(bytes.NewReader(append(data, bytes.Repeat(head, 1<<19)...)))
	require.NoError(t, err)
	_, _ = r.Next()
	assert.ErrorContains(t, r.Resync(), "only looks like a record")
}

func TestOtherFilesAreRefused(t *testing.T) {
	for data, want := range map[string]string{"": "empty", "RIFF": "not a nutc stream", "NU": "cut off", "NUTC\x07": "version 7"} {
		_, err := NewReader(bytes.NewBufferString(data))
		assert.ErrorContains(t, err, want)
	}
}

func FuzzReader(f *testing.F) {
	data, _ := container(f, 3, 30)
	f.Add(data, int64(150))
	f.Add(data[:len(data)/2], int64(0))
	f.Fuzz(func(t *testing.T, data []byte, position int64) {
		records, _ := readAll(bytes.NewReader(data))
		size := 0
		for _, record := range records {
			size += record.Size()
		}
		require.LessOrEqual(t, size, len(data))
		if r, err := NewReader(bytes.NewReader(data)); err == nil {
			start, _ := r.Find(position)
			require.LessOrEqual(t, start, max(0, position))
		}
	})
}

func Example() {
	var file bytes.Buffer
	w, err := NewWriter(&file, []byte("greetings"))
	if err != nil {
		log.Fatal(err)
	}
	for i, word := range []string{"hello", "bonjour", "hallo"} {
		if err := w.Write(Record{Kind: Block, Position: int64(10 * i), Payload: []byte(word)}); err != nil {
			log.Fatal(err)
		}
	}

	r, err := NewReader(bytes.NewReader(file.Bytes()))
	if err != nil {
		log.Fatal(err)
	}
	start, _ := r.Find(15)
	record, _ := r.Next()
	fmt.Printf("%s at %d\n", record.Payload, start)
	// Output: bonjour at 10
}
