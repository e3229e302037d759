package interop

import (
	"bytes"
	"fmt"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/nutc/nutc/internal/demo"
)

func TestJoinedFiles(t *testing.T) {
	t.Parallel()
	d := newDesk(t)
	a := demo.WAV[44:]
	b := slices.Concat(a[16_000:], a)
	d.do(0, "encoder talk.wav --lossless --forgetting 0.99 -o a.nutc")
	d.do(0, "encoder - --raw s16le --rate 8000 --lossless -o b.nutc", b...)
	first, second := d.read("a.nutc"), d.read("b.nutc")
	d.write("ab.nutc", slices.Concat(first, second))
	assert.True(t, string(a[2*36_000:])+string(b) == d.do(0, "decoder ab.nutc --start 4.5 --raw s16le -o -").stdout)

	cut := len(first) / 2
	d.write("cut.nutc", slices.Concat(first[:cut], first))
	assert.Contains(t, d.do(1, "decoder cut.nutc --start 4.5").stderr, fmt.Sprintf("another stream starts at byte %d", cut))
	r := d.do(3, "decoder cut.nutc --salvage --raw s16le -o -")
	assert.Contains(t, r.stderr, "lost an unknown length after")
	assert.True(t, r.stdout == string(a[:len(r.stdout)-len(a)])+string(a))

	table := d.do(0, "encoder -", []byte("time,t\n0,1.5\n60,1.6\n")...).stdout
	assert.Contains(t, d.do(1, "decoder test -", append(first, table...)...).stderr, fmt.Sprintf("another stream starts at byte %d", len(first)))
}

func TestSalvageWithAnotherFilesHeader(t *testing.T) {
	t.Parallel()
	d := newDesk(t)
	d.do(0, "encoder talk.wav --lossless")
	d.do(0, "encoder - --lossless -o other.nutc", demo.WAV[:20_044]...)
	damaged := d.read("talk.nutc")
	clear(damaged[:20])
	d.write("damaged.nutc", damaged)
	assert.Contains(t, d.do(1, "decoder damaged.nutc --salvage").stderr, "--header-from")
	assert.Contains(t, d.do(3, "decoder damaged.nutc --salvage --header-from other.nutc").stderr, "lost no samples")
	assert.True(t, bytes.Equal(demo.WAV, d.read("damaged.wav")))
	d.do(0, "decoder talk.nutc --header-from other.nutc -o intact.wav")
}

func TestTextSurvivesEveryWayThroughTheCommands(t *testing.T) {
	t.Parallel()
	d := newDesk(t)
	const head, early, late = "time_s,t,state\n", "0,1.5,off\n60,1.6,on\n", "120,1.4,on\n180,1.5,fault\n"
	d.write("log.csv", []byte(head+early+late))
	d.do(0, "encoder log.csv --snr 90 --verify")
	piped := d.do(0, "encoder - --lossless", d.read("log.csv")...).stdout
	assert.Equal(t, head+late, d.do(0, "decoder log.nutc --start 120 -o -").stdout)
	assert.Equal(t, head+late+early+late, d.do(3, "decoder - --start 120 --salvage", []byte(piped[:len(piped)-1]+piped)...).stdout)
}
