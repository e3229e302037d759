package main

import (
	goconstant "go/constant"
	"go/types"
	"log"
	"sync"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
	"golang.org/x/tools/go/packages"
)

// Field offsets and constants are read from the Go source, so the two twins
// cannot drift apart.

const lanesPackage = "github.com/nutc/nutc/codec/internal/lanes"

var (
	sizes = types.SizesFor("gc", "amd64")
	width = int(constant("Width"))
)

var scopes = sync.OnceValue(func() map[string]*types.Scope {
	const mode = packages.NeedName | packages.NeedTypes | packages.NeedSyntax | packages.NeedImports | packages.NeedDeps
	roots, err := packages.Load(&packages.Config{Mode: mode}, lanesPackage)
	if err != nil {
		log.Fatal(err)
	}
	found := map[string]*types.Scope{}
	packages.Visit(roots, nil, func(p *packages.Package) { found[p.PkgPath] = p.Types.Scope() })
	return found
})

func constant(name string) float64 { return constantIn(lanesPackage, name) }

func constantIn(path, name string) float64 {
	value, _ := goconstant.Float64Val(scopes()[path].Lookup(name).(*types.Const).Val())
	return value
}

func structNamed(name string) *types.Struct {
	return scopes()[lanesPackage].Lookup(name).Type().Underlying().(*types.Struct)
}

// An object is a struct whose address is in a register.
type object struct {
	address reg.Register
	layout  *types.Struct
}

func parameter(name, typeName string) object {
	return object{build.Load(build.Param(name), build.GP64()), structNamed(typeName)}
}

// at returns the address of a field's i-th number, counting through nested arrays.
func (o object) at(name string, i int) operand.Mem {
	var fields []*types.Var
	for field := range o.layout.Fields() {
		if fields = append(fields, field); field.Name() != name {
			continue
		}
		element := field.Type()
		for array, ok := element.(*types.Array); ok; array, ok = element.(*types.Array) {
			element = array.Elem()
		}
		offset := sizes.Offsetsof(fields)[len(fields)-1] + int64(i)*sizes.Sizeof(element)
		return operand.Mem{Base: o.address, Disp: int(offset)}
	}
	log.Fatalf("no field %s in %s", name, o.layout)
	return operand.Mem{}
}
