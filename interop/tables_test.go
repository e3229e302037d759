package interop

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/nutc/nutc/internal/dev/shared"
)

func sampleTable(t *testing.T, name string) []byte {
	return []byte(contentOf(t, filepath.Join(shared.Root(t), "testdata", "tables", name)))
}

// columnOf returns cell i of each line.
func columnOf(table []byte, i int) (cells []string) {
	for line := range strings.Lines(string(table)) {
		cells = append(cells, append(strings.Split(strings.TrimSpace(line), ","), "", "", "")[i])
	}
	return cells
}

func TestTablesAreWholeByDefault(t *testing.T) {
	t.Parallel()
	d := newDesk(t)
	for _, name := range []string{"meter.csv", "long-table.csv", "labview-no-x.lvm"} {
		packed := d.do(0, "encoder -", sampleTable(t, name)...)
		assert.Regexp(t, `^[^\n]*lossless\n`, packed.stderr)
		assert.NotContains(t, packed.stderr, "warning")
		assert.Equal(t, string(sampleTable(t, name)), d.do(0, "decoder -", []byte(packed.stdout)...).stdout)
	}
}

func TestFieldTablesComeBackByteForByte(t *testing.T) {
	t.Parallel()
	d := newDesk(t)
	for _, path := range shared.Glob(t, "field", "*.csv") {
		d.write("in.csv", []byte(contentOf(t, path)))
		d.do(0, "encoder in.csv -f")
		require.True(t, contentOf(t, path) == d.do(0, "decoder in.nutc -o -").stdout, path)
	}
}

func TestLossyTargetsLeaveAloneWhatIsNoMeasurement(t *testing.T) {
	t.Parallel()
	d := newDesk(t)
	for _, c := range []struct {
		name, flags, named string
		changed            int
		exact              []int
	}{
		{"meter.csv", "--snr 10", `"kwh", "status"`, 1, []int{0, 2, 3}},
		{"meter.csv", "--bitrate 0.00006", `"kwh", "status"`, 1, []int{0, 2, 3}},
		{"meter.csv", "--max-error kwh=5", `"status"`, 2, []int{0, 1, 3}},
		{"meter.csv", "--snr 10 --exact none,temp", `"temp"`, 2, []int{0, 1}},
		{"toa5.dat", "--max-error 3", `"RECORD"`, 2, []int{0, 1}},
		{"pandas-bool.csv", "--mode adpcm --bits 2", `"heater"`, 1, []int{0, 2}},
		{"leading-zero.csv", "--snr 5", `"station"`, 2, []int{0, 1}},
	} {
		table := sampleTable(t, c.name)
		d.write("in.csv", table)
		assert.Contains(t, d.do(0, "encoder in.csv -f "+c.flags).stderr, "; kept exactly: "+c.named+"\n")
		back := []byte(d.do(0, "decoder in.nutc -o -").stdout)
		assert.NotEqual(t, columnOf(table, c.changed), columnOf(back, c.changed), c.flags)
		for _, i := range c.exact {
			assert.Equal(t, columnOf(table, i), columnOf(back, i), c.flags)
		}
		assert.Equal(t, strings.Count(string(table), ",-9999,"), strings.Count(string(back), ",-9999,"))
	}
}

func TestAMarkerDoesNotSetTheNoise(t *testing.T) {
	t.Parallel()
	d := newDesk(t)
	d.write("in.csv", sampleTable(t, "sentinel.csv"))
	assert.Regexp(t, `"max_error": 0\.0\d+,`, d.do(0, "encoder in.csv --snr 30 --json").stdout)
	assert.Contains(t, d.do(0, "decoder in.nutc -o -").stdout, "11:30:00,-9999\n")
}

func TestFormulasAreGuardedUnlessAskedFor(t *testing.T) {
	t.Parallel()
	d := newDesk(t)
	const table = "t,a,remark\n0,1,ok\n1,2,=1+1\n"
	d.write("in.csv", []byte(table))
	d.do(0, "encoder in.csv")
	guarded := d.do(0, "decoder in.nutc -o -")
	assert.Contains(t, guarded.stdout, ",'=1+1\n")
	assert.Contains(t, guarded.stderr, "--keep-formulas")
	kept := d.do(0, "decoder in.nutc -o - --keep-formulas")
	assert.Equal(t, table, kept.stdout+kept.stderr)
	assert.Equal(t, table, d.do(0, "decoder fill in.csv -o - --keep-formulas").stdout)
}

func TestAnExcerptCanStartAtATimestamp(t *testing.T) {
	t.Parallel()
	d := newDesk(t)
	d.write("in.csv", sampleTable(t, "long-table.csv"))
	d.do(0, "encoder in.csv")
	const want = "entity_id,state,last_changed\nsensor.room,20.7,2024-03-14T09:02:00.000Z\nsensor.power,"
	for _, flags := range []string{"--start 2024-03-14T09:02", "--start @09:02 --salvage", "--start 2024-03-14T10:02+01:00"} {
		part := d.do(0, "decoder in.nutc -o - --duration 1m "+flags).stdout
		assert.True(t, strings.HasPrefix(part, want), part)
		assert.Equal(t, 3, strings.Count(part, "\n"))
	}
	assert.Contains(t, d.do(1, "decoder in.nutc -o late.csv --start 2025-01-01").stderr, "nothing at 2025-01-01")
	assert.Contains(t, d.do(2, "decoder in.nutc -o - --start 2024-13-45").stderr, `such as "2024-03-14T09:00:00.000Z"`)
	d.do(0, "encoder talk.wav")
	assert.Contains(t, d.do(2, "decoder talk.nutc -o out.wav --start 2024-03-14").stderr, "no time column")
}

func TestTextPassesThroughALiveStream(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	receiver := startReceiver(t, "--once", "--dir", dir, "-o", "-")
	sender := startSender(t, receiver.address)
	table := ""
	for _, rows := range []string{"time,sensor,v\n0.000,hall,1.25\n0.001,roof,1.50\n", "# moved\n0.002,hall,ERR\r\n", "0.003,\"a,b\",-7.7500\n"} {
		sender.write([]byte(rows))
		table += rows
		awaitThat(t, rows, func() bool { return receiver.stdout.String() == table })
	}
	sender.writeLast([]byte("\nEnd"))
	sender.exitsWith(0)
	receiver.exitsWith(0)
	requireReceived(t, []byte(table+"\nEnd"), dir, "talk.csv")
}
