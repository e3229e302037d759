//go:build !(amd64 || arm64) || purego

package best

const tabulated = false

func tabulate(*questions) {}

func weigh(c *choice, f *forecast, g *grid, aim, cost float64) { weighGo(c, f, g, aim, cost) }

func steepSlope(low, high float64) float64 { return steepSlopeGo(low, high) }
