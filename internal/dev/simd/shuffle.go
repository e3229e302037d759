package simd

import "slices"

// Quad is the number of lanes that [Zip] and [Shuffle] move values among: as many of
// 32 bits as every machine's registers hold.
const Quad = 4

// Slice returns n lanes, from a multiple of n on.
func (x Vector) Slice(from, n int) Vector {
	whole := x.parts[0].bytes
	from, bytes := from*x.kind.size(), n*x.kind.size()
	if bytes >= whole {
		return Vector{x.kind, x.parts[from/whole : (from+bytes)/whole]}
	}
	return Vector{x.kind, []part{slice(x.parts[from/whole], from%whole, bytes)}}
}

func slice(p part, from, bytes int) part {
	if at, ok := p.loadedFrom(from); ok {
		return target.load(at, bytes)
	}
	if from == 0 {
		return part{p.register, bytes}
	}
	return target.extract(p, from, bytes)
}

// Lane returns one lane as a scalar.
func (x Vector) Lane(i int) Vector { return x.Slice(i, 1) }

// Join returns the lanes of several vectors of one length, in order.
func Join(vectors ...Vector) Vector {
	var parts []part
	for _, x := range vectors {
		parts = append(parts, x.like(vectors[0]).parts...)
	}
	for len(parts) > 1 && parts[0].bytes < target.width() {
		var packed []part
		for pair := range slices.Chunk(parts, 2) {
			packed = append(packed, target.pack(pair[0], pair[1]))
		}
		parts = packed
	}
	return Vector{vectors[0].kind, parts}
}

// Broadcast returns a scalar in each of n lanes.
func (x Vector) Broadcast(n int) Vector {
	count, bytes := shape(x.kind, n)
	return Vector{x.kind, slices.Repeat([]part{target.broadcast(x.parts[0], bytes)}, count)}
}

// shape returns the number of registers that n lanes take, and the bytes in each.
func shape(k Kind, n int) (count, bytes int) {
	bytes = min(n*k.size(), target.width())
	return n * k.size() / bytes, bytes
}

// Zip interleaves each quad of x with that of y, into x₀ y₀ x₁ y₁ and x₂ y₂ x₃ y₃.
// The lanes are of 32 bits.
func Zip(x, y Vector) (low, high Vector) {
	low.kind, high.kind = x.kind, x.kind
	for i, p := range y.like(x).parts {
		l, h := target.zip(x.parts[i], p)
		low.parts, high.parts = append(low.parts, l), append(high.parts, h)
	}
	return low, high
}

// Slide moves one quad of 32-bit lanes up by a lane, and lets in the last of the quad before.
func (x Vector) Slide(before Vector) Vector {
	return Vector{x.kind, []part{target.slide(before.like(x).parts[0], x.parts[0])}}
}

// Earlier returns the numbers that start one place before p, given x, which was loaded from
// p, and `before`, whose last lane is that one number. They are a register of 64-bit lanes.
// AVX-512 shuffles, since each of its unaligned loads takes two. The others load again.
func Earlier(p Pointer, x, before Vector) Vector {
	if m, ok := target.(avx512); ok {
		return Vector{x.kind, []part{m.whole("VALIGNQ $7,", before.like(x).parts[0], x.parts[0])}}
	}
	return p.At(-1).Load(x.Len())
}

// Shuffle returns a function that gives each lane of a vector the value of another in
// its quad. The indexes say which, from 0 to 3, and fill whole registers.
func Shuffle(k Kind, indexes Vector) func(Vector) Vector {
	var shufflers []func([]part) []part
	for _, p := range indexes.parts {
		shufflers = append(shufflers, target.shuffler(k, p))
	}
	return func(x Vector) Vector {
		result, each := Vector{kind: x.kind}, k.size()/4
		for i, shuffle := range shufflers {
			result.parts = append(result.parts, shuffle(x.parts[i*each:][:each])...)
		}
		return result
	}
}
