package csvfile

import (
	"bytes"
	"math"
	"strconv"
)

// An instant is a time with more digits than a float64 holds. Its distance from
// a nearby origin has few enough.
type instant struct {
	whole int64 // in the column's unit
	nanos int64 // billionths of it, 0 to 999,999,999
}

const billion = 1_000_000_000

// instant returns n if it is not negative, is below 2⁶², and has at most nine decimals.
func (n *number) instant() (instant, bool) {
	if n.negative || n.digits > 19 || n.power < -9 || n.digits+n.power > 19 {
		return instant{}, false
	}
	var t instant
	whole := n.mantissa
	if n.power < 0 {
		scale := uint64(powersOfTen[-n.power])
		whole, t.nanos = whole/scale, int64(whole%scale*(billion/scale))
	} else {
		whole *= uint64(powersOfTen[n.power])
	}
	t.whole = int64(whole)
	return t, whole < 1<<62
}

// since returns the float64 nearest to t − origin, and the billionths that
// [after] falls short by when it is given that.
func (t instant) since(origin int64) (v float64, rest int64, ok bool) {
	whole, nanos, scale := t.whole-origin, t.nanos, int64(billion)
	if nanos == 0 {
		scale = 1
	}
	for scale > 1 && nanos%10 == 0 {
		nanos, scale = nanos/10, scale/10
	}
	if limit := 1e15 / scale; -limit < whole && whole < limit {
		return float64(whole*scale+nanos) / float64(scale), 0, true
	}
	var text []byte
	size := instant{whole, t.nanos}
	if whole < 0 {
		text, size = append(text, '-'), size.negated()
	}
	text = appendFraction(strconv.AppendInt(text, size.whole, 10), size.nanos, &Style{})
	v, _ = strconv.ParseFloat(string(text), 64) // it is well formed, and in range
	back, ok := after(origin, v)
	return v, (t.whole-back.whole)*billion + t.nanos - back.nanos, ok
}

func (t instant) plus(whole, nanos int64) instant {
	if nanos += t.nanos; nanos < 0 || nanos >= billion {
		carry := nanos / billion
		if nanos%billion < 0 {
			carry--
		}
		whole, nanos = whole+carry, nanos-carry*billion
	}
	return instant{t.whole + whole, nanos}
}

func (t instant) negated() instant {
	if t.nanos == 0 {
		return instant{-t.whole, 0}
	}
	return instant{-t.whole - 1, billion - t.nanos}
}

// after returns origin + v, taking v as its shortest decimal, to nine places.
func after(origin int64, v float64) (instant, bool) {
	if !(math.Abs(v) < 1<<62) {
		return instant{}, false
	}
	if v == math.Trunc(v) && math.Abs(v) < 1e15 {
		return instant{origin + int64(v), 0}, true
	}
	if millis := math.Round(v * 1e3); millis/1e3 == v && math.Abs(millis) < 1e15 {
		return instant{origin + int64(millis)/1e3, 0}.plus(0, int64(millis)%1e3*1e6), true
	}
	var buf [40]byte
	text := strconv.AppendFloat(buf[:0], math.Abs(v), 'f', -1, 64)
	if point := bytes.IndexByte(text, '.'); point >= 0 && len(text)-point > 10 {
		text = strconv.AppendFloat(buf[:0], math.Abs(v), 'f', 9, 64)
	}
	var n number
	n.scan(text)
	t, ok := n.instant()
	if v < 0 {
		t = t.negated()
	}
	t.whole += origin
	return t, ok
}

// appendFraction spells the billionths of an instant, with a point if it has any.
func appendFraction(dst []byte, nanos int64, s *Style) []byte {
	keep := min(s.MinDecimals, 9)
	if keep == 0 && nanos == 0 {
		return dst
	}
	if s.AllOrNone && nanos != 0 {
		keep = min(s.Decimals, 9)
	}
	var buf [10]byte
	digits := strconv.AppendInt(buf[:0], billion+nanos, 10)[1:]
	if keep = max(keep, len(bytes.TrimRight(digits, "0"))); keep == 0 {
		return dst
	}
	return append(append(dst, '.'), digits[:keep]...)
}
