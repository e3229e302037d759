package notes

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const rows = 10_000

// bitsPerRow codes a table of text columns as one packet, and checks that it comes back.
func bitsPerRow(t *testing.T, cells func(row int) []string) float64 {
	var notes []Note
	for row := range rows {
		for key, text := range cells(row) {
			notes = append(notes, Note{row, key, text})
		}
	}
	message := new(Coder).Encode(notes, nil)
	decoded, err := new(Coder).Decode(message, rows, nil)
	require.NoError(t, err)
	require.Equal(t, notes, decoded)
	return float64(8*len(message)) / rows
}

func TestColumnsCostLittleMoreThanTheySay(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	words := strings.Fields("pump valve opened closed alarm cleared pressure high low by operator after restart of the line")
	for name, c := range map[string]struct {
		cells func(row int) []string
		bits  float64
	}{
		"constant": {func(int) []string { return []string{"OK", "site 4"} }, 0.05},
		"holds":    {func(row int) []string { return []string{[]string{"idle", "run", "fault"}[row/700%3]} }, 0.08},
		"cycle":    {func(row int) []string { return []string{fmt.Sprint("sensor", row%7)} }, 0.05},
		"coin":     {func(int) []string { return []string{fmt.Sprint(random.IntN(2) == 0)} }, 1.05},
		"name and unit": {func(int) []string {
			i := random.IntN(4)
			return []string{words[i], words[4+i]}
		}, 2.9},
		"clock": {func(row int) []string {
			return []string{fmt.Sprintf("2024-03-01 %02d:%02d:%02d", row/3600, row/60%60, row%60)}
		}, 8},
		"five words of four bits": {func(int) []string {
			var line []string
			for range 5 {
				line = append(line, words[random.IntN(16)])
			}
			return []string{strings.Join(line, " ")}
		}, 60},
	} {
		bits := bitsPerRow(t, c.cells)
		t.Logf("%s: %.3f bits a row", name, bits)
		assert.Less(t, bits, c.bits, name)
	}
}

func TestStateCarriesFromPacketToPacketAndClonesStayApart(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	somePacket := func() (notes []Note) {
		for frame := range 20 {
			for _, key := range []int{0, 1, 70, MaxKey} {
				text := []string{"", "a", "\x00\xff", strings.Repeat("long", 40), fmt.Sprint(random.IntN(9000))}[random.IntN(5)]
				if random.IntN(3) > 0 {
					notes = append(notes, Note{frame, key, text})
				}
			}
		}
		return notes
	}
	var encoder, decoder Coder
	for range 100 {
		encoder.Clone().Encode(somePacket(), nil)
		notes, sent, received := somePacket(), make([]uint16, 20), make([]uint16, 20)
		decoded, err := decoder.Decode(encoder.Encode(notes, sent), 20, received)
		require.NoError(t, err)
		require.Equal(t, notes, decoded)
		require.Equal(t, sent, received)
	}
}

func TestTheDictionaryIsBounded(t *testing.T) {
	var notes []Note
	for i := range 2 * maxEntries {
		notes = append(notes, Note{i / 12, i % 12, fmt.Sprint(i)})
	}
	var encoder, decoder Coder
	decoded, err := decoder.Decode(encoder.Encode(notes, nil), len(notes), nil)
	require.NoError(t, err)
	require.Equal(t, notes, decoded)
	assert.Len(t, decoder.entries, maxEntries)
}

func FuzzDecode(f *testing.F) {
	f.Add(new(Coder).Encode([]Note{{0, 0, "on"}, {0, 5, "x"}, {3, 0, "off"}, {4, 0, "on"}}, nil))
	f.Fuzz(func(t *testing.T, message []byte) {
		notes, _ := new(Coder).Decode(message, 10, make([]uint16, 10))
		weight, last := 0, Note{Frame: -1}
		for _, n := range notes {
			require.True(t, n.Frame < 10 && n.Key <= MaxKey && (n.Frame > last.Frame || n.Frame == last.Frame && n.Key > last.Key))
			weight, last = weight+Weight(n.Text), n
		}
		require.LessOrEqual(t, weight, MaxWeight)
	})
}
