// Package offsets lets the generators of assembly read field offsets and constants
// from the Go source, so that a kernel and its Go twin cannot drift apart.
package offsets

import (
	"go/constant"
	"go/types"
	"log"

	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
	"golang.org/x/tools/go/packages"
)

var sizes = types.SizesFor("gc", "amd64")

// A Package is the declarations of a Go package.
type Package struct {
	Path  string
	scope *types.Scope
}

// Load reads a package, or ends the program.
func Load(path string) Package {
	const mode = packages.NeedTypes | packages.NeedSyntax | packages.NeedImports | packages.NeedDeps
	loaded, err := packages.Load(&packages.Config{Mode: mode}, path)
	if err != nil {
		log.Fatal(err)
	}
	return Package{path, loaded[0].Types.Scope()}
}

// Constant returns the value of a constant.
func (p Package) Constant(name string) float64 {
	value, _ := constant.Float64Val(p.scope.Lookup(name).(*types.Const).Val())
	return value
}

// Struct returns a struct of the named type, at the address in a register.
func (p Package) Struct(name string, address reg.Register) Struct {
	return Struct{address, p.scope.Lookup(name).Type().Underlying().(*types.Struct)}
}

// A Struct is a struct whose address is in a register.
type Struct struct {
	Address reg.Register
	fields  *types.Struct
}

// Size returns the struct's size in bytes.
func (s Struct) Size() int { return int(sizes.Sizeof(s.fields)) }

// At returns the address of a field, or of its i-th element if it is an array,
// counting through nested arrays.
func (s Struct) At(name string, i int) operand.Mem {
	var fields []*types.Var
	for field := range s.fields.Fields() {
		if fields = append(fields, field); field.Name() != name {
			continue
		}
		element := field.Type()
		for array, ok := element.(*types.Array); ok; array, ok = element.(*types.Array) {
			element = array.Elem()
		}
		offset := sizes.Offsetsof(fields)[len(fields)-1] + int64(i)*sizes.Sizeof(element)
		return operand.Mem{Base: s.Address, Disp: int(offset)}
	}
	log.Fatalf("no field %s in %s", name, s.fields)
	return operand.Mem{}
}
