package bitstream

// ScaledChance returns the probability that the scaled code gives to a value. An
// encoder that has a choice of values can price them by it.
func ScaledChance(scale int32, v int64) float64 {
	table, low := scaleTables().split(scale)
	folded := Fold((v + 1<<low>>1) >> low)
	symbol := min(folded, uint64(table.escape))
	chance := float64(table.slots[symbol].size) / TotalSlots / float64(uint64(1)<<low)
	if symbol == uint64(table.escape) {
		chance /= 1 << escapeWidth
		for excess := folded - symbol; excess > 1; excess >>= 1 {
			chance /= 2
		}
	}
	return chance
}
