package main

import (
	"fmt"
	"math"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
)

// These helpers let the kernel read as expressions: each emits one instruction
// and returns the register that holds its result.

var (
	add32, sub32 = binary(build.VADDPS), binary(build.VSUBPS)
	mul32, div32 = binary(build.VMULPS), binary(build.VDIVPS)
	add64, sub64 = binary(build.VADDPD), binary(build.VSUBPD)
	mul64, and   = binary(build.VMULPD), binary(build.VANDPS)
)

func binary(instruction func(...operand.Op)) func(vector, operand.Op) vector {
	return func(left vector, right operand.Op) vector {
		result := build.YMM()
		instruction(right, left, result)
		return result
	}
}

func unary(instruction func(...operand.Op), x operand.Op) vector {
	result := build.YMM()
	instruction(x, result)
	return result
}

func round(mode operand.U8, x vector) vector {
	result := build.YMM()
	build.VROUNDPD(mode, x, result)
	return result
}

func load(from operand.Op) vector    { return unary(build.VMOVUPS, from) }
func store(to operand.Mem, x vector) { build.VMOVUPS(x, to) }

func f64(x float64) operand.Mem { return u64(math.Float64bits(x)) }
func f32(x float32) operand.Mem { return u32(math.Float32bits(x)) }
func u32(x uint32) operand.Mem  { return u64(uint64(x)<<32 | uint64(x)) }

var pool = map[uint64]operand.Mem{}

// u64 returns a vector in read-only memory with x in every quarter.
func u64(x uint64) operand.Mem {
	if _, known := pool[x]; !known {
		pool[x] = build.GLOBL(fmt.Sprintf("all%016x", x), build.RODATA|build.NOPTR)
		for i := range 4 {
			build.DATA(8*i, operand.U64(x))
		}
	}
	return pool[x]
}

var tables = map[[8]uint32]operand.Mem{}

// table returns a vector in read-only memory with eight values.
func table(values ...uint32) operand.Mem {
	key := [8]uint32(values)
	if _, known := tables[key]; !known {
		tables[key] = build.GLOBL(fmt.Sprint("table", len(tables)), build.RODATA|build.NOPTR)
		for i, v := range key {
			build.DATA(4*i, operand.U32(v))
		}
	}
	return tables[key]
}
