package simd

import "strings"

// A LaneGroup is some neighbouring lanes of data that is kept as arrays, with an element
// for each lane.
type LaneGroup struct {
	first *Int // nil for lane 0
	count int
}

// FirstLanes returns the group of lanes 0 to n−1. A group of one can view plain numbers too.
func FirstLanes(n int) LaneGroup { return LaneGroup{count: n} }

// ForLanes runs body on groups of n lanes, until they cover the first `count`.
func ForLanes(count Int, n int, body func(LaneGroup)) {
	For(count, n, func(i Int) { body(LaneGroup{&i, n}) })
}

// End returns the lane after the last of a group from [ForLanes].
func (g LaneGroup) End() Int { return g.first.Plus(g.count) }

// A View is a group's lanes of an array, or of all the arrays in a struct.
type View struct {
	bySize map[int]Pointer // where the struct would start if the group's lanes were the first
	count  int
}

// Of returns the view of what p points to.
func (g LaneGroup) Of(p Pointer) View {
	if g.first == nil {
		return View{map[int]Pointer{4: p, 8: p}, g.count}
	}
	return View{map[int]Pointer{4: p.Skip(*g.first, 4), 8: p.Skip(*g.first, 8)}, g.count}
}

// Advance moves a view from [ForLanes] on to the next struct or array in memory.
func (v View) Advance() {
	v.bySize[4].Advance(1)
	v.bySize[8].Advance(1)
}

// Len returns the number of lanes.
func (v View) Len() int { return v.count }

// Place returns where the lanes of a field start. Its path may have dots, and is empty in
// the view of an array. The path may also end at an array of structs of 32-bit lanes.
func (v View) Place(path string) Pointer {
	follow := func(p Pointer) Pointer {
		for name := range strings.FieldsFuncSeq(path, func(r rune) bool { return r == '.' }) {
			p = p.Field(name)
		}
		return p
	}
	return follow(v.bySize[follow(v.bySize[4]).laneSize()])
}

// Load returns the lanes of a field, or of the array itself if no path is given.
func (v View) Load(path ...string) Vector { return v.Place(strings.Join(path, ".")).Load(v.count) }

// Store sets the lanes of a field.
func (v View) Store(path string, x Vector) { v.Place(path).Store(x) }
